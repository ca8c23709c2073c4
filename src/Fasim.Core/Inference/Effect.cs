using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Inference;

/// <summary>One predictor's estimated effect, per original unit. Its numbers are NaN where it has none.</summary>
/// <remarks>
/// The standard error may depend on the effect that is tested. At δ standard errors from the estimate, its square is
/// <c>StdError²·(1 − 2·Skew·δ + Curvature·δ²)</c>. Under the paper's procedure it does not.
/// </remarks>
internal readonly record struct Effect(double Estimate, double StdError, double PValue)
{
    public static Effect Unknown { get; } = new(double.NaN, double.NaN, double.NaN);

    public double Skew { get; init; }

    public double Curvature { get; init; }

    /// <summary>How much other predictors inflate the estimate's variance.</summary>
    public double Inflation { get; init; }

    /// <summary>Whether the p-value is the larger of two, so that the interval alone could claim more than it does.</summary>
    public bool IsGuarded { get; init; }

    public bool IsKnown => !double.IsNaN(Estimate);

    /// <summary>The effects within <paramref name="quantile"/> of their own standard errors; NaN if that is unbounded.</summary>
    /// <remarks>Where a guarded test <paramref name="accepts"/> that there is no effect, the interval reaches to 0.</remarks>
    public (double Lower, double Upper) Interval(double quantile, bool accepts)
    {
        var quadratic = 1 - (quantile * quantile * Curvature);
        if (!(quadratic > 0))
        {
            return (double.NaN, double.NaN);
        }

        var shift = -quantile * Skew;
        var reach = Math.Sqrt((shift * shift) + quadratic);
        var lower = Estimate + (quantile * StdError * (shift - reach) / quadratic);
        var upper = Estimate + (quantile * StdError * (shift + reach) / quadratic);
        return accepts && IsGuarded ? (Math.Min(lower, 0), Math.Max(upper, 0)) : (lower, upper);
    }
}

/// <summary>How CLIME debiased the lasso.</summary>
/// <param name="Method">The formula.</param>
/// <param name="Delta">CLIME's tolerance, before any column had it raised.</param>
/// <param name="Deltas">The tolerance of each tested column.</param>
internal sealed record Debiased(DebiasMethod Method, double Delta, double[] Deltas);

/// <summary>What either procedure finds for the tested predictors.</summary>
/// <param name="Effects">One for each tested predictor.</param>
/// <param name="Selected">The columns that the procedure's lasso selects, ascending.</param>
/// <param name="Influences">Each <c>ψ_j/‖ψ_j‖</c>, for joint intervals.</param>
/// <param name="BlockLength">The length of the blocks in which ψ was summed; null where the procedure uses none.</param>
internal sealed record EffectEstimates(Effect[] Effects, int[] Selected, PackedColumns Influences, int? BlockLength)
{
    public double[] PValues { get; } = Array.ConvertAll(Effects, effect => effect.PValue);

    /// <summary>How many further predictors could have been tested, had the data not made these the leading ones.</summary>
    public int Untested { get; init; }

    /// <summary>For each tested predictor, the combination of columns behind its score.</summary>
    public SparseVector[] Scores { get; init; } = [];

    public Debiased? Debiased { get; init; }

    /// <summary>Where the procedure's own solvers fell short.</summary>
    public Notice[] Notices { get; init; } = [];

    /// <summary>The name of a solver that did not converge; null if all did.</summary>
    public string? Unconverged { get; init; }

    /// <summary>Holm's adjustments of the p-values.</summary>
    public double[] Holm => field ??= Significance.Holm(PValues, Untested);
}
