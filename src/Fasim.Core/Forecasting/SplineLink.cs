using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Forecasting;

/// <summary>The link from index to response: a natural cubic spline, so linear beyond its outer knots.</summary>
/// <remarks>
/// With t and the knots k rescaled to [0, 1] and <c>d_i(t) = ((t − k_i)₊³ − (t − 1)₊³)/(1 − k_i)</c>, the basis is
/// 1, t and each <c>d_i − d_last</c>, where last is the knot before the end.
/// </remarks>
/// <param name="Knots">The minimum, quartiles and maximum of the fitted index; fewer where they coincide.</param>
/// <param name="Coefficients">One for each knot.</param>
internal sealed record SplineLink(double[] Knots, double[] Coefficients)
{
    private const int PlainRounds = 100, MostRounds = 1000;

    /// <summary>False if Huber's weights were still moving at the last round.</summary>
    public bool Converged { get; private init; } = true;

    public static SplineLink Fit(double[] index, double[] y, LinkLoss loss)
    {
        var knots = KnotsOf(index);
        var basis = Matrix.Uninitialized(index.Length, knots.Length);
        for (var j = 0; j < knots.Length; j++)
        {
            for (var i = 0; i < index.Length; i++)
            {
                basis[i, j] = Basis(knots, j, index[i]);
            }
        }

        // The fit is on y over its largest value, so that squares cannot overflow.
        var unit = Math.Max(Vectors.MaxMagnitude<double>(y), 1e-300);
        var scaled = Array.ConvertAll(y, value => value / unit);
        var coefficients = new OrthonormalBasis(basis).Solve(scaled);
        var converged = loss == LinkLoss.Ls || Reweight(basis, scaled, coefficients);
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

        return value;
    }

    /// <summary>Whether an index lies within the range that the link was fitted on.</summary>
    public bool Covers(double index)
    {
        var rounding = 1e-9 * (Knots[^1] - Knots[0]);
        return index >= Knots[0] - rounding && index <= Knots[^1] + rounding;
    }

    private static double[] KnotsOf(double[] index)
    {
        var sorted = Quantiles.Sorted(index);
        var apart = 1e-9 * (sorted[^1] - sorted[0]);
        var knots = new List<double> { sorted[0] };
        for (var quarter = 1; quarter <= 4; quarter++)
        {
            if (Quantiles.Interpolated(sorted, quarter / 4.0) is var knot && knot - knots[^1] > apart)
            {
                knots.Add(knot);
            }
        }

        return [.. knots];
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
        var (knot, last) = (Unit(knots[j - 2]), Unit(knots[^2]));
        return t > 1 ? (last - knot) * ((3 * t) - 1 - knot - last) : Cube(knot) - Cube(last);

        double Unit(double value) => (value - knots[0]) / (knots[^1] - knots[0]);
        double Cube(double from) => t > from ? (t - from) * (t - from) * (t - from) / (1 - from) : 0;
    }

    /// <summary>Huber's estimate by reweighted least squares, with threshold <c>1.345·median|residual|/0.6745</c>.</summary>
    private static bool Reweight(Matrix basis, double[] y, double[] coefficients)
    {
        var n = y.Length;
        var weighted = Matrix.Uninitialized(n, basis.Columns);
        double[] residual = new double[n], sizes = new double[n], target = new double[n], change = new double[n];
        var columns = Indices.Below(basis.Columns);
        for (var round = 0; round < MostRounds; round++)
        {
            y.CopyTo(residual, 0);
            basis.AddCombination(columns, coefficients, residual, -1);
            for (var i = 0; i < n; i++)
            {
                sizes[i] = Math.Abs(residual[i]);
            }

            var threshold = 1.345 * Quantiles.Median(sizes) / 0.6745;
            var rounding = 1e-13 * Vectors.SumOfMagnitudes(coefficients);
            if (threshold <= rounding || threshold < 1e-280)
            {
                return true;
            }

            for (var i = 0; i < n; i++)
            {
                var root = sizes[i] > threshold ? Math.Sqrt(threshold / sizes[i]) : 1;
                target[i] = root * residual[i];
                for (var j = 0; j < basis.Columns; j++)
                {
                    weighted[i, j] = root * basis[i, j];
                }
            }

            var step = new OrthonormalBasis(weighted).Solve(target);
            basis.Combine(columns, step, change);
            Vectors.AddScaled(coefficients, round < PlainRounds ? 1 : Stretch(residual, change, threshold), step);
            if (Vectors.MaxMagnitude<double>(change) <= (1e-8 * threshold) + rounding)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Reweighting crawls where a far-out index leaves the loss nearly flat. This doubles a step for as long as the loss still falls.</summary>
    private static double Stretch(double[] residual, double[] change, double threshold)
    {
        var length = 1.0;
        while (length < 1e6 && residual.Select((e, i) => change[i] * Math.Clamp(e - (2 * length * change[i]), -threshold, threshold)).Sum() > 0)
        {
            length *= 2;
        }

        return length;
    }
}
