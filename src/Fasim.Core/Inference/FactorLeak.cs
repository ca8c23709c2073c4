using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Inference;

/// <summary>Warns where the rows are so many, and the predictors so few, that errors in the factors show as effects.</summary>
/// <remarks>
/// Principal components weigh all predictors alike. The best estimate of the factors weighs each by the inverse of its own
/// variance Ψ_j. What that adds to fᵀγ is <c>uᵀd</c>, with <c>d = Ψ⁻¹B(BᵀΨ⁻¹B)⁻¹γ − B(BᵀB)⁻¹γ</c>, and looks like an effect d.
/// </remarks>
internal static class FactorLeak
{
    public const string Code = "factor-leak";

    // The warning comes once those false effects would multiply the family-wise error by this. It is low, because estimated
    // loadings and variances understate d.
    private const double MostInflation = 1.25;

    /// <summary>d shrinks as 1/p and a standard error as 1/√n, so a wide table is safe.</summary>
    public static bool IsPossible(FactorModel factors) => factors.Count > 0 && factors.Rows > factors.Columns;

    /// <summary>Judges the leak against residuals of root mean square <paramref name="noise"/>.</summary>
    public static bool Matters(FactorModel factors, double[] gamma, double noise, double alpha)
    {
        var best = Weights(factors.Components.Loadings, factors.Spreads, gamma);
        var used = Weights(factors.Components.Loadings, [.. Enumerable.Repeat(1.0, factors.Columns)], gamma);
        var threshold = Significance.NormalQuantile(alpha / factors.Columns);
        var expectedFalse = factors.Spreads.Select((spread, j) =>
        {
            var shift = Math.Abs(best[j] - used[j]) * spread * Math.Sqrt(factors.Rows) / noise;
            return (Significance.NormalTails(Math.Max(0, threshold - shift)) + Significance.NormalTails(threshold + shift)) / 2;
        }).Sum();
        return expectedFalse > MostInflation * alpha;
    }

    /// <summary>What is said of factors whose principal components leak, whether or not they were then weighted.</summary>
    public static Notice Notice(FactorModel factors)
    {
        var cause = $"{Wording.Count(factors.Columns, "predictor")} measure the factors too roughly for "
            + Wording.Count(factors.Rows, "row");
        const string Doubt =
            "a predictor can stand out only because it measures a factor well. Doubt small effects, or add predictors.";
        return factors.Uniquenesses switch
        {
            null => new(Code, $"{cause}, so {Doubt}"),
            { Suffice: false } => new(Code, $"{cause}, even weighted by their precision, so {Doubt}"),
            _ => new Notice(
                "weighted-factors",
                $"Weighted alike, {cause}, so the factors weight each by its precision. "
                + $"{OptionRef.Set(FactorScores.Principal)} keeps principal components."),
        };
    }

    /// <summary><c>Ψ⁻¹B(BᵀΨ⁻¹B)⁻¹γ</c>, where Ψ holds the squared spreads.</summary>
    private static double[] Weights(Matrix loadings, double[] spreads, double[] gamma)
    {
        var inverse = Array.ConvertAll(spreads, spread => 1 / spread);
        var scaled = Matrix.Uninitialized(loadings.Rows, loadings.Columns);
        for (var k = 0; k < loadings.Columns; k++)
        {
            Vectors.Multiply(loadings.Column(k), inverse, scaled.Column(k));
        }

        var solved = new OrthonormalBasis(MatrixProduct.Gram(scaled.View, 1)).Solve(gamma);
        var weights = new double[loadings.Rows];
        scaled.Combine(Indices.Below(solved.Length), solved, weights);
        Vectors.Multiply(weights, inverse, weights);
        return weights;
    }
}
