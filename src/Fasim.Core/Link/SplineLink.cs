using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Link;

/// <summary>The link from index to response: a natural cubic spline, so linear beyond its outer knots.</summary>
/// <remarks>For a response with two values it gives the log odds of the higher one, by a line unless it is even.</remarks>
/// <param name="Knots">The minimum, quartiles and maximum of the fitted index; fewer where they coincide.</param>
/// <param name="Coefficients">One for each knot.</param>
internal sealed record SplineLink(double[] Knots, double[] Coefficients)
{
    // Avoids dividing by zero where the whole response is 0.
    private const double LeastUnit = 1e-300;

    /// <summary>The two values of the response, if the link is logistic.</summary>
    public (double Low, double High)? Levels { get; init; }

    /// <summary>False if the fit was still moving at the last round.</summary>
    public bool Converged { get; private init; } = true;

    public static SplineLink Fit(double[] index, double[] y, LinkLoss loss, IndexShape shape = IndexShape.Monotone)
    {
        var knots = NaturalSpline.Knots(index);
        var sorted = Quantiles.Sorted(y);
        if (loss == LinkLoss.Auto && Ties.GroupEnds(sorted) is [var lowRows, _])
        {
            double[] ends = knots.Length > 1 && shape == IndexShape.Monotone ? [knots[0], knots[^1]] : knots;
            var isHigh = Array.ConvertAll(y, value => value >= sorted[lowRows]);
            var logistic = LogisticFit.Solve(NaturalSpline.Basis(ends, index), isHigh);
            return new(ends, logistic.Coefficients) { Levels = (sorted[0], sorted[^1]), Converged = logistic.Converged };
        }

        // The fit is on y over its largest value, so that squares cannot overflow.
        var basis = NaturalSpline.Basis(knots, index);
        var unit = Math.Max(Vectors.MaxMagnitude<double>(y), LeastUnit);
        var scaled = Array.ConvertAll(y, value => value / unit);
        var (coefficients, converged) = loss == LinkLoss.Ls
            ? (new OrthonormalBasis(basis).Solve(scaled), true)
            : HuberFit.Solve(basis, scaled);
        Vectors.Scale(coefficients, unit);
        return new(knots, coefficients) { Converged = converged };
    }

    public double At(double index)
    {
        var value = 0.0;
        for (var j = 0; j < Knots.Length; j++)
        {
            value += Coefficients[j] * NaturalSpline.Basis(Knots, j, index);
        }

        return Levels is var (low, high) ? double.Lerp(low, high, LogisticFit.Probability(value)) : value;
    }

    /// <summary>Whether an index lies within the range that the link was fitted on.</summary>
    public bool Covers(double index)
    {
        var rounding = NaturalSpline.RelativeRounding * (Knots[^1] - Knots[0]);
        return index >= Knots[0] - rounding && index <= Knots[^1] + rounding;
    }
}
