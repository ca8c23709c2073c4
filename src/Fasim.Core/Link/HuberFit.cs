using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Link;

/// <summary>Huber's regression by reweighted least squares, with threshold <c>tuning·median|residual|/0.6745</c>.</summary>
/// <remarks>
/// Where most rows share one response, that median can fall to zero, and the fit to that one value. The threshold is then fixed
/// at the median distance of the other rows from it.
/// </remarks>
internal static class HuberFit
{
    private const int PlainRounds = 100, MostRounds = 1000;

    // Gives 95% efficiency at normal errors.
    private const double TuningConstant = 1.345;

    // The median absolute value of a standard normal number.
    private const double NormalMad = 0.6745;

    // The fit has converged when no fitted value moves by more than this share of the threshold.
    private const double Tolerance = 1e-8;

    // A threshold within rounding error of the coefficients, or close to underflow, means an exact fit.
    private const double RelativeRounding = 1e-13, LeastThreshold = 1e-280;

    private const double LongestStep = 1e6;

    // A fit has collapsed when its range is below this share of that under the fixed threshold.
    private const double Collapsed = 0.1;

    public static (double[] Coefficients, bool Converged) Solve(Matrix basis, double[] y, double tuning = TuningConstant)
    {
        var fit = new WeightedFit(basis);
        var usual = Reweight(basis, y, fit, tuning, fixedThreshold: null);
        if (DistanceFromCommonValue(y) is not { } distance)
        {
            return usual;
        }

        var guarded = Reweight(basis, y, fit, tuning, distance);
        return FittedRange(basis, usual.Coefficients) < Collapsed * FittedRange(basis, guarded.Coefficients) ? guarded : usual;
    }

    private static double FittedRange(Matrix basis, double[] coefficients)
    {
        var fitted = new double[basis.Rows];
        basis.Combine(Indices.Below(basis.Columns), coefficients, fitted);
        return fitted.Max() - fitted.Min();
    }

    /// <summary>Null unless at least half of the rows, and not all, share one value.</summary>
    private static double? DistanceFromCommonValue(double[] y)
    {
        var sorted = Quantiles.Sorted(y);
        var start = 0;
        foreach (var end in Ties.GroupEnds(sorted))
        {
            if (2 * (end - start) >= y.Length && end - start < y.Length)
            {
                var common = sorted[start];
                var others = sorted[..start].Concat(sorted[end..]);
                return Quantiles.Median([.. others.Select(value => Math.Abs(value - common))]);
            }

            start = end;
        }

        return null;
    }

    private static (double[] Coefficients, bool Converged) Reweight(
        Matrix basis,
        double[] y,
        WeightedFit fit,
        double tuning,
        double? fixedThreshold)
    {
        var coefficients = fit.Plain(y);
        var n = y.Length;
        double[] residual = new double[n], sizes = new double[n], weights = new double[n], change = new double[n];
        var columns = Indices.Below(basis.Columns);
        for (var round = 0; round < MostRounds; round++)
        {
            y.CopyTo(residual, 0);
            basis.AddCombination(columns, coefficients, residual, -1);
            for (var i = 0; i < n; i++)
            {
                sizes[i] = Math.Abs(residual[i]);
            }

            var threshold = fixedThreshold ?? tuning * Quantiles.Median(sizes) / NormalMad;
            var rounding = RelativeRounding * Vectors.SumOfMagnitudes(coefficients);
            if (threshold <= rounding || threshold < LeastThreshold)
            {
                return (coefficients, true);
            }

            for (var i = 0; i < n; i++)
            {
                weights[i] = sizes[i] > threshold ? threshold / sizes[i] : 1;
            }

            var step = fit.Solve(residual, weights);
            basis.Combine(columns, step, change);
            Vectors.AddScaled(coefficients, round < PlainRounds ? 1 : StepLength(residual, change, threshold), step);
            if (Vectors.MaxMagnitude<double>(change) <= (Tolerance * threshold) + rounding)
            {
                return (coefficients, true);
            }
        }

        return (coefficients, false);
    }

    /// <summary>
    /// Doubles a step while the loss falls. Reweighting is slow where an extreme index leaves the loss nearly flat.
    /// </summary>
    private static double StepLength(double[] residual, double[] change, double threshold)
    {
        var length = 1.0;
        while (length < LongestStep && Descent(2 * length) > 0)
        {
            length *= 2;
        }

        return length;

        double Descent(double at) =>
            residual.Select((e, i) => change[i] * Math.Clamp(e - (at * change[i]), -threshold, threshold)).Sum();
    }
}
