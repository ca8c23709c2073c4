using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class ScreeningKernelTests
{
    [Theory]
    [InlineData(1, 3)]
    [InlineData(7, 70)]
    [InlineData(201, 1100)]
    [InlineData(901, 45)]
    [InlineData(2600, 9)]
    public void Rough_correlations_keep_within_their_bound_at_every_width(int n, int p)
    {
        var random = new Random(n);
        var v = new Matrix(n, p, [.. Enumerable.Range(0, n * p).Select(_ => random.NextDouble() - 0.5)]);

        // A rare variant has its whole norm in one row, and a column that the factors explain has none.
        v.Column(0).Clear();
        v[0, 0] = -1;
        Array.ForEach(Vectors.Range(0, p), j => Vectors.Scale(v.Column(j), j == 1 ? 0 : 1 / Vectors.RootMeanSquare(v.Column(j))));
        double[][] vectors = [.. Enumerable.Range(0, 8).Select(k => Array.ConvertAll(v.Column(k % p).ToArray(), x => 7 * x))];
        foreach (var width in Enum.GetValues<SimdWidth>())
        {
            var rough = new RoughCorrelations(new Design(v), rounds: n <= RoughCorrelations.MostRowsRounded, width);
            var products = new Matrix(p, vectors.Length);
            rough.Multiply(vectors, new Store(products), default);
            foreach (var (k, vector) in vectors.Index())
            {
                var errors = (vector.Dense() * v.Dense() / n) - products.Column(k).ToArray().Dense();
                Assert.InRange(errors.InfinityNorm(), 0, rough.RelativeError * Vectors.RootMeanSquare(vector));
            }

            Assert.InRange(rough.RelativeError, 0, 1e-3);
        }
    }

    [Theory]
    [InlineData(3, 1, 1)]
    [InlineData(37, 11, 7)]
    [InlineData(64, 20, 20)]
    public void Cross_products_are_the_leading_columns_of_the_gram_matrix(int n, int size, int count)
    {
        var random = new Random(n);
        var a = new Matrix(n, 30, [.. Enumerable.Range(0, n * 30).Select(_ => random.NextDouble() - 0.5)]);
        var set = random.GetItems(Vectors.Range(0, 30), size);
        var result = new Matrix(size, count);
        CrossProducts.FirstColumns(a, set, count, 0.5, result);
        var chosen = a.SelectColumns(set).Dense();
        var expected = 0.5 * chosen.TransposeThisAndMultiply(chosen).SubMatrix(0, size, 0, count);
        AssertClose(expected.ToColumnMajorArray(), result.Data, 1e-13);
    }

    private readonly record struct Store(Matrix Products) : IProductSink<float>
    {
        public void Take(int vector, int first, ReadOnlySpan<float> products)
        {
            for (var i = 0; i < products.Length; i++)
            {
                Products[first + i, vector] = products[i];
            }
        }
    }
}
