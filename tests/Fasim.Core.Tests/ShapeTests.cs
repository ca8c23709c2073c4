using Fasim.Core.Factors;
using Fasim.Core.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Fasim.Core.LinearAlgebra.Matrix;

namespace Fasim.Core.Tests;

/// <summary>The tests of the link's shape, the even index, and robust factors.</summary>
public sealed class ShapeTests
{
    private static readonly AnalysisOptions Quick = new() { Bootstrap = 199 };

    public static TheoryData<Bend> Bends => [.. Enum.GetValues<Bend>()];

    [Theory]
    [MemberData(nameof(Bends))]
    public void A_curved_link_is_found_and_named(Bend bend)
    {
        var drawn = new SimulatedPredictors(new(N: 400, P: 60), seed: 1, replicate: 0);
        var y = drawn.Response(new() { Formula = new("", (t, e) => e + Curve(t)) });
        var test = Analysis.Run(new Dataset(drawn.X.Dense(), y), Quick).Shape.Linear;
        Assert.Equal(bend, test.Bend);
        Assert.InRange(test.PValue, 0, 1e-3);

        double Curve(double t) => bend switch
        {
            Bend.Convex => Math.Exp(t),
            Bend.Concave => -Math.Exp(-t),
            Bend.Flattening => 2 * Math.Tanh(t),
            _ => Math.Sinh(t),
        };
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(-1, false)]
    [InlineData(1, true)]
    public void An_even_index_has_the_true_direction_and_predicts_new_rows(double sign, bool isBinary)
    {
        var drawn = new SimulatedPredictors(new(N: 1000, P: 100), seed: 1, replicate: 0);
        var design = new ResponseDesign(Omega: 1) { Effects = "1 -1 0.5", Formula = new("", (t, e) => (sign * t * t) + e) };
        var y = drawn.Response(design with { Prevalence = isBinary ? 0.4 : 0 });
        var data = new Dataset(drawn.X.Dense().SubMatrix(0, 600, 0, 100), y[..600]);
        var result = Analysis.Run(data, Quick with { Index = IndexShape.Even });

        Assert.All(result.Shape.Symmetric.Predictors, effect => Assert.Equal(sign < 0, effect.IsInverted));
        Assert.Subset(
            result.Shape.Symmetric.Predictors.Select(effect => effect.Name).ToHashSet(), new HashSet<string> { "x1", "x2" });
        Assert.Equal(["x1", "x2", "x3"], result.Shape.EvenIndex.Select(one => one.Name));
        var weights = result.Shape.EvenIndex.Select((one, j) => one.Weight / result.Coefficients[j].Sd).ToList();
        AssertClose([1, -1, 0.5], weights.Select(weight => weight / weights[0]), 0.12);
        var errors = Enumerable.Range(600, 400).Select(row => Math.Pow(y[row] - result.Model.Predict(drawn.X.Row(row)), 2));
        Assert.InRange(errors.Average() / MathNet.Numerics.Statistics.Statistics.Variance(y), 0, isBinary ? 0.4 : 0.15);
    }

    [Theory, Trait(Duration.Name, Duration.Long)]
    [InlineData(0, 1, 0, 0)]
    [InlineData(0.8, 1, 0, 0)]
    [InlineData(0, 5, 0, 0)]
    [InlineData(0, 1, 0.5, 0)]
    [InlineData(0, 1, 0, 0.5)]
    public void Both_tests_hold_their_size(double serial, int unitSize, double rare, double volatility)
    {
        var x = new PredictorDesign(P: 100, Serial: serial)
        {
            UnitSize = unitSize,
            Shared = unitSize > 1 ? 0.5 : 0,
            Rare = rare,
            Volatility = volatility,
        };
        var rejections = Enumerable.Range(0, MonteCarlo.Replications).AsParallel()
            .Select(at => new Replication(x, Quick, at, default))
            .Select(replication =>
                Array.ConvertAll(StudyKind.Shape.Methods, method => replication.Run(new(), method, () => 0).Values[0]))
            .ToList();
        Assert.All([0, 1], method => MonteCarlo.AssertErrorRate(0.05, rejections.Average(one => one[method])));
    }

