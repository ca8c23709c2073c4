using Fasim.Core.LinearAlgebra;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Forecasting;

/// <summary>How one method did in a backtest. A figure that is undefined is NaN.</summary>
/// <param name="Mse">The mean squared error.</param>
/// <param name="RelativeMse">That, over the variance of the target.</param>
/// <param name="Mae">The mean absolute error.</param>
/// <param name="Coverage">The share of outcomes within their interval, among windows that had one.</param>
/// <param name="DmStatistic">Diebold and Mariano's statistic for FASIM against this method; negative favours FASIM.</param>
/// <param name="DmPValue">Its two-sided p-value.</param>
/// <param name="BenchmarkRatio">The mean squared error over the benchmark's.</param>
/// <param name="BenchmarkPValue">The p-value of the same test against the benchmark.</param>
/// <param name="CwStatistic">Clark and West's statistic against the benchmark; positive favours this method.</param>
/// <param name="CwPValue">Its one-sided p-value, for the hypothesis that what the method adds to the benchmark is noise.</param>
internal sealed record Accuracy(
    double Mse,
    double RelativeMse,
    double Mae,
    double Coverage,
    double DmStatistic,
    double DmPValue,
    double BenchmarkRatio,
    double BenchmarkPValue,
    double CwStatistic,
    double CwPValue)
{
    /// <summary>For a probability, the <see cref="Mse"/>.</summary>
    public double Brier { get; init; } = double.NaN;

    /// <summary>For a probability, how often an event had a higher one than a period without an event.</summary>
    public double Auc { get; init; } = double.NaN;

    public static Accuracy Of(
        double[] errors,
        double coverage,
        double[] fasimErrors,
        double[] benchmarkErrors,
        double variance,
        int horizon)
    {
        var mse = MeanSquare(errors);
        var mae = Vectors.SumOfMagnitudes(errors) / errors.Length;
        var (statistic, pValue) = TestAgainst(fasimErrors);
        var ratio = mse / MeanSquare(benchmarkErrors);

        // The larger model is not charged for the noise of its estimates: e₀² − e₁² + (e₀ − e₁)².
        double[] adjusted = [.. benchmarkErrors.Zip(errors, (nested, error) => 2 * nested * (nested - error))];
        var (cw, twoSided) = DieboldMariano(adjusted, Math.Max(1, horizon));
        var oneSided = cw > 0 ? twoSided / 2 : 1 - (twoSided / 2);
        return new(
            mse, mse / variance, mae, coverage, statistic, pValue, ratio, TestAgainst(benchmarkErrors).PValue, cw, oneSided);

        (double Statistic, double PValue) TestAgainst(double[] others) =>
            DieboldMariano([.. errors.Zip(others, (error, other) => (other * other) - (error * error))], Math.Max(1, horizon));
    }

    /// <summary>Mann and Whitney's share of pairs, in which a tie counts half.</summary>
    public static double AreaUnderCurve(double[] probabilities, double[] outcomes)
    {
        var ranks = ArrayStatistics.RanksInplace((double[])probabilities.Clone());
        var events = outcomes.Sum();
        return (Vectors.Dot(ranks, outcomes) - (events * (events + 1) / 2)) / (events * (outcomes.Length - events));
    }

    /// <summary>The loss of a quantile at some level, given the outcome less that quantile.</summary>
    public static double Pinball(double error, double level) => error * (error < 0 ? level - 1 : level);

    public static double MeanSquare(double[] errors) => Vectors.Dot(errors, errors) / errors.Length;

    /// <summary>The variance, with divisor n − 1, of the values that are not missing.</summary>
    public static double Variance(IEnumerable<double> values) => ArrayStatistics.Variance([.. values.Where(double.IsFinite)]);

    /// <summary>
    /// Tests a mean loss difference of zero, with h − 1 autocovariances and Harvey, Leybourne and Newbold's small-sample
    /// correction. Where their plain sum is not positive, they get Bartlett's weights.
    /// </summary>
    public static (double Statistic, double PValue) DieboldMariano(double[] differences, int h)
    {
        var n = differences.Length;
        var mean = Vectors.Mean(differences);
        var centred = Array.ConvertAll(differences, difference => difference - mean);
        var plain = Vectors.Dot(centred, centred);
        var weighted = plain;
        for (var lag = 1; lag < Math.Min(h, n); lag++)
        {
            var product = 2 * Vectors.Dot(centred.AsSpan(lag), centred);
            plain += product;
            weighted += product * (1 - ((double)lag / h));
        }

        var correction = Math.Sqrt((n + 1.0 - (2.0 * h) + (h * (h - 1.0) / n)) / n);
        var statistic = mean * n / Math.Sqrt(plain > 0 ? plain : weighted) * correction;
        if (n <= h || !double.IsFinite(statistic))
        {
            return (double.NaN, double.NaN);
        }

        return (statistic, 2 * StudentT.CDF(location: 0, scale: 1, freedom: n - 1, -Math.Abs(statistic)));
    }
}
