using Fasim.Core.Calibrated;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Shape;

/// <summary>
/// Tests a straight link: does the square or the cube of a robust linear fit of y explain what that fit leaves?
/// </summary>
internal static class Linearity
{
    // Huber's threshold, in median absolute residuals.
    private const double Threshold = 1.345 / 0.6745;

    // The standardised fit is cut here, so that its cube has no outliers.
    private const double LargestFit = 3;

    private const double Tolerance = 1e-9, Rounding = 1e-8;
    private const int MostRounds = 2000;

    /// <summary>Null where the controls fit nothing, or most of the rows exactly.</summary>
    public static LinearityTest? Test(Controls controls, double[] y, IRowDependence dependence)
    {
        var (fit, e) = FitRobustly(controls, y);
        var spread = Vectors.RootMeanSquare(fit);
        if (controls.Count < 2 || !(spread > 0) || Vectors.Norm(e) <= Rounding * Vectors.Norm(fit))
        {
            return null;
        }

        var t = Array.ConvertAll(fit, value => Math.Clamp(value / spread, -LargestFit, LargestFit));
        double[][] h = [controls.Beyond([.. t.Select(x => x * x)]), controls.Beyond([.. t.Select(x => x * x * x)])];

        // The cube is made independent of the square, so that each names a bend of its own.
        var basis = new OrthonormalBasis(new(y.Length, 2, [.. h[0], .. h[1]]));
        if (basis.Rank < 2 || h.Any(power => Vectors.RootMeanSquare(power) <= Rounding))
        {
            return null;
        }

        h = [basis.Vector(0).ToArray(), basis.Vector(1).ToArray()];
        var terms = Array.ConvertAll(h, column => (double[])[.. column.Select((value, i) => value * e[i] * controls.Weights[i])]);
        double[] scores = [Vectors.Dot(h[0], e), Vectors.Dot(h[1], e)];
        var blocks = dependence.Blocks(y.Length, observe => Array.ForEach(terms, observe));
        var (statistic, square, cube) =
            Combine(scores, Array.ConvertAll(terms, column => blocks.SumInPlace(column.ToArray()).ToArray()));
        if (dependence.InTimeOrder)
        {
            // Blocks miss part of a long memory, so the autoregression's design effect is a second guard.
            var noise = dependence.FitNoise(e, controls.Count)!;
            var effect = h.Zip(terms, (z, psi) => noise.DesignEffect(z, psi, new double[y.Length])).Max();
            statistic = Math.Min(statistic, Combine(scores, terms).Statistic / effect);
        }

        return !double.IsFinite(statistic) ? null : new()
        {
            Statistic = statistic,
            PValue = Math.Exp(-statistic / 2),
            Bend = Math.Abs(square) >= Math.Abs(cube)
                ? square > 0 ? Bend.Convex : Bend.Concave
                : cube > 0 ? Bend.Steepening : Bend.Flattening,
        };
    }

    /// <summary><c>sᵀ(WᵀW)⁻¹s</c>, and each of the two scores over its standard error.</summary>
    private static (double Statistic, double Square, double Cube) Combine(double[] scores, double[][] w)
    {
        double square = scores[0] / Vectors.Norm(w[0]), cube = scores[1] / Vectors.Norm(w[1]);
        var rho = Vectors.Dot(w[0], w[1]) / (Vectors.Norm(w[0]) * Vectors.Norm(w[1]));
        return (((square * square) - (2 * rho * square * cube) + (cube * cube)) / (1 - (rho * rho)), square, cube);
    }

    /// <summary>Huber's own iteration, which adds the fit of the clipped residuals, and so needs only the projection.</summary>
    /// <returns>The centred fit, and the clipped residuals.</returns>
    private static (double[] Fit, double[] Clipped) FitRobustly(Controls controls, double[] y)
    {
        double[] fit = new double[y.Length], scaled = new double[y.Length], clipped = [];
        Vectors.ShiftAndScale(y, Quantiles.Median(y), 1 / Vectors.MaxMagnitude<double>(y), scaled);
        for (var round = 0; round < MostRounds; round++)
        {
            double[] residuals = [.. scaled.Zip(fit, (own, fitted) => own - fitted)];
            var limit = Threshold * Quantiles.Median(Array.ConvertAll(residuals, Math.Abs));
            clipped = Array.ConvertAll(residuals, residual => Math.Clamp(residual, -limit, limit));
            var step = (double[])clipped.Clone();
            Vectors.AddScaled(step, -1, controls.Beyond(clipped));
            Vectors.AddScaled(fit, 1, step);
            if (Vectors.MaxMagnitude<double>(step) <= Tolerance * limit)
            {
                break;
            }
        }

        Vectors.ShiftAndScale(fit, Vectors.Mean(fit), 1, fit);
        return (fit, clipped);
    }
}
