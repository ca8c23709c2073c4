using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>The first principal components of a centred matrix Z, and their number by the eigenvalue ratio.</summary>
/// <param name="Eigenvalues">The largest eigenvalues of ZZᵀ/n, as many as the ratio rule looks at.</param>
/// <param name="Values">F, which is √n times the first eigenvectors of ZZᵀ.</param>
/// <param name="Loadings"><c>B = ZᵀF/n</c>; each factor's largest loading is positive.</param>
internal sealed record PrincipalComponents(double[] Eigenvalues, Matrix Values, Matrix Loadings)
{
    // Forming a Gram matrix costs as much as some m/20 passes over Z, and Lanczos needs a hundred or two.
    private const int LargestGram = 2500;

    /// <summary>
    /// The weights W that give <c>F = ZW</c>; null where they are <c>B(BᵀB)⁻¹</c>, as for principal components.
    /// </summary>
    public Matrix? Scoring { get; init; }

    /// <summary>Takes <paramref name="count"/> components, or chooses their number; never more than the rank of Z.</summary>
    /// <param name="z">Z.</param>
    /// <param name="count">The number of components, if it is given.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="rule">How their number is chosen.</param>
    /// <param name="squares">The sum of Z's squares, which a table that is not in memory must come with.</param>
    /// <param name="iterates">Whether passes take the place of an n×n matrix, for a table that is not in memory.</param>
    /// <param name="units">The number of independent units, which takes the place of n where the count is chosen.</param>
    public static PrincipalComponents Of(
        ColumnTable z,
        int? count,
        CancellationToken cancellation,
        FactorRule rule = FactorRule.Ratio,
        double squares = 0,
        bool iterates = false,
        int? units = null)
    {
        var (n, p) = (z.Rows, z.Columns);
        var size = Math.Min(n, p);
        var held = z as Matrix;
        var trace = held is null ? squares : Vectors.Dot(held.Entries, held.Entries);
        var choice = new FactorCount(n, p, count, rule, trace, units);
        var (values, vectors) = held is not null
            ? Lanczos.Largest(GramOperator(held, cancellation), size, trace, choice.Computed, choice.Of, cancellation)
            : iterates ? BlockLanczos.Largest(z, choice.Computed, choice.Of, cancellation)
            : Lanczos.Largest(Lanczos.Operator(z.RowGram(1, cancellation)), n, trace, choice.Computed, choice.Of, cancellation);
        var factors = n <= p || held is null ? vectors : MatrixProduct.Multiply(held.View, vectors.View);
        factors.ForEach((_, f) => Vectors.Scale(f, 1 / Vectors.RootMeanSquare(f)));
        var products = z.Multiply(factors.Select((_, f) => f.ToArray()), 1.0 / n);
        var loadings = Matrix.Uninitialized(p, factors.Columns);
        for (var k = 0; k < factors.Columns; k++)
        {
            var f = factors.Column(k);
            var b = loadings.Column(k);
            products[k].CopyTo(b);
            var largestIsPositive = b.Contains(Vectors.MaxMagnitude<double>(b));
            if (!largestIsPositive)
            {
                Vectors.Scale(f, -1);
                Vectors.Scale(b, -1);
            }
        }

        return new(Array.ConvertAll(values[..choice.Reported], value => value / n), factors, loadings);
    }

    /// <summary>No components, and no eigenvalues either, for a fit that reports none.</summary>
    public static PrincipalComponents None(ColumnSource z) => new([], new Matrix(z.Rows, 0), new Matrix(z.Columns, 0));

    /// <summary>Multiplies by the smaller of ZZᵀ and ZᵀZ.</summary>
    private static SymmetricOperator GramOperator(Matrix z, CancellationToken cancellation)
    {
        var (n, p) = (z.Rows, z.Columns);
        if (Math.Min(n, p) <= LargestGram)
        {
            return Lanczos.Operator(MatrixProduct.Gram(n <= p ? z.View.Transposed : z.View, 1, cancellation));
        }

        var between = new double[Math.Max(n, p)];
        return n > p ? Tall : Wide;

        void Tall(ReadOnlySpan<double> x, Span<double> result)
        {
            z.Combine(Indices.Below(p), x, between);
            z.Dots(Indices.Below(p), between, result);
        }

        // Each group of columns is used twice while in the cache, so Z is read from memory once.
        void Wide(ReadOnlySpan<double> x, Span<double> result)
        {
            result.Clear();
            for (var first = 0; first < p; first += ColumnOperations.ColumnsPerPass)
            {
                var end = Math.Min(p, first + ColumnOperations.ColumnsPerPass);
                var columns = Indices.Below(end)[first..];
                z.Dots(columns, x, between);
                z.AddCombination(columns, between, result, 1);
            }
        }
    }
}
