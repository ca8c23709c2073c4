using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>
/// The index <c>fᵀγ + uᵀβ</c> of a new row z = (x − means)/scales, with <c>f = (BᵀB)⁻¹Bᵀz</c> and <c>u = z − Bf</c>.
/// </summary>
/// <remarks>Where values are missing, f comes from the others, and the missing ones have u = 0.</remarks>
internal sealed record IndexFunction(double[] Means, double[] Scales, Matrix Loadings, double[] Gamma, SparseVector Beta)
{
    private OrthonormalBasis? _loadingsBasis;

    /// <summary>For robust factors, the weights W that give <c>f = (WᵀB)⁻¹Wᵀz</c>; null for all others.</summary>
    public Matrix? Scoring { get; init; }

    public double At(ReadOnlySpan<double> x)
    {
        var z = new double[Means.Length];
        var missing = false;
        for (var j = 0; j < z.Length; j++)
        {
            z[j] = (x[j] - Means[j]) / Scales[j];
            missing |= double.IsNaN(z[j]);
        }

        var f = Scoring is not null ? FactorsByWeights(z, Scoring) : missing ? FactorsFromObserved(z) : FactorsFromAll(z);
        Loadings.AddCombination(Indices.Below(f.Length), f, z, -1);
        var index = Vectors.Dot(f, Gamma);
        for (var at = 0; at < Beta.Count; at++)
        {
            var u = z[Beta.Indices[at]];
            index += double.IsNaN(u) ? 0 : Beta.Values[at] * u;
        }

        return index;
    }

    private double[] FactorsByWeights(double[] z, Matrix scoring)
    {
        int[] observed = [.. Enumerable.Range(0, z.Length).Where(j => !double.IsNaN(z[j]))];
        var weights = scoring.SelectRows(observed);
        var products = MatrixProduct.Multiply(weights.View.Transposed, Loadings.SelectRows(observed).View);
        return new OrthonormalBasis(products).Solve(weights.Dots(Vectors.Gather(z, observed)));
    }

    private double[] FactorsFromAll(double[] z)
    {
        _loadingsBasis ??= new OrthonormalBasis(Loadings);
        return _loadingsBasis.Solve(z);
    }

    private double[] FactorsFromObserved(double[] z)
    {
        int[] observed = [.. Enumerable.Range(0, z.Length).Where(j => !double.IsNaN(z[j]))];
        return new OrthonormalBasis(Loadings.SelectRows(observed)).Solve(Vectors.Gather(z, observed));
    }
}
