using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Ranks;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Forecasting;

/// <summary>A robust autoregression, plus what the other series explain of its residual.</summary>
/// <remarks>That part is the mean of a ridge regression, which carries the factors, and a sparse fit to the ranks.</remarks>
internal static class AugmentedForecast
{
    private const double LagClipRanges = 10, ResidualClipRanges = 3;
    private const double HuberDeviations = 2.5;

    // The mean of a short and a long autoregression beats the one between them that AIC, with penalty 2, would choose.
    private const double ShortPenalty = 3.5, LongPenalty = 0.5;

    // The level of a series this persistent is its forecast, so its lags are not clipped.
    private const double PersistentCorrelation = 0.9;

    // Under a measure the own past is a few recent means, clipped at so many ranges of the single changes.
    private const double RecentClipRanges = 3;
    private static readonly int[] RecentMeans = [1, 3, 12];

    public static Forecaster Augmented { get; } = new(
        "augmented",
        "A robust autoregression, plus what the other series explain of its residual.",
        fits => Parts(fits).Value)
    { UsesOwnLags = true, UsesEverySeries = true, Parts = Parts };

    private static ForecastParts Parts(WindowFits fits)
    {
        var series = fits.Window.Series;
        if (series.IsBinary)
        {
            return EventForecast.Parts(fits);
        }

        var forced = ForcedTerms.Of(fits.Window, fits.Lags.Rows);
        var isMeasure = series.Own is not null;
        var (terms, own, residual) = isMeasure ? OnRecentMeans(fits.Lags, forced) : Autoregression(fits.Lags, forced);
        var contributions = ForcedTerms.Contributions(forced, own, series);
        var ownPast = terms.Centre + Vectors.Dot(own, terms.Now) - contributions.Sum();
        var aligned = fits.Aligned(isSlow: isMeasure && series.Bridge is null);
        var ranks = RankedResponse.Of(residual, TiedRank.Middle).Percentiles;
        Vectors.ShiftAndScale(ranks, Vectors.Mean(ranks), 1, ranks);
        if (Array.TrueForAll(aligned.Sources, source => source == series.Column) || Vectors.Norm(ranks) == 0)
        {
            return new(ownPast, contributions);
        }

        var v = new PredictorsBeyondLags(aligned, series.Column, terms);
        Clip.Of(residual, ResidualClipRanges).Apply(residual);
        var unitsPerRank = Vectors.Dot(residual, ranks) / Vectors.Dot(ranks, ranks);
        var coefficients =
            PanelRegression.Sum(v, residual, ranks, unitsPerRank, isMeasure ? fits.Window.Overlap : 1, fits.Cancellation);
        for (var j = 0; j < coefficients.Length; j++)
        {
            contributions[aligned.Sources[j]] += coefficients[j] * v.Now[j] / 2;
        }

        return new(ownPast, contributions);
    }

    /// <summary>The mean of the short and the long fit: the long one's terms, their coefficients and the residual.</summary>
    private static (OwnLags Terms, double[] Coefficients, double[] Residual) Autoregression(
        OwnLags lags, AlignedPredictors? forced)
    {
        var clip = Clip.Of(lags.Later, LagClipRanges);
        var response = (double[])lags.Later.Clone();
        if (!IsPersistent(lags.Later))
        {
            clip.Apply(response);
            lags = lags.Clipped(clip);
        }

        lags = lags.With(forced);
        var counts =
            NestedFits.BestCounts(lags.Terms, response, fewest: 2 + (forced?.Z.Columns ?? 0), [ShortPenalty, LongPenalty]);
        var longer = lags.First(counts[1]);
        var coefficients = Fit(longer);
        if (counts[0] < counts[1])
        {
            Vectors.AddScaled(coefficients.AsSpan(0, counts[0]), 1, Fit(lags.First(counts[0])));
            Vectors.Scale(coefficients, 0.5);
        }

        return (longer, coefficients, longer.Residual(coefficients));
    }

    private static (OwnLags Terms, double[] Coefficients, double[] Residual) OnRecentMeans(
        OwnLags lags, AlignedPredictors? forced)
    {
        if (lags.Now.Length < 2)
        {
            return Autoregression(lags, forced);
        }

        var newest = lags.Terms.Column(1).ToArray();
        var clipped = IsPersistent(newest) ? lags : lags.Clipped(Clip.Of(newest, RecentClipRanges));
        var terms = clipped.Means(RecentMeans).With(forced);
        var coefficients = Fit(terms);
        return (terms, coefficients, terms.Residual(coefficients));
    }

    private static bool IsPersistent(double[] values) => Correlation.Pearson(values[1..], values[..^1]) > PersistentCorrelation;

    private static double[] Fit(OwnLags terms) => HuberFit.Solve(terms.Terms, terms.Later, HuberDeviations).Coefficients;
}
