using Fasim.Core.Calibrated;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Steps;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

/// <summary>Properties of the default procedure. Its numbers are compared with the reference in the end-to-end tests.</summary>
public class CalibratedTests
{
    [Theory]
    [MemberData(nameof(Seeds), 10, MemberType = typeof(Samples))]
    public void An_increasing_transform_of_the_response_changes_nothing(int seed)
    {
        var (x, y, options) = Case(seed);
        var plain = Run(x, y, options);
        Converter<double, double>[] transforms = [value => Math.Exp(value) + Math.Pow(value, 3), value => 1e9 + value];
        foreach (var transform in transforms)
        {
            var transformed = Run(x, Array.ConvertAll(y, transform), options);
            Assert.Equal(plain.Test, transformed.Test);
            Assert.Equal(plain.Coefficients, transformed.Coefficients);
            Assert.Equal(Clusters(plain), Clusters(transformed));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds), 10, MemberType = typeof(Samples))]
    public void Negating_the_response_negates_the_effects(int seed)
    {
        var (x, y, options) = Case(seed);
        var plain = Run(x, y, options);
        var negated = Run(x, Array.ConvertAll(y, value => -value), options);
        AssertClose([plain.Test.Statistic, plain.Test.PValue], [negated.Test.Statistic, negated.Test.PValue], 1e-9);
        AssertClose(plain.Coefficients.SelectMany(Numbers), negated.Coefficients.SelectMany(NegatedNumbers), 1e-7);
        Assert.Equal(plain.Selected, negated.Selected);
        Assert.Equal(Clusters(plain), Clusters(negated));

        static IEnumerable<double> Numbers(Coefficient c) =>
            ZeroForNaN(c.Lasso, c.Estimate, c.Lower, c.Upper, c.StdError, Math.Log(c.PValue));

        static IEnumerable<double> NegatedNumbers(Coefficient c) =>
            ZeroForNaN(-c.Lasso, -c.Estimate, -c.Upper, -c.Lower, c.StdError, Math.Log(c.PValue));
    }

    [Theory]
    [MemberData(nameof(Seeds), 10, MemberType = typeof(Samples))]
    public void Intervals_agree_with_their_p_values_and_an_effect_per_sd_has_no_units(int seed)
    {
        var (x, y, options) = Case(seed);
        var result = Run(x, y, options);
        Assert.All(result.Coefficients.Where(c => double.IsFinite(c.SimultaneousLower)), c =>
        {
            Assert.True(c.Lower < c.Estimate && c.Estimate < c.Upper);
            Assert.True(c.SimultaneousLower <= c.Lower && c.Upper <= c.SimultaneousUpper);
            Assert.Equal(c.PValue > options.Alpha, c.Lower <= 0 && c.Upper >= 0);
            Assert.True(c.PHolm <= options.Alpha || (c.SimultaneousLower <= 0 && c.SimultaneousUpper >= 0));
        });
        Assert.Equal(x.Column(0).ToArray().PopulationStandardDeviation(), result.Coefficients[0].Sd, 1e-12);

        Vectors.ShiftAndScale(x.Column(0), 7, 1e-5, x.Column(0));
        var rescaled = Run(x, y, options);
        AssertClose(result.Coefficients.Select(c => c.EffectPerSd), rescaled.Coefficients.Select(c => c.EffectPerSd), 1e-7);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(1100)]
    public void Chosen_coefficients_equal_those_of_the_whole_analysis(int p)
    {
        var (x, y) = new Random(1).Table(60, p);
        var all = Run(x, y, new() { Bootstrap = 99 }).Coefficients;
        var some = Run(x, y, new() { Bootstrap = 99, Coefficients = ["x9", "x2"] }).Coefficients;
        Assert.Equal(all.Where(c => c.Name is "x2" or "x9").Select(Numbers), some.Select(Numbers));

        static (string, double, double, double) Numbers(Coefficient c) => (c.Name, c.Estimate, c.Lower, c.PValue);
    }

    [Fact]
    public void Setting_the_debiasing_or_delta_implies_the_papers_procedure()
    {
        AnalysisOptions[] options = [new(), new() { Debias = DebiasMethod.Refit }, new() { Delta = 0.2 }];
        Assert.Equal([Procedure.Calibrated, Procedure.Paper, Procedure.Paper], options.Select(choices => choices.Procedure));
        var (x, y) = new Random(2).Table(40, 10);
        var refusal = Assert.Throws<InputException>(() => Run(x, y, new() { Procedure = Procedure.Calibrated, Delta = 0.2 }));
        Assert.Contains("Procedure = Procedure.Paper", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Procedure.Calibrated, 20)]
    [InlineData(Procedure.Calibrated, 2000)]
    [InlineData(Procedure.Paper, 19)]
    [InlineData(Procedure.Paper, 20)]
    [InlineData(Procedure.Paper, 2000)]
    public void The_test_rejects_exactly_where_p_is_at_most_alpha(Procedure procedure, int count)
    {
        const int OneOverAlpha = 20;
        var rules = Procedures.TestRules(new() { Procedure = procedure });
        double[] draws = [.. Enumerable.Range(1, count).Select(draw => (double)draw)];
        for (var statistic = 0.5; statistic <= count + 1; statistic += 0.5)
        {
            var test = Adequacy.BootstrapTest.Conclude(statistic, draws, 1, 1.0 / OneOverAlpha, rules);
            var drawsAsLarge = draws.Count(draw => draw >= statistic);
            Assert.Equal(OneOverAlpha * (1 + drawsAsLarge) <= count + 1, test.Reject);
            Assert.True(procedure == Procedure.Paper || test.Reject == (statistic > test.CriticalValue));
        }
    }

    [Fact]
    public void Pure_noise_has_no_factor_where_the_ratio_alone_finds_some()
    {
        var random = new Random(3);
        var data = new Dataset(random.Matrix(100, 60).Dense(), random.Normals(100));
        Assert.Equal(0, Analysis.Test(data).Factors);
        Assert.NotEqual(0, Analysis.Test(data, new() { Procedure = Procedure.Paper }).Factors);
    }

    [Fact]
    public void A_factor_is_described_by_its_share_its_loadings_and_its_bearing_on_the_response()
    {
        var (x, y) = new Random(4).Table(80, 30);
        var factor = x.Factors(2).Components.Values.Column(0).ToArray();
        var correlations = Enumerable.Range(0, 30).Select(j => Correlation.Pearson(factor, x.Column(j).ToArray())).ToArray();
        var summary = Analysis.Test(new Dataset(x.Dense(), y)).FactorSummaries[0];
        Assert.Equal(correlations.Average(value => value * value), summary.VarianceShare, 1e-10);
        Assert.Equal(Correlation.Pearson(factor, y.Ranks()), summary.ResponseCorrelation, 1e-10);
        Assert.Equal($"x{Array.IndexOf(correlations, correlations.Max()) + 1}", summary.LargestLoadings[0].Name);
        var largestCorrelations = correlations.OrderByDescending(Math.Abs).Take(10);
        AssertClose(largestCorrelations, summary.LargestLoadings.Select(pair => pair.Loading), 1e-10);
    }

    /// <summary>Here each column of V is a combination of the others, although no predictor is.</summary>
    [Fact]
    public void A_tall_table_keeps_every_estimate_and_only_a_true_total_loses_its_own()
    {
        var (x, y) = new Random(5).Table(4000, 24, rho: 0);
        var options = new AnalysisOptions { Bootstrap = 99, Standardize = false };
        var scores = NodewiseScores.Solve(x.Factors(), Vectors.Range(0, 24), default);
        Assert.Contains(scores, score => score.End == Lasso.PathEnd.Reproduced);
        var result = Run(x, y, options);
        Assert.All(result.Coefficients, c => Assert.InRange(c.StdError, 0.001, 0.02));
        Assert.All(result.Coefficients.Take(3), c => Assert.True(c.PHolm < 1e-20));

        x.Combine([8, 9], [1, 1], x.Column(11));
        var notice = Assert.Single(Run(x, y, options).Warnings, notice => notice.Code == "not-identified");
        Assert.Equal(["x9", "x10", "x12"], notice.Columns);
    }

    [Fact]
    public void Two_predictors_that_a_factor_makes_one_are_a_cluster_and_neither_is_starred()
    {
        var random = new Random(9);
        var x = random.Matrix(200, 2);
        Vectors.AddScaled(x.Column(1), 1, x.Column(0));
        double[] y = [.. random.Normals(200).Select((noise, i) => x[i, 1] - x[i, 0] + noise)];
        var result = Run(x, y, new() { Factors = 1 });
        Assert.All(result.Coefficients, c => Assert.True(double.IsNaN(c.PHolm)));
        Assert.Equal(["x1", "x2"], Assert.Single(result.Clusters).Members.Order());
    }

    [Theory]
    [MemberData(nameof(Seeds), 12, MemberType = typeof(Samples))]
    public void A_table_with_no_factor_and_few_cases_gets_a_model_that_varies(int seed)
    {
        var random = new Random(seed);
        var x = random.Matrix(200, 50);
        var latent = random.Normals(200).Select((noise, i) => (0.4 * (x[i, 0] + x[i, 1] + x[i, 2])) + (noise / 2));
        double[] y = [.. latent.Select(value => value > 1 ? 1 : 0)];
        var model = Run(x, y, new() { Bootstrap = 99 }).Model;
        Assert.True(model.Predict([1, 1, 1, .. new double[47]]) > 2 * model.Predict(new double[50]));
    }

    [Fact]
    public void A_predictor_that_reproduces_the_response_leaves_nothing_to_the_others()
    {
        var x = new Random(6).Table(80, 20).X;
        var y = Enumerable.Range(0, 80).Select(i => i % 3 == 0 ? 1.0 : 0).ToArray();
        y.CopyTo(x.Column(4));
        var result = Run(x, y, new());
        Assert.Equal(["x5"], result.Coefficients.Where(c => c.PValue < 1).Select(c => c.Name));
        Assert.Equal(0.5, result.Coefficients.Single(c => c.Name == "x5").Estimate, 1e-10);
        Assert.Contains(result.Warnings, notice => notice.Code == "copy-of-response");
    }

    [Theory]
    [InlineData(new[] { 0.8 })]
    [InlineData(new[] { 0.5, -0.3, 0.4 })]
    public void The_variance_ratio_is_that_of_the_whole_correlation_matrix(double[] coefficients)
    {
        var impulse = new double[2000];
        for (var i = 0; i < impulse.Length; i++)
        {
            impulse[i] = i == 0 ? 1 : coefficients.Take(i).Select((a, lag) => a * impulse[i - 1 - lag]).Sum();
        }

        var z = new Random(7).Normals(50);
        var quadratic = z.SelectMany((left, i) => z.Select((right, k) => left * right * Covariance(Math.Abs(i - k)))).Sum();
        var expected = quadratic / Covariance(0) / Vectors.Dot(z, z);
        Assert.Equal(expected, new Autoregression(coefficients).VarianceRatio(z, new double[50]), 1e-10);

        double Covariance(int lag) => Vectors.Dot(impulse.AsSpan(lag), impulse);
    }

    [Fact]
    public void The_saddle_point_is_near_the_exact_share_of_sign_patterns()
    {
        var psi = new Random(8).Normals(18);
        double[] signedSums = [0];
        foreach (var term in psi)
        {
            signedSums = [.. signedSums.Select(sum => sum + term), .. signedSums.Select(sum => sum - term)];
        }

        Assert.All([2.1, 2.6], x =>
        {
            var inTails = signedSums.Count(sum => Math.Abs(sum) >= x * Vectors.Norm(psi));
            Assert.Equal(1, SignFlips.SaddlePointTail(psi, x) * signedSums.Length / inTails, 0.05);
        });
    }

    [Theory]
    [MemberData(nameof(Seeds), 40, MemberType = typeof(Samples))]
    public void Small_discrete_and_heavy_tailed_tables_give_sound_numbers(int seed)
    {
        var random = new Random(seed);
        var x = random.Matrix(random.Next(10, 40), 1 + random.Next(seed % 2 == 0 ? 4 : 60));
        Converter<double, double>[] shapes =
        [
            value => value > 1 ? 1 : 0,
            value => Math.Round(value),
            value => 1 / value,
            value => value,
        ];
        var shaped = new Matrix(x.Rows, x.Columns, Array.ConvertAll(x.Data, shapes[seed % 4]));
        var y = Array.ConvertAll(random.Normals(x.Rows), shapes[seed / 4 % 4]);

        // Neither the first predictor nor the response may be constant.
        shaped[0, 0] = 3;
        y[1] = 0;
        y[2] = 1;

        var dependence = seed % 3 == 0 ? Dependence.Serial : Dependence.None;
        var result = Run(shaped, y, new() { Bootstrap = 99, Dependence = dependence });
        Assert.All(result.Coefficients, c => Assert.True(double.IsNaN(c.Estimate) || IsSound(c), $"{c}"));
        Assert.DoesNotContain(result.Warnings, notice => notice.Code == "not-converged");

        static bool IsSound(Coefficient c) => c.PValue is >= 0 and <= 1 && c.StdError >= 0;
    }

    private static AnalysisResult Run(Matrix x, double[] y, AnalysisOptions options) =>
        Analysis.Run(new Dataset(x.Dense(), y), options);

    private static IEnumerable<string> Clusters(AnalysisResult result) =>
        result.Clusters.Select(cluster => string.Join(' ', cluster.Members));

    private static IEnumerable<double> ZeroForNaN(params double[] values) =>
        values.Select(value => double.IsNaN(value) ? 0 : value);

    /// <summary>Responses with ties, or with two values; every third table has highly correlated predictors.</summary>
    private static (Matrix X, double[] Y, AnalysisOptions Options) Case(int seed)
    {
        var random = new Random(seed);
        var (x, y) = random.Table(random.Next(50, 110), random.Next(8, 120), rho: seed % 3 == 0 ? 0.98 : 0.5);
        y = Array.ConvertAll(y, value => seed % 5 == 0 ? (value > 1 ? 1 : 0) : Math.Round(value, 1));
        var dependence = seed % 2 == 0 ? Dependence.Serial : Dependence.None;
        return (x, y, new() { Bootstrap = 200, Dependence = dependence, Studentize = seed % 4 == 1 });
    }
}
