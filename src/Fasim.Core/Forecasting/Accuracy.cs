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
internal sealed record Accuracy(
    double Mse,
    double RelativeMse,
    double Mae,
    double Coverage,
    double DmStatistic,
    double DmPValue,
    double BenchmarkRatio,
    double BenchmarkPValue)
{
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
        return new(mse, mse / variance, mae, coverage, statistic, pValue, ratio, TestAgainst(benchmarkErrors).PValue);

        (double Statistic, double PValue) TestAgainst(double[] others) =>
            DieboldMariano([.. errors.Zip(others, (error, other) => (other * other) - (error * error))], Math.Max(1, horizon));
    }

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
