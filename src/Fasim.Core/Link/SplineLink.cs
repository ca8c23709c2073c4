using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Link;

/// <summary>The link from index to response: a natural cubic spline, so linear beyond its outer knots.</summary>
/// <remarks>
/// With t and the knots k rescaled to [0, 1] and <c>d_i(t) = ((t − k_i)₊³ − (t − 1)₊³)/(1 − k_i)</c>, the basis is
/// 1, t and each <c>d_i − d_last</c>, where last is the knot before the end. For a response with two values the spline is a
/// line, and gives the log odds of the higher one.
/// </remarks>
/// <param name="Knots">The minimum, quartiles and maximum of the fitted index; fewer where they coincide.</param>
/// <param name="Coefficients">One for each knot.</param>
internal sealed record SplineLink(double[] Knots, double[] Coefficients)
{
    private const int Quarters = 4;

    // Two indices that differ by at most this share of the fitted range count as equal.
    private const double RelativeRounding = 1e-9;

    // Avoids dividing by zero where the whole response is 0.
    private const double LeastUnit = 1e-300;

    /// <summary>The two values of the response, if the link is logistic.</summary>
    public (double Low, double High)? Levels { get; init; }

    /// <summary>False if the fit was still moving at the last round.</summary>
    public bool Converged { get; private init; } = true;

    public static SplineLink Fit(double[] index, double[] y, LinkLoss loss)
    {
        var knots = KnotsOf(index);
        var sorted = Quantiles.Sorted(y);
        if (loss == LinkLoss.Auto && Ties.GroupEnds(sorted) is [var lowRows, _])
        {
            double[] ends = knots.Length > 1 ? [knots[0], knots[^1]] : knots;
            var isHigh = Array.ConvertAll(y, value => value >= sorted[lowRows]);
            var logistic = LogisticFit.Solve(BasisOf(ends, index), isHigh);
            return new(ends, logistic.Coefficients) { Levels = (sorted[0], sorted[^1]), Converged = logistic.Converged };
        }

        // The fit is on y over its largest value, so that squares cannot overflow.
        var basis = BasisOf(knots, index);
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
            value += Coefficients[j] * Basis(Knots, j, index);
        }

        return Levels is var (low, high) ? double.Lerp(low, high, LogisticFit.Probability(value)) : value;
    }

    /// <summary>Whether an index lies within the range that the link was fitted on.</summary>
    public bool Covers(double index)
    {
        var rounding = RelativeRounding * (Knots[^1] - Knots[0]);
        return index >= Knots[0] - rounding && index <= Knots[^1] + rounding;
    }

    private static double[] KnotsOf(double[] index)
    {
        var sorted = Quantiles.Sorted(index);
        var rounding = RelativeRounding * (sorted[^1] - sorted[0]);
        var knots = new List<double> { sorted[0] };
        for (var quarter = 1; quarter <= Quarters; quarter++)
        {
            var knot = Quantiles.Interpolated(sorted, (double)quarter / Quarters);
            if (knot - knots[^1] > rounding)
            {
                knots.Add(knot);
            }
        }

        return [.. knots];
    }

    private static Matrix BasisOf(double[] knots, double[] index)
    {
        var basis = Matrix.Uninitialized(index.Length, knots.Length);
        for (var j = 0; j < knots.Length; j++)
        {
            for (var i = 0; i < index.Length; i++)
            {
                basis[i, j] = Basis(knots, j, index[i]);
            }
        }

        return basis;
    }

    private static double Basis(double[] knots, int j, double index)
    {
        if (j == 0)
        {
            return 1;
        }

        var t = Unit(index);
        if (j == 1)
        {
            return t;
        }

        // Beyond the last knot the cubes cancel; the line is written out so that they do so exactly.
        var knot = Unit(knots[j - 2]);
        var last = Unit(knots[^2]);
        return t > 1 ? (last - knot) * ((3 * t) - 1 - knot - last) : Cube(knot) - Cube(last);

        double Unit(double value) => (value - knots[0]) / (knots[^1] - knots[0]);
        double Cube(double from) => t > from ? (t - from) * (t - from) * (t - from) / (1 - from) : 0;
    }
}
