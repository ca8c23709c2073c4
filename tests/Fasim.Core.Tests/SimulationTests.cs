using Fasim.Core.Ranks;
using Fasim.Core.Sampling;
using Fasim.Core.Simulation;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

/// <summary>Small seeded versions of the studies in docs/validation.md. Bounds allow for their Monte Carlo error.</summary>
public class SimulationTests
{
    [Fact]
    public void Kappa_has_its_closed_form_for_normal_noise_and_for_Cauchy()
    {
        Assert.Equal(0.11516, 0.5 * TrueEffect.Kappa(SimulationDesign.Default), 5e-6);
        Assert.Equal(1 / Math.Sqrt(4 * Math.PI * 1.5), TrueEffect.Kappa(SimulationDesign.Default), 1e-12);

        var cauchyKappa = Math.Exp(1 / 1.25) * SpecialFunctions.Erfc(1 / Math.Sqrt(1.25)) / (2 * Math.Sqrt(1.25 * Math.PI));
        Assert.All(["cauchy", "t(1)"], noise =>
        {
            var design = new SimulationDesign(new(), new() { Noise = Noise.Parse(noise) });
            Assert.Equal(cauchyKappa, TrueEffect.Kappa(design), 1e-9);
        });
    }

    /// <summary>With no factors x is u, so β_h is the least-squares slope of the ranks in a large sample.</summary>
    [Theory]
    [InlineData("t(3)", 0.5, 0, 0)]
    [InlineData("uniform(1.5)", 0, 0.5, 0)]
    [InlineData("normal(0.5)", 0.8, 0, 0.1)]
    public void True_effect_is_the_slope_of_the_ranks(string noise, double rho, double serial, double outliers)
    {
        var response = new ResponseDesign(Link: TrueLink.Exp, Outliers: outliers) { Noise = Noise.Parse(noise) };
        var design = new SimulationDesign(new(N: 200_000, P: 4, K: 0, rho, Serial: serial), response);
        var predictors = new SimulatedPredictors(design.X, 1, 0);
        var ranks = RankedResponse.Of(predictors.Response(design.Y)).Percentiles;
        var slopes = predictors.X.Dense().QR().Solve(ranks.Dense() - 0.5);
        var effect = 0.5 * TrueEffect.Kappa(design);
        AssertClose([effect, effect, effect, 0], slopes, 0.003);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1, 0)]
    [InlineData(1, 0.5)]
    public void Index_variance_matches_a_long_sample(int process, double serial)
    {
        var design = new SimulationDesign(new(N: 300_000, P: 3, K: 2, Rho: 0.5, (FactorProcess)process, serial), new());
        var variance = new SimulatedPredictors(design.X, 1, 0).Response(design.Y).Variance() - 0.25;
        Assert.Equal(1, variance / TrueEffect.IndexVariance(design), 0.02);
    }

    [Fact]
    public void Student_noise_has_its_distribution_whether_independent_or_not()
    {
        var noise = Noise.Parse("t(3)");
        var random = new RandomStream(1, Purpose.Noise);
        var draws = Enumerable.Range(0, 100_000).Select(_ => noise.Draw(ref random)).ToArray();
        double ShareUpTo(double at) => draws.Count(draw => draw <= at) / (double)draws.Length;
        Assert.All([-4.5, -1, 0.3, 2], at => Assert.Equal(StudentT.CDF(0, 1, 3, at), ShareUpTo(at), 0.005));
        Assert.All([-5, -0.2, 1.5], z => Assert.Equal(1, StudentT.CDF(0, 1, 3, noise.FromNormal(z)) / Normal.CDF(0, 1, z), 1e-7));
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public void Intervals_cover_as_in_the_papers_table()
    {
        var means = Means(StudyKind.Coverage, new(), new(), MonteCarlo.Replications, "scaled");
        MonteCarlo.AssertCoverage(0.95, means["cp_s"]);
        Assert.InRange(means["cp"], 0.94, 0.96);
        Assert.InRange(means["cp_s"], 0, 0.99);
        Assert.Equal(0.040, means["al"], 0.003);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public void Refit_keeps_its_coverage_on_correlated_predictors()
    {
        var means = Means(StudyKind.Coverage, new(Rho: 0.5), new(), MonteCarlo.Replications, "refit");
        MonteCarlo.AssertCoverage(0.95, means["cp_s"]);
        Assert.InRange(means["cp_s"], 0, 0.99);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public void Fast_holds_its_size_and_keeps_its_power_under_outliers_where_FabTest_loses_it()
    {
        var design = new PredictorDesign(P: 60, Rho: 0.5);
        var polluted = new ResponseDesign(Omega: 0.3, Outliers: 0.1);

        // With as few as 60 correlated predictors, the factors leak and both tests have a size above 0.1.
        AssertSize(design with { P = 200 }, "fast");
        AssertSize(design with { P = 200 }, "fabtest");
        Assert.InRange(RejectionRate(design, polluted, 40, "fast"), 0.9, 1);
        Assert.InRange(RejectionRate(design, polluted with { Outliers = 0 }, 40, "fabtest"), 0.9, 1);
        Assert.InRange(RejectionRate(design, polluted, 40, "fabtest"), 0, 0.25);
    }

    [Fact]
    public void Blocks_restore_the_size_under_serial_dependence()
    {
        var design = new PredictorDesign(P: 60, Serial: 0.5);
        Assert.InRange(RejectionRate(design, new(Omega: 0), 300, "fast"), 0.15, 1);
        AssertSize(design, "fast", Dependence.Serial);
    }

    [Fact]
    public void Accuracy_shows_the_papers_orderings()
    {
        var design = new PredictorDesign(N: 300, P: 100);
        var heavyTailed = new ResponseDesign(Outliers: 0.1) { Noise = Noise.Parse("t(3)") };
        var fasimError = RelativeError(design, heavyTailed, "fasim");
        Assert.True(fasimError < RelativeError(design, heavyTailed, "farm"));
        Assert.True(RelativeError(design, new(), "fasim") < RelativeError(design, new(), "sim"));
        Assert.True(RelativeError(design with { N = 1200 }, heavyTailed, "fasim") < 0.7 * fasimError);

        static double RelativeError(PredictorDesign x, ResponseDesign y, string method) =>
            Means(StudyKind.Accuracy, x, y, 20, method)["relative_l2"];
    }

    [Fact]
    public void A_simulated_truth_agrees_with_the_exact_one_and_with_a_regression_on_heavy_rows()
    {
        var (x, y) = (new PredictorDesign(Rho: 0.5), new ResponseDesign { Effects = "0.5 -0.3 0.4", Gamma = 0.8 });
        Assert.Equal(TrueEffect.Kappa(new(x, y)), TrueEffect.Kappa(new(x, y with { Formula = new("", (t, e) => t + e) })), 0.003);

        var heavy = new SimulationDesign(new(N: 200_000, P: 4, K: 0) { Tails = 6 }, y);
        var predictors = new SimulatedPredictors(heavy.X, 1, 0);
        var slopes = predictors.X.Dense().QR().Solve(RankedResponse.Of(predictors.Response(y)).Percentiles.Dense() - 0.5);
        AssertClose(y.Sizes().Append(0).Select(size => size * TrueEffect.Kappa(heavy)), slopes, 0.003);
    }

    [Fact]
    public void Running_mean_gives_the_standard_error_of_the_mean()
    {
        var values = new Random(1).Normals(50);
        var mean = new RunningMean();
        values.Append(double.NaN).ToList().ForEach(mean.Add);
        AssertClose([values.Mean(), values.StandardDeviation() / Math.Sqrt(50)], [mean.Value, mean.StandardError], 1e-13);
    }

    private static void AssertSize(PredictorDesign x, string method, Dependence dependence = Dependence.None)
    {
        var size = RejectionRate(x, new(Omega: 0), MonteCarlo.Replications, method, dependence);
        MonteCarlo.AssertErrorRate(0.05, size);
        Assert.InRange(size, 0.005, 1);
    }

    private static double RejectionRate(
        PredictorDesign x,
        ResponseDesign y,
        int replications,
        string method,
        Dependence dependence = Dependence.None) =>
        Means(StudyKind.Adequacy, x, y, replications, method, dependence)["rejection_rate"];

    /// <summary>The mean of each of the study's metrics over the replications, by name.</summary>
    private static Dictionary<string, double> Means(
        StudyKind kind,
        PredictorDesign x,
        ResponseDesign y,
        int replications,
        string method,
        Dependence dependence = Dependence.None)
    {
        var kappa = TrueEffect.Kappa(new(x, y));
        var options = new AnalysisOptions
        {
            Procedure = Procedure.Paper,
            Standardize = false,
            Dependence = dependence,
            Bootstrap = 500,
        };
        var outcomes = Enumerable.Range(0, replications)
            .Select(replicate => new Replication(x, options, replicate, default).Run(y, method, () => kappa))
            .ToList();
        Assert.All(outcomes, outcome => Assert.Null(outcome.Error));
        return kind.Metrics
            .Index()
            .ToDictionary(metric => metric.Item, metric => outcomes.Average(outcome => outcome.Values[metric.Index]));
    }
}
