using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Forecasting;

/// <summary>
/// The two fits of a residual on all other series: one carries the factors, and one the few series that matter.
/// </summary>
internal static class PanelRegression
{
    private const double PredictorsPerRidgePenalty = 40, LassoPenalty = 0.9;

    // The ridge penalty bounds the condition number by 41, so conjugate gradients need far fewer steps than the limit.
    private const double RidgeTolerance = 1e-9;
    private const int MostRidgeSteps = 200;

    /// <summary>The sum of the coefficients of a ridge regression and of a square-root lasso.</summary>
    /// <param name="v">The predictors.</param>
    /// <param name="residual">The ridge regression's response.</param>
    /// <param name="scores">The lasso's response, centred: the residual or its ranks.</param>
    /// <param name="unitsPerScore">The slope of the residual on those.</param>
    /// <param name="overlap">How many outcomes overlap. They hold less evidence, so both penalties grow with it.</param>
    /// <param name="cancellation">Stops the lasso.</param>
    public static double[] Sum(PredictorsBeyondLags v, double[] residual, double[] scores, double unitsPerScore, int overlap,
        CancellationToken cancellation)
    {
        var coefficients = Ridge(v, residual, Math.Sqrt(overlap) * v.Count / PredictorsPerRidgePenalty);
        var sparse = RootLasso(v, scores, Math.Pow(overlap, 0.25) * LassoPenalty, cancellation);
        for (var at = 0; at < sparse.Active.Length; at++)
        {
            coefficients[sparse.Active[at]] += unitsPerScore * sparse.Values[at];
        }

        return coefficients;
    }

    /// <summary>Solves <c>(VᵀV/n + penalty·I)b = Vᵀe/n</c> by conjugate gradients.</summary>
    private static double[] Ridge(PredictorsBeyondLags v, double[] e, double penalty)
    {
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

    /// <summary>The square-root lasso of centred values.</summary>
    private static LassoPath RootLasso(PredictorsBeyondLags v, double[] scores, double strictness, CancellationToken cancellation)
    {
        var n = v.Rows;
        var gram = new ColumnCache(v.Now.Length, (j, column) => v.Gram([j], [1], column));
        var path = new LassoPath(gram, v.Correlations(scores), n, []);
        var penalty = strictness * Math.Sqrt(Math.Log(Math.Max(2, v.Count)) / n);
        path.MoveToRoot(penalty, Vectors.Dot(scores, scores) / n, mostActive: n / 2, cancellation);
        return path;
    }
}
