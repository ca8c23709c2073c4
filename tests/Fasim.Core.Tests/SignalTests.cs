using Fasim.Core.LinearAlgebra;
using Fasim.Core.Signals;
using Fasim.Core.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Matrix = Fasim.Core.LinearAlgebra.Matrix;

namespace Fasim.Core.Tests;

public class SignalTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [Trait("Area", "Kernels")]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(37, 37)]
    [InlineData(70, 1)]
    [InlineData(101, 20)]
    public void A_symmetric_matrix_of_any_rank_is_its_tridiagonal_form_in_an_orthonormal_basis(int size, int rank)
    {
        var a = MatrixProduct.Gram(new Random(size).Matrix(rank, size).View, 1, Token);
        var expected = a.Dense().Clone();
        var (q, diagonal, off) = Householder.Tridiagonalize(a, Token);
        var t = CreateMatrix.Dense(size, size, (i, j) => i == j ? diagonal[i] : Math.Abs(i - j) == 1 ? off[Math.Min(i, j)] : 0);
        Samples.AssertClose(expected.Enumerate(), (q.Dense() * t * q.Dense().Transpose()).Enumerate(), 1e-11);
        Samples.AssertClose(CreateMatrix.DenseIdentity<double>(size).Enumerate(), Gram(q).Enumerate(), 1e-13);

        static Matrix<double> Gram(Matrix x) => x.Dense().TransposeThisAndMultiply(x.Dense());
    }

    [Theory]
    [Trait("Area", "Kernels")]
    [InlineData(30, 70, 2)]
    [InlineData(31, 31, 0)]
    [InlineData(60, 13, 2)]
    public void Each_background_has_the_inverse_and_determinant_of_its_definition(int n, int p, int factorCount)
    {
        var (x, y) = new Random(n).Table(n, p);
        var factors = x.Factors(factorCount);
        var (v, m) = (factors.Design.V, n - factors.FixedCount);
        var backgrounds = new Backgrounds(Kinship.Of(v, [Kinship.Part(v, 0, Token)], Token), m);
        var r = factors.Regress(y).Residual;
        var lengths = backgrounds.Lengths(v);
        Assert.Equal(23, backgrounds.Count);
        for (var at = 0; at < backgrounds.Count; at++)
        {
            var (share, power) = Backgrounds.Describe(at);
            var g = v.Dense().TransposeAndMultiply(v.Dense()).Power(power);
            var covariance = ((1 - share) * CreateMatrix.DenseIdentity<double>(n)) + (share * m / g.Trace() * g);
            var inverse = covariance.Inverse();
            var logDeterminant = covariance.Cholesky().DeterminantLn - ((n - m) * Math.Log(1 - share));
            Samples.AssertClose([logDeterminant], [backgrounds.LogDeterminants[at]], 1e-8);
            Samples.AssertClose(inverse * r.Dense(), backgrounds.Solve(backgrounds.Whiten(r), at), 1e-8);
            Samples.AssertClose((v.Dense().Transpose() * inverse * v.Dense()).Diagonal(), lengths.Select(own => own[at]), 1e-8);
        }
    }

    [Fact]
    public void The_parts_of_a_wide_tables_kinship_cover_each_column_once()
    {
        var parts = Kinship.Parts(n: 2000, p: 100_003);
        Assert.Equal(8, parts.Count);
        Assert.Equal(100_003, Enumerable.Range(0, parts.Count).Sum(part => parts[part].Count));
        Assert.Equal(1, Kinship.Parts(n: 100_000, p: 5000).Count);
    }

    [Theory]
    [MemberData(nameof(Samples.Seeds), 4, MemberType = typeof(Samples))]
    public void Without_a_background_a_leads_effect_is_that_of_least_squares_and_its_interval_no_shorter(int seed)
    {
        var (x, y) = new Random(seed).Table(150, 40);
        var result = Analysis.Scan(new(x.Dense(), y), new() { Factors = 0, Background = BackgroundRule.None }, null, Token);
        Assert.NotEmpty(result.Signals);
        var leads = result.Signals.Select(signal => x.Dense().Column(Number(signal.Lead) - 1));
        var design = CreateMatrix.DenseOfColumnVectors(leads.Append(CreateVector.Dense(150, 1.0)));
        var ranks = Samples.SharesAtOrBelow(y).Dense();
        var slopes = design.QR().Solve(ranks);
        var freedom = 150 - design.ColumnCount;
        var variances = Math.Pow((ranks - (design * slopes)).L2Norm(), 2) / freedom
            * design.TransposeThisAndMultiply(design).Inverse().Diagonal();
        Assert.All(result.Signals, (signal, k) =>
        {
            Assert.Equal(slopes[k], signal.Estimate, 1e-10);
            var plain = Math.Sqrt(variances[k]) * StudentT.InvCDF(0, 1, freedom, 0.975);
            Assert.InRange((signal.Upper - signal.Lower) / 2 / plain, 1 - 1e-9, 1.3);
        });

        static int Number(string name) => int.Parse(name[1..], System.Globalization.CultureInfo.InvariantCulture);
    }

    [Fact]
    public void An_analysis_and_several_traits_have_the_scans_numbers()
    {
        var (x, y) = new Random(5).Table(120, 80);
        var scan = Analysis.Scan(new(x.Dense(), y), cancellationToken: Token);
        var traits = Dataset.OfTraits(x.Dense().ToArray(), new Dictionary<string, double[]>
        {
            ["y"] = y,
            ["cubed"] = Array.ConvertAll(y, value => value * value * value),
            ["constant"] = new double[120],
        });
        var (scans, analyses) = (Analysis.ScanAll(traits, null, null, Token), Analysis.RunAll(traits, null, null, Token));
        Assert.NotEmpty(scan.Signals);
        Assert.Equivalent(scan.Signals, Analysis.Run(new(x.Dense(), y), cancellationToken: Token).Signals, strict: true);
        Assert.Equivalent(scan.Associations, scans.Traits[1].Scan.Associations, strict: true);
        Assert.Equivalent(scans.Signals, analyses.Signals, strict: true);
        Assert.Equal(2 * scan.Signals.Count, scans.Signals.Count);
        Assert.All(scans.Signals, found => Assert.Equal(2 * found.Signal.PAdjusted, found.PAcrossTraits));
        Assert.Contains("constant", scans.Traits[2].Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_predictor_that_separates_a_binary_response_is_the_one_signal()
    {
        var (x, y) = new Random(6).Table(80, 60);
        y = Array.ConvertAll(y, value => value > 0 ? 1.0 : 0);
        y.CopyTo(x.Column(9));
        var result = Analysis.Scan(new(x.Dense(), y), cancellationToken: Token);
        var signal = Assert.Single(result.Signals);
        Assert.Equal("x10", Assert.Single(signal.Candidates).Name);
        Assert.Equal((0.5, 0.5), (Math.Round(signal.Lower, 9), Math.Round(signal.Upper, 9)));
        Assert.All(result.Associations, association => Assert.InRange(association.PMixed, 0, 1));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(10, 300)]
    [InlineData(400, 2)]
    public void The_smallest_tables_give_p_values(int n, int p)
    {
        var (x, y) = new Random(n + p).Table(n, p);
        var result = Analysis.Scan(new(x.Dense(), y), new() { Background = BackgroundRule.Always }, null, Token);
        Assert.Equal(p, result.Associations.Count(one => one is { PMixed: >= 0 and <= 1, PMarginal: >= 0 and <= 1 }));
    }

    [Fact]
    public void The_papers_procedure_has_no_signals_and_refuses_their_options()
    {
        var (x, y) = new Random(7).Table(60, 20);
        var data = new Dataset(x.Dense(), y);
        var paper = new AnalysisOptions { Procedure = Procedure.Paper };
        var result = Analysis.Run(data, paper, null, Token);
        Assert.True(result is { Background: null, Signals: [], Associations: [] });
        Assert.Throws<InputException>(() => Analysis.Scan(data, paper, null, Token));
        Assert.Throws<InputException>(() => Analysis.Run(data, paper with { Background = BackgroundRule.None }, null, Token));
    }

    [Fact]
    public void Putting_the_factors_back_gives_the_model_without_any()
    {
        var x = new Random(8).Table(40, 25).X;
        var (expected, actual) = (x.Factors(0), x.Factors(2).WithoutFactors());
        Samples.AssertClose(expected.Design.V.Data, actual.Design.V.Data, 1e-12);
        Samples.AssertClose(expected.Spreads, actual.Spreads, 1e-12);
    }

    [Theory]
    [InlineData("components(0.7)", 60)]
    [InlineData("classes(0.7)", 2)]
    [InlineData("dense(0.7)", 60)]
    public void A_planted_confounder_has_its_size_and_its_form(string text, int values)
    {
        var design = new Random(9).Table(60, 20).X.Factors(2).Design;
        var confounder = Confounder.Parse(text);
        var drawn = confounder.Draw(design, new(1, Sampling.Purpose.Confounder));
        Assert.Equal((text, values), (confounder.ToString(), drawn.Distinct().Count()));
        Assert.Equal(0.7, drawn.PopulationStandardDeviation(), 1e-12);
        var leading = design.V.Dense().Svd().U.SubMatrix(0, 60, 0, 5);
        var share = Math.Pow(leading.TransposeThisAndMultiply(drawn.Dense()).L2Norm() / drawn.Dense().L2Norm(), 2);
        Assert.Equal(text.StartsWith("components", StringComparison.Ordinal), share > 1 - 1e-9);
    }
}
