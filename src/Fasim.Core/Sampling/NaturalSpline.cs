using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Sampling;

/// <summary>The basis of a natural cubic spline, which is linear beyond its outer knots.</summary>
/// <remarks>
/// With t and the knots k rescaled to [0, 1] and <c>d_i(t) = ((t − k_i)₊³ − (t − 1)₊³)/(1 − k_i)</c>, the basis is
/// 1, t and each <c>d_i − d_last</c>, where last is the knot before the end.
/// </remarks>
internal static class NaturalSpline
{
    /// <summary>Two values that differ by at most this share of the range count as equal.</summary>
    public const double RelativeRounding = 1e-9;

    private const int Quarters = 4;

    /// <summary>The minimum, quartiles and maximum; fewer where they coincide.</summary>
    public static double[] Knots(double[] x)
    {
        var sorted = Quantiles.Sorted(x);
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

    public static Matrix Basis(double[] knots, double[] x)
    {
        var basis = Matrix.Uninitialized(x.Length, knots.Length);
        for (var j = 0; j < knots.Length; j++)
        {
            for (var i = 0; i < x.Length; i++)
            {
                basis[i, j] = Basis(knots, j, x[i]);
            }
        }

        return basis;
    }

    public static double Basis(double[] knots, int j, double x)
    {
        if (j == 0)
        {
            return 1;
        }

        var t = Unit(x);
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
