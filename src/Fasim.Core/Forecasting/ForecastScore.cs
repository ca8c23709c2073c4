using Fasim.Core.LinearAlgebra;
using MathNet.Numerics.Distributions;

namespace Fasim.Core.Forecasting;

/// <summary>How one method did in a backtest. A figure that is undefined is NaN.</summary>
/// <param name="Mse">The mean squared error.</param>
/// <param name="RelativeMse">That, over the variance of the target.</param>
/// <param name="Mae">The mean absolute error.</param>
/// <param name="Coverage">The share of outcomes within their interval, among windows that had one.</param>
/// <param name="DmStatistic">Diebold and Mariano's statistic for FASIM against this method; negative favours FASIM.</param>
/// <param name="DmPValue">Its two-sided p-value.</param>
internal sealed record ForecastScore(double Mse, double RelativeMse, double Mae, double Coverage, double DmStatistic, double DmPValue)
{
    public static ForecastScore Of(double[] errors, double[] radii, double[] fasimErrors, double variance, int horizon)
    {
        var mse = Vectors.Dot(errors, errors) / errors.Length;
        var coverage = (double)errors.Where((error, at) => Math.Abs(error) <= radii[at]).Count() / radii.Take(errors.Length).Count(double.IsFinite);
        var (statistic, pValue) = DieboldMariano([.. errors.Select((error, at) => (fasimErrors[at] * fasimErrors[at]) - (error * error))], Math.Max(1, horizon));
        return new(mse, mse / variance, Vectors.SumOfMagnitudes(errors) / errors.Length, coverage, statistic, pValue);
    }

    /// <summary>The variance, with divisor n − 1, of the values that are not missing.</summary>
    public static double Variance(IEnumerable<double> values) => MathNet.Numerics.Statistics.ArrayStatistics.Variance([.. values.Where(double.IsFinite)]);

    /// <summary>
    /// Tests a mean loss difference of zero, with h − 1 autocovariances and Harvey, Leybourne and Newbold's small-sample
    /// correction. Where their plain sum is not positive, they get Bartlett's weights.
    /// </summary>
    public static (double Statistic, double PValue) DieboldMariano(double[] differences, int h)
    {
        var (n, mean) = (differences.Length, Vectors.Mean(differences));
        var centred = Array.ConvertAll(differences, difference => difference - mean);
        double plain = Vectors.Dot(centred, centred), weighted = plain;
        for (var lag = 1; lag < Math.Min(h, n); lag++)
        {
            var product = 2 * Vectors.Dot(centred.AsSpan(lag), centred);
            (plain, weighted) = (plain + product, weighted + (product * (1 - ((double)lag / h))));
        }

        var statistic = mean * n / Math.Sqrt(plain > 0 ? plain : weighted) * Math.Sqrt((n + 1.0 - (2.0 * h) + (h * (h - 1.0) / n)) / n);
        return n > h && double.IsFinite(statistic) ? (statistic, 2 * StudentT.CDF(0, 1, n - 1, -Math.Abs(statistic))) : (double.NaN, double.NaN);
    }
}
