using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>The maximum-likelihood factor model of a correlation matrix, <c>S ≈ LLᵀ + Ψ</c>.</summary>
/// <remarks>Its factor scores are the principal components of the predictors once each is divided by √Ψ_j.</remarks>
/// <param name="Values">Ψ: the share of each predictor's variance that is its own.</param>
/// <param name="Fits">Whether the predictors are uncorrelated given the factors, as the weights assume.</param>
internal sealed record Uniquenesses(double[] Values, bool Fits)
{
    // Keeps one predictor from becoming a factor on its own.
    private const double Least = 0.1;
    private const int Rounds = 30;

    // With fewer, a weak factor often goes unnoticed, and no weights mend that.
    private const int LeastPredictors = 20;

    // The misfit counts from so many standard deviations of its χ² distribution on.
    private const double MisfitDeviations = 4;

    /// <summary>Whether the weights can be trusted to leave no leak.</summary>
    public bool Suffice => Fits && Values.Length >= LeastPredictors;

    /// <param name="s">The correlations.</param>
    /// <param name="count">The number of factors.</param>
    /// <param name="rows">The independent rows behind the correlations.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Uniquenesses Of(Matrix s, int count, int rows, CancellationToken cancellation)
    {
        var p = s.Columns;
        double[] psi = [.. Enumerable.Repeat(1.0, p)], between = new double[p];
        var loadings = new Matrix(p, count);
        for (var round = 0; round < Rounds; round++)
        {
            var weights = Array.ConvertAll(psi, own => 1 / Math.Sqrt(own));
            (var values, loadings) = Lanczos.Largest(Weighted, p, Vectors.Dot(weights, weights), count, _ => count, cancellation);
            loadings.ForEach((k, column) =>
            {
                for (var j = 0; j < p; j++)
                {
                    column[j] *= Math.Sqrt(Math.Max(0, values[k] - 1)) / weights[j];
                }
            });
            psi = [.. psi.Select((_, j) => Math.Max(Least, 1 - Vectors.Dot(loadings.Row(j), loadings.Row(j))))];

            void Weighted(ReadOnlySpan<double> x, Span<double> result)
            {
                Vectors.Multiply(x, weights, between);
                s.Dots(Indices.Below(p), between, result);
                Vectors.Multiply(result, weights, result);
            }
        }

        var common = MatrixProduct.Gram(loadings.View.Transposed, 1, cancellation);
        var misfit = rows * Enumerable.Range(0, p)
            .Sum(j => Enumerable.Range(0, j).Sum(k => Math.Pow(s[k, j] - common[k, j], 2) / (psi[j] * psi[k])));
        var freedom = (Math.Pow(p - count, 2) - p - count) / 2;
        return new(psi, Fits: freedom > 0 && misfit <= freedom + (MisfitDeviations * Math.Sqrt(2 * freedom)));
    }
}
