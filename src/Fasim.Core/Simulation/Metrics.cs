using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Simulation;

/// <summary>Scores one replication against a truth whose first s coefficients equal <c>effect</c>, and whose others are zero.</summary>
internal static class Metrics
{
    /// <summary>relative_l2, relative_l1, lambda, selected.</summary>
    public static double[] Accuracy(FactorModel factors, SparseFit fit, int s, double effect)
    {
        double[] errors = [.. fit.Coefficients.ToDense(factors.Columns).Select((b, j) => factors.PerUnit(j, b) - (j < s ? effect : 0))];
        var l2 = Vectors.Norm(errors) / (Math.Sqrt(s) * Math.Abs(effect));
        return double.IsFinite(l2)
            ? [l2, Vectors.SumOfMagnitudes(errors) / (s * Math.Abs(effect)), fit.Lambda, fit.Coefficients.Count]
            : throw new ArithmeticException("the estimate overflows.");
    }

    /// <summary>Coverage and length over all, the first s and the other coefficients; then Holm's error and the false discovery share of Benjamini–Hochberg.</summary>
    public static double[] Coverage(FactorModel factors, DebiasedEstimates debiased, int s, double effect, double alpha)
    {
        if (Vectors.HasNaN(debiased.Estimates))
        {
            throw new ArithmeticException("a coefficient has no estimate, because other predictors reproduce it exactly.");
        }

        var (p, quantile) = (factors.Columns, Significance.NormalQuantile(alpha));
        double[] covered = new double[p], lengths = new double[p];
        for (var j = 0; j < p; j++)
        {
            lengths[j] = 2 * quantile * factors.PerUnit(j, debiased.Errors[j]);
            covered[j] = Math.Abs(factors.PerUnit(j, debiased.Estimates[j]) - (j < s ? effect : 0)) <= lengths[j] / 2 ? 1 : 0;
        }

        var pValues = Significance.TwoSided(debiased.Estimates, debiased.Errors);
        var (holm, bh, signals) = (Significance.Holm(pValues), Significance.BenjaminiHochberg(pValues), effect == 0 ? 0 : s);
        return
        [
            Vectors.Mean(covered), Vectors.Mean(covered.AsSpan(0, s)), Vectors.Mean(covered.AsSpan(s)),
            Vectors.Mean(lengths), Vectors.Mean(lengths.AsSpan(0, s)), Vectors.Mean(lengths.AsSpan(s)),
            holm.Skip(signals).Any(adjusted => adjusted <= alpha) ? 1 : 0,
            (double)bh.Skip(signals).Count(q => q <= alpha) / Math.Max(1, bh.Count(q => q <= alpha)),
        ];
    }
}
