using Fasim.Core.Lasso;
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

    private const double PredictorsPerRidgePenalty = 40, LassoPenalty = 0.9;

    // The ridge penalty bounds the condition number by 41, so conjugate gradients need far fewer steps than the limit.
    private const double RidgeTolerance = 1e-9;
    private const int MostRidgeSteps = 200;

    public static Forecaster Augmented { get; } = new(
        "augmented",
        "A robust autoregression, plus what the other series explain of its residual.",
        fits => Parts(fits).Value)
    { UsesOwnLags = true, UsesEverySeries = true, Parts = Parts };

    private static ForecastParts Parts(WindowFits fits)
    {
        var (panel, target, _) = fits.Window.Series;
        var lags = fits.Lags;
        var (longer, ownPast, residual) = Autoregression(lags);
        var aligned = fits.Shared.Get(panel, nameof(AlignedPredictors), lags.Rows, () => AlignedPredictors.Of(panel, lags.Rows));
        var ranks = RankedResponse.Of(residual, TiedRank.Middle).Percentiles;
        Vectors.ShiftAndScale(ranks, Vectors.Mean(ranks), 1, ranks);
        var contributions = new double[panel.Columns.Count];
        if (Array.TrueForAll(aligned.Sources, source => source == target) || Vectors.Norm(ranks) == 0)
        {
            return new(ownPast, contributions);
        }

        var v = new PredictorsBeyondLags(aligned, target, longer);
        Clip.Of(residual, ResidualClipRanges).Apply(residual);
        var unitsPerRank = Vectors.Dot(residual, ranks) / Vectors.Dot(ranks, ranks);
        var coefficients = Ridge(v, residual);
        var sparse = RootLasso(v, ranks, fits.Cancellation);
        for (var at = 0; at < sparse.Active.Length; at++)
        {
            coefficients[sparse.Active[at]] += unitsPerRank * sparse.Values[at];
        }

        for (var j = 0; j < coefficients.Length; j++)
        {
            contributions[aligned.Sources[j]] += coefficients[j] * v.Now[j] / 2;
        }

        return new(ownPast, contributions);
    }

    /// <summary>The mean of the short and the long fit: the long one's terms, the forecast and the residual.</summary>
    private static (OwnLags Terms, double Forecast, double[] Residual) Autoregression(OwnLags lags)
    {
        var clip = Clip.Of(lags.Later, LagClipRanges);
        var isPersistent = Correlation.Pearson(lags.Later[1..], lags.Later[..^1]) > PersistentCorrelation;
        var response = (double[])lags.Later.Clone();
        if (!isPersistent)
        {
            clip.Apply(response);
            lags = lags.Clipped(clip);
        }

        var counts = NestedFits.BestCounts(lags.Terms, response, fewest: 2, [ShortPenalty, LongPenalty]);
        var longer = lags.First(counts[1]);
        var coefficients = Fit(longer);
        if (counts[0] < counts[1])
        {
            Vectors.AddScaled(coefficients.AsSpan(0, counts[0]), 1, Fit(lags.First(counts[0])));
            Vectors.Scale(coefficients, 0.5);
        }

        var residual = (double[])lags.Later.Clone();
        longer.Terms.AddCombination(Indices.Below(coefficients.Length), coefficients, residual, -1);
        return (longer, lags.Centre + Vectors.Dot(coefficients, longer.Now), residual);

        static double[] Fit(OwnLags terms) => HuberFit.Solve(terms.Terms, terms.Later, HuberDeviations).Coefficients;
    }

    /// <summary>Solves <c>(VᵀV/n + penalty·I)b = Vᵀe/n</c> by conjugate gradients.</summary>
    private static double[] Ridge(PredictorsBeyondLags v, double[] e)
    {
        var penalty = v.Count / PredictorsPerRidgePenalty;
        var gradient = v.Correlations(e);
        var direction = (double[])gradient.Clone();
        var product = new double[gradient.Length];
        var coefficients = new double[gradient.Length];
        var size = Vectors.Dot(gradient, gradient);
        var goal = RidgeTolerance * RidgeTolerance * size;
        for (var step = 0; step < MostRidgeSteps && size > goal; step++)
        {
            v.Gram(Indices.Below(direction.Length), direction, product);
            Vectors.AddScaled(product, penalty, direction);
            var length = size / Vectors.Dot(direction, product);
            Vectors.AddScaled(coefficients, length, direction);
            Vectors.AddScaled(gradient, -length, product);
            var previousSize = size;
            size = Vectors.Dot(gradient, gradient);
            Vectors.Scale(direction, size / previousSize);
            Vectors.AddScaled(direction, 1, gradient);
        }

        return coefficients;
    }

    /// <summary>The square-root lasso of the centred ranks.</summary>
    private static LassoPath RootLasso(PredictorsBeyondLags v, double[] ranks, CancellationToken cancellation)
    {
        var n = v.Rows;
        var gram = new ColumnCache(v.Now.Length, (j, column) => v.Gram([j], [1], column));
        var path = new LassoPath(gram, v.Correlations(ranks), n, []);
        var penalty = LassoPenalty * Math.Sqrt(Math.Log(Math.Max(2, v.Count)) / n);
        path.MoveToRoot(penalty, Vectors.Dot(ranks, ranks) / n, mostActive: n / 2, cancellation);
        return path;
    }
}
