using Fasim.Core.Ranks;
using Fasim.Core.Sampling;
using Fasim.Core.Simulation;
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
        var cauchy = Math.Exp(1 / 1.25) * MathNet.Numerics.SpecialFunctions.Erfc(1 / Math.Sqrt(1.25)) / (2 * Math.Sqrt(1.25 * Math.PI));
        Assert.All(["cauchy", "t(1)"], noise => Assert.Equal(cauchy, TrueEffect.Kappa(new(new(), new() { Noise = Noise.Parse(noise) })), 1e-9));
    }

    /// <summary>With no factors x is u, so β_h is the least-squares slope of the ranks in a large sample.</summary>
    [Theory]
    [InlineData("t(3)", 0.5, 0, 0)]
    [InlineData("uniform(1.5)", 0, 0.5, 0)]
    [InlineData("normal(0.5)", 0.8, 0, 0.1)]
    public void True_effect_is_the_slope_of_the_ranks(string noise, double rho, double serial, double outliers)
    {
        var design = new SimulationDesign(new(200_000, 4, 0, rho, Serial: serial), new(Link: TrueLink.Exp, Outliers: outliers) { Noise = Noise.Parse(noise) });
        var predictors = new SimulatedPredictors(design.X, 1, 0);
        var slopes = predictors.X.Dense().QR().Solve(RankTransform.Of(predictors.Response(design.Y)).Values.Dense() - 0.5);
        var effect = 0.5 * TrueEffect.Kappa(design);
        AssertClose([effect, effect, effect, 0], slopes, 0.003);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1, 0)]
    [InlineData(1, 0.5)]
    public void Index_variance_matches_a_long_sample(int process, double serial)
    {
        var design = new SimulationDesign(new(300_000, 3, 2, 0.5, (FactorProcess)process, serial), new());
        var variance = new SimulatedPredictors(design.X, 1, 0).Response(design.Y).Variance() - 0.25;
        Assert.Equal(1, variance / TrueEffect.IndexVariance(design), 0.02);
    }

    [Fact]
    public void Student_noise_has_its_distribution_whether_independent_or_not()
    {
        var (noise, random) = (Noise.Parse("t(3)"), new RandomStream(1, Purpose.Noise));
        var draws = Enumerable.Range(0, 100_000).Select(_ => noise.Draw(ref random)).ToArray();
        Assert.All([-4.5, -1, 0.3, 2], at => Assert.Equal(StudentT.CDF(0, 1, 3, at), draws.Count(draw => draw <= at) / 1e5, 0.005));
        Assert.All([-5, -0.2, 1.5], z => Assert.Equal(1, StudentT.CDF(0, 1, 3, noise.FromNormal(z)) / Normal.CDF(0, 1, z), 1e-7));
    }

    [Fact]
    public void Intervals_cover_as_in_the_papers_table()
    {
        var means = Means(new(), new(), 100, "scaled");
        Assert.InRange(means[0], 0.94, 0.96);
        Assert.InRange(means[1], 0.90, 0.99);
        Assert.Equal(0.040, means[3], 0.003);
    }

    [Fact]
    public void Refit_keeps_its_coverage_on_correlated_predictors() => Assert.InRange(Means(new(Rho: 0.5), new(), 100, "refit")[1], 0.89, 0.99);

    [Fact]
    public void Fast_holds_its_size_and_keeps_its_power_under_outliers_where_FabTest_loses_it()
    {
        var (design, polluted) = (new PredictorDesign(P: 60, Rho: 0.5), new ResponseDesign(Omega: 0.3, Outliers: 0.1));
        Assert.InRange(Means(design, new(Omega: 0), 300, "fast")[0], 0.005, 0.09);
        Assert.InRange(Means(design, new(Omega: 0), 150, "fabtest")[0], 0.005, 0.14);
        Assert.InRange(Means(design, polluted, 40, "fast")[0], 0.9, 1);
        Assert.InRange(Means(design, polluted with { Outliers = 0 }, 40, "fabtest")[0], 0.9, 1);
        Assert.InRange(Means(design, polluted, 40, "fabtest")[0], 0, 0.25);
    }

    [Fact]
    public void Blocks_restore_the_size_under_serial_dependence()
    {
        var design = new PredictorDesign(P: 60, Serial: 0.5);
        Assert.InRange(Means(design, new(Omega: 0), 300, "fast")[0], 0.15, 1);
        Assert.InRange(Means(design, new(Omega: 0), 300, "fast", Dependence.Serial)[0], 0.005, 0.10);
    }

    [Fact]
    public void Accuracy_shows_the_papers_orderings()
    {
        var (design, heavy) = (new PredictorDesign(N: 300, P: 100), new ResponseDesign(Outliers: 0.1) { Noise = Noise.Parse("t(3)") });
        var fasim = Means(design, heavy, 20, "fasim")[0];
        Assert.True(fasim < Means(design, heavy, 20, "farm")[0]);
        Assert.True(Means(design, new(), 20, "fasim")[0] < Means(design, new(), 20, "sim")[0]);
        Assert.True(Means(design with { N = 1200 }, heavy, 20, "fasim")[0] < 0.7 * fasim);
    }

    [Fact]
    public void Running_mean_gives_the_standard_error_of_the_mean()
    {
        var (values, mean) = (new Random(1).Normals(50), new RunningMean());
        values.Append(double.NaN).ToList().ForEach(mean.Add);
        AssertClose([values.Mean(), values.StandardDeviation() / Math.Sqrt(50)], [mean.Value, mean.StandardError], 1e-13);
    }

    private static double[] Means(PredictorDesign x, ResponseDesign y, int replications, string method, Dependence dependence = Dependence.None)
    {
        var (kappa, options) = (TrueEffect.Kappa(new(x, y)), new AnalysisOptions { Procedure = Procedure.Paper, Standardize = false, Dependence = dependence, Bootstrap = 500 });
        var outcomes = Enumerable.Range(0, replications).Select(replicate => new Replication(x, options, replicate, default).Run(y, method, () => kappa)).ToList();
        Assert.All(outcomes, outcome => Assert.Null(outcome.Error));
        return [.. outcomes[0].Values.Select((_, at) => outcomes.Average(outcome => outcome.Values[at]))];
    }
}