    [Fact]
    public void A_test_that_would_not_hold_is_left_out()
    {
        var drawn = new SimulatedPredictors(new(P: 40), seed: 1, replicate: 0);
        var result = Analysis.Run(new Dataset(drawn.X.Dense(), drawn.Response(new() { Prevalence = 0.05 })), Quick);
        Assert.Equal((null, null), (result.Shape.Linear, result.Shape.Symmetric));
        Assert.Contains(result.Warnings, notice => notice.Code == "shape-withheld");
        Assert.Null(Analysis.Run(new Dataset(drawn.X.Dense(), drawn.Response(new())), Quick with { Shape = false }).Shape);
    }

    [Fact]
    public void Robust_factors_follow_the_mean_over_all_pairs_of_rows()
    {
        var (x, _) = new Random(1).Table(40, 12);
        var model = FactorModel.Estimate(x, 2, standardize: false, overwrite: false, default, isRobust: true);
        var rows = x.Dense().EnumerateRows().ToList();
        var tau = rows.SelectMany((row, i) => rows.Take(i).Select(other => (row - other).Normalize(2)))
            .Aggregate(CreateMatrix.Dense<double>(12, 12), (sum, d) => sum + d.OuterProduct(d));
        Assert.Equal(
            0, Distance(tau.Evd(Symmetricity.Symmetric).EigenVectors.SubMatrix(0, 12, 10, 2), model.Components.Scoring), 1e-7);
    }

    [Theory]
    [InlineData(double.PositiveInfinity, 0, 0.14)]
    [InlineData(2, 0.35, 0.17)]
    public void Heavy_rows_turn_principal_components_but_not_robust_factors(double freedom, double leastPlain, double mostRobust)
    {
        var distances = Enumerable.Range(1, 20).Select(seed =>
        {
            var random = new Random(seed);
            var loadings = CreateMatrix.Dense(200, 2, (_, _) => (2 * random.NextDouble()) - 1);
            var x = random.Matrix(200, 2).Dense().TransposeAndMultiply(loadings) + random.Matrix(200, 200).Dense();
            var scales = CreateVector.Dense(
                200, _ => double.IsFinite(freedom) ? Math.Sqrt(freedom / ChiSquared.Sample(random, freedom)) : 1);
            var heavy = new Matrix(200, 200, x.MapIndexed((i, _, value) => value * scales[i]).ToColumnMajorArray());
            return (Plain: Distance(loadings, Of(false).Loadings), Robust: Distance(loadings, Of(true).Scoring));

            PrincipalComponents Of(bool isRobust) =>
                FactorModel.Estimate(heavy, 2, standardize: false, overwrite: false, default, isRobust: isRobust).Components;
        }).ToList();
        Assert.InRange(distances.Average(one => one.Plain), leastPlain, 1);
        Assert.InRange(distances.Average(one => one.Robust), 0, mostRobust);
    }

    [Fact]
    public void A_failed_sample_is_named_and_robust_factors_leave_it_aside()
    {
        var random = new Random(1);
        var (x, y) = random.Table(100, 200);
        Enumerable.Range(0, 200).ToList().ForEach(j => x[17, j] += 15 * Normal.Sample(random, 0, 1));
        var data = new Dataset(x.Dense(), y);
        var warning =
            Assert.Single(Analysis.Scan(data, new() { Factors = 3 }).Warnings, notice => notice.Code == "factor-of-few-rows");
        Assert.Contains("1 row: index 17.", warning.Message);
        var robust = Analysis.Scan(data, new() { RobustFactors = true });
        Assert.Equal(2, robust.Factors);
        Assert.DoesNotContain(robust.Warnings, notice => notice.Code == "factor-of-few-rows");
    }

    /// <summary>The root mean squared sine of the angles between two spans.</summary>
    private static double Distance(Matrix<double> truth, Matrix estimate)
    {
        var cosines = truth.QR().Q.TransposeThisAndMultiply(estimate.Dense().QR().Q);
        return Math.Sqrt(Math.Max(0, 1 - (Math.Pow(cosines.FrobeniusNorm(), 2) / 2)));
    }
}
