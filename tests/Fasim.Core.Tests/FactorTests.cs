using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class FactorTests
{
    [Theory]
    [InlineData(12, 3, 1)]
    [InlineData(40, 90, null)]
    [InlineData(260, 30, null)]
    [InlineData(180, 300, 15)]
    public void Factors_are_the_leading_singular_vectors(int n, int p, int? count)
    {
        var model = new Random(n).Table(n, p).X.Factors(count);
        var z = new Random(n).Table(n, p).X.Dense();
        z = z.MapIndexed((_, j, value) => (value - model.Means[j]) / model.Scales[j]);
        var svd = z.Svd();
        var f = model.Components.Values.Dense();
        var b = model.Components.Loadings.Dense();
        Assert.Equal(count ?? 2, model.Count);

        const int MostFactors = 10;
        var eigenvalueCount = Math.Min(MostFactors, Math.Min(n, p) / 2) + 1;
        AssertClose(svd.S.Take(eigenvalueCount).Select(value => value * value / n), model.Components.Eigenvalues, 1e-10);

        var projections = f.EnumerateColumns().Select((column, k) => Math.Abs(column * svd.U.Column(k)));
        AssertClose(Enumerable.Repeat(Math.Sqrt(n), model.Count), projections, 1e-10);

        var u = model.Design.V.Dense().MapIndexed((_, j, value) => value * model.Spreads[j]);
        AssertClose(z.ToColumnMajorArray(), (f.TransposeAndMultiply(b) + u).ToColumnMajorArray(), 1e-11);
        Assert.All(b.EnumerateColumns(), column => Assert.Equal(column.AbsoluteMaximum(), column.Maximum()));
    }

    [Theory]
    [InlineData(2510, 2520)]
    [InlineData(2520, 2510)]
    public void A_matrix_too_large_for_a_Gram_gives_its_planted_eigenvalues(int n, int p)
    {
        var z = new Matrix(n, p);
        for (var i = 0; i < Math.Min(n, p); i++)
        {
            z[i, (i + 7) % p] = 1 / (1.0 + i);
        }

        var planted = Enumerable.Range(1, 11).Select(k => 1.0 / (k * k));
        var components = PrincipalComponents.Of(z, null, default);
        AssertClose(planted, components.Eigenvalues.Select(value => value * n), 1e-11);
    }

    [Fact]
    public void Repeated_eigenvalues_are_all_found()
    {
        var z = new Matrix(150, 150);
        for (var i = 0; i < 150; i++)
        {
            z[i, i] = i < 4 ? 3 : 1;
        }

        var components = PrincipalComponents.Of(z, null, default);
        AssertClose([9, 9, 9, 9, 1, 1, 1, 1, 1, 1, 1], components.Eigenvalues.Select(value => value * 150), 1e-11);
        Assert.Equal(4, components.Values.Columns);
    }

    [Fact]
    public void The_ratio_rule_stops_short_of_the_rank()
    {
        var random = new Random(1);
        var model = MatrixProduct.Multiply(random.Matrix(100, 4).View, random.Matrix(4, 80).View).Factors();
        Assert.InRange(model.Count, 1, 3);
        Assert.DoesNotContain(0, model.Spreads);
    }

    [Fact]
    public void A_new_row_gets_the_index_that_it_had_in_the_sample()
    {
        var x = new Random(4).Table(50, 20).X;
        var model = x.Factors();
        double[] gamma = [0.3, -0.2];
        var b = new SparseVector([1, 7], [0.5, -1]);
        var rowByRow = Enumerable.Range(0, 50).Select(i => model.IndexFunction(gamma, b).At(x.Row(i)));
        AssertClose(model.Index(gamma, b), rowByRow, 1e-11);
    }

    [Fact]
    public void A_missing_value_counts_as_what_the_factors_predict()
    {
        var loadings = new Matrix(3, 1, [1, 2, 3]);
        var beta = new SparseVector([0, 2], [1, 10]);
        var function = new IndexFunction(Means: [0, 0, 0], Scales: [1, 1, 1], loadings, Gamma: [0.5], beta);
        Assert.Equal(function.At([3, 1, 3]), function.At([3, 1, double.NaN]), 1e-12);
    }
}
