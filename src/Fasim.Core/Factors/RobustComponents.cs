using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Factors;

/// <summary>Factors along the leading eigenvectors of the multivariate Kendall's tau, which no single row can turn.</summary>
/// <remarks>
/// That matrix is the mean of <c>ddᵀ/‖d‖²</c> over the differences d of two rows. It is ZᵀLZ up to scale, where L is the
/// Laplacian of the weights 1/‖d‖².
/// </remarks>
internal static class RobustComponents
{
    /// <summary>The weights take 8 bytes for each pair of rows.</summary>
    public const int MostRows = 10_000;

    // Rows that are closer than this share of their squared lengths are the same row.
    private const double SameShare = 1e-12;

    // A row stands apart from so many robust standard deviations on.
    private const double Apart = 6, NormalMad = 0.6745;

    // A factor is carried by a few rows if they hold this share of it.
    private const double CarriedShare = 0.5;
    private const int FewRows = 3, RowsForEachFew = 50;

    public static PrincipalComponents Of(Matrix z, int? count, FactorRule rule, int? units, CancellationToken cancellation)
    {
        var (n, p) = (z.Rows, z.Columns);
        var (laplacian, pairs) = Laplacian(z.RowGram(1, cancellation));
        var trace = Vectors.Dot(z.Entries, z.Entries);
        var choice = new FactorCount(n, p, count, rule, trace, units);
        double[] scores = new double[n], weighted = new double[n];
        var (values, directions) = Lanczos.Largest(Tau, p, trace, choice.Computed, choice.Of, cancellation);

        // The scores are made orthonormal, and the weights that give them follow.
        var raw = MatrixProduct.Multiply(z.View, directions.View);
        var basis = new OrthonormalBasis(raw);
        var (factors, weights) = (basis.Q.ToMatrix(), new Matrix(p, basis.Rank));
        factors.ForEach((k, f) =>
        {
            Vectors.Scale(f, Math.Sqrt(n) * Math.Sign(z.Dots(f).MaxBy(Math.Abs)));
            directions.Combine(Indices.Below(directions.Columns), basis.Solve(f), weights.Column(k));
        });
        var loadings = MatrixProduct.Multiply(z.View.Transposed, factors.View, 1.0 / n);
        return new(Array.ConvertAll(values[..choice.Reported], value => value / n), factors, loadings) { Scoring = weights };

        // It is scaled to the trace of ZᵀZ, so that its eigenvalues read like those of principal components.
        void Tau(ReadOnlySpan<double> x, Span<double> result)
        {
            z.Combine(Indices.Below(p), x, scores);
            laplacian.Dots(Indices.Below(n), scores, weighted);
            z.Dots(Indices.Below(p), weighted, result, trace / pairs);
        }
    }

    /// <summary>The warning for each factor that a few rows carry.</summary>
    public static IEnumerable<Notice> Warnings(PrincipalComponents components, Func<int, string> describeRow)
    {
        for (var k = 0; k < components.Values.Columns && components.Scoring is null; k++)
        {
            var f = components.Values.Column(k).ToArray();
            var median = Quantiles.Median(f);
            var limit = Apart * Quantiles.Median(Array.ConvertAll(f, value => Math.Abs(value - median))) / NormalMad;
            int[] rows = [.. Enumerable.Range(0, f.Length).Where(i => Math.Abs(f[i] - median) > limit)
                .OrderByDescending(i => Math.Abs(f[i]))];
            rows = [.. rows.Take(Math.Max(FewRows, f.Length / RowsForEachFew))];
            if (rows.Sum(i => f[i] * f[i]) / f.Length is >= CarriedShare and var share)
            {
                yield return new Notice(
                    "factor-of-few-rows",
                    $"{100 * share:F0}% of factor {k + 1} lies in {Wording.Count(rows.Length, "row")}: "
                    + $"{Wording.List(rows.Select(describeRow))}. "
                    + $"Such rows are often failed samples or shocks. Check them, or use {OptionRef.RobustFactors}.");
            }
        }
    }

    /// <summary>Overwrites the Gram matrix, and counts the pairs of rows that differ.</summary>
    [MethodImpl(Hot.Loop)]
    private static (Matrix Laplacian, double Pairs) Laplacian(Matrix gram)
    {
        var lengths = gram.Select((i, column) => column[i]);
        var pairs = 0.0;
        for (var i = 0; i < lengths.Length; i++)
        {
            var column = gram.Column(i);
            var sum = 0.0;
            for (var k = 0; k < column.Length; k++)
            {
                var distance = lengths[i] + lengths[k] - (2 * column[k]);
                var differ = distance > SameShare * (lengths[i] + lengths[k]);
                sum += column[k] = differ ? -1 / distance : 0;
                pairs += differ ? 0.5 : 0;
            }

            column[i] = -sum;
        }

        return (gram, pairs);
    }
}
