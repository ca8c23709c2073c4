using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Factors;

/// <summary>The largest eigenpairs of ZZᵀ, by Lanczos steps of 16 vectors, each of which is one pass over Z.</summary>
/// <remarks>
/// A factor that stands clear of the noise is found in a few steps. The eigenvalues of the noise lie close together, and are
/// approached from below.
/// </remarks>
internal static class BlockLanczos
{
    private const int Width = ColumnTable.VectorsInPass;

    // The residual of a wanted vector, and the last change of any value, as shares of the value.
    private const double VectorResidual = 1e-4, ValueChange = 1e-2;

    // The steps, besides one for every so many values.
    private const int MostSteps = 18, ValuesForEachStep = 4;

    /// <inheritdoc cref="Lanczos.Largest"/>
    public static (double[] Values, Matrix Vectors) Largest(
        ColumnTable z, int count, Func<double[], int> vectorsWanted, CancellationToken cancellation)
    {
        var mostSteps = MostSteps + (count / ValuesForEachStep);
        var projected = new Matrix(mostSteps * Width, mostSteps * Width);
        var start = new Matrix(z.Rows, Width);
        new RandomStream(0, Purpose.StartVector).FillNormal(start.Data);
        List<MatrixView> basis = [new OrthonormalBasis(start).Q];
        var earlier = new double[count];
        while (true)
        {
            var (size, last) = (basis.Sum(block => block.Columns), basis[^1].Columns);
            var next = z.TimesGram(basis[^1].ToMatrix(), 1);
            Orthogonalize(next, basis, projected.View.Slice(0, size, size - last, last));
            Orthogonalize(next, basis, projected.View.Slice(0, size, size - last, last));
            var rest = new OrthonormalBasis(next);
            if (size >= count)
            {
                var (values, ritz) = Solve(projected, size, count, cancellation);
                var wanted = vectorsWanted(values);
                var residuals = MatrixProduct.Multiply(next.View, ritz.View.Slice(size - last, last, 0, wanted));
                var hasConverged = values.Zip(earlier).All(value => value.First - value.Second <= ValueChange * value.First)
                    && residuals.Select((k, residual) => Vectors.Norm(residual) <= VectorResidual * values[k]).All(met => met);
                if (hasConverged || basis.Count == mostSteps || rest.Rank == 0)
                {
                    return (values, Combine(basis, ritz.View.SliceColumns(0, wanted)));
                }

                earlier = values;
            }

            basis.Add(rest.Q);
        }
    }

    /// <summary>Takes the basis out of some vectors, and adds what it took to their coordinates.</summary>
    private static void Orthogonalize(Matrix vectors, List<MatrixView> basis, MatrixView coordinates)
    {
        var row = 0;
        foreach (var block in basis)
        {
            var overlaps = MatrixProduct.Multiply(block.Transposed, vectors.View);
            MatrixProduct.Subtract(block, overlaps.View, vectors.View);
            overlaps.ForEach((k, column) => Vectors.AddScaled(coordinates.Column(k).Slice(row, column.Length), 1, column));
            row += block.Columns;
        }
    }

    /// <summary>The eigenpairs of the projected matrix, whose upper triangle is known.</summary>
    private static (double[] Values, Matrix Vectors) Solve(Matrix projected, int size, int count, CancellationToken cancellation)
    {
        var symmetric = Matrix.Uninitialized(size, size);
        for (var j = 0; j < size; j++)
        {
            for (var i = 0; i <= j; i++)
            {
                symmetric[i, j] = symmetric[j, i] = projected[i, j];
            }
        }

        var trace = Enumerable.Range(0, size).Sum(j => symmetric[j, j]);
        return Lanczos.Largest(Lanczos.Operator(symmetric), size, trace, count, _ => count, cancellation);
    }

    private static Matrix Combine(List<MatrixView> basis, MatrixView weights)
    {
        var (vectors, row) = (new Matrix(basis[0].Rows, weights.Columns), 0);
        foreach (var block in basis)
        {
            MatrixProduct.Multiply(
                block, weights.Slice(row, block.Columns, 0, weights.Columns), vectors.View, 1, add: true, Simd.Widest);
            row += block.Columns;
        }

        return vectors;
    }
}
