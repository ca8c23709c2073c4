using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Simulation;

namespace Fasim.Core.Tests;

/// <summary>Units, censored times, absorbed categories and weighted factors.</summary>
public sealed class DesignTests
{
    private static readonly AnalysisOptions Quick = new() { Bootstrap = 199 };

    [Theory]
    [InlineData(Procedure.Calibrated)]
    [InlineData(Procedure.Paper)]
    public void An_absorbed_category_gives_what_its_dummies_give(Procedure procedure)
    {
        const int Rows = 150, Levels = 25;
        var random = new Random(1);
        var (x, y) = random.Table(Rows, 60);
        var (age, levels) = (random.Normals(Rows), Array.ConvertAll(y, _ => random.Next(Levels)));
        var data = new Dataset(x.Dense(), y).WithCovariate("age", age);
        var dummies = levels.Distinct().Skip(1)
            .Aggregate(data, (sum, level) => sum.WithCovariate($"d{level}", levels.Select(own => own == level ? 1.0 : 0)));
        var options = Quick with { Procedure = procedure, Lambda = 0.02 };

        var expected = Analysis.Run(dummies, options);
        var absorbed = Analysis.Run(data.WithCovariate("site", levels.Select(level => $"s{level}")), options);
        AssertClose(expected.Coefficients.Select(c => c.PValue), absorbed.Coefficients.Select(c => c.PValue), 1e-8);
        AssertClose(expected.Coefficients.Select(c => c.EffectPerSd), absorbed.Coefficients.Select(c => c.EffectPerSd), 1e-8);
        Assert.Equal(expected.Test.CriticalValue, absorbed.Test.CriticalValue, 1e-5);
        Assert.Equal(expected.Shape?.Linear.Statistic ?? 0, absorbed.Shape?.Linear.Statistic ?? 0, 1e-5);
        foreach (var row in Enumerable.Range(0, 20))
        {
            var asDummies = expected.Covariates.ToDictionary(name => name, name => (object)(name == $"d{levels[row]}" ? 1 : 0));
            asDummies["age"] = age[row];
            var asLevel = new Dictionary<string, object> { ["age"] = age[row], ["site"] = $"S {levels[row]}" };
            Assert.Equal(expected.Model.Predict(x.Row(row), asDummies), absorbed.Model.Predict(x.Row(row), asLevel), 1e-6);
        }
    }

    [Fact]
    public void Without_censoring_the_scores_and_their_influence_are_those_of_the_ranks()
    {
        var random = new Random(2);
        var (y, z, e) =
            (Array.ConvertAll(random.Normals(40), value => Math.Round(3 * value)), random.Normals(40), random.Normals(40));
        IResponse[] responses = [RankedResponse.Of(y, TiedRank.Middle), new CensoredResponse(y, Array.ConvertAll(y, _ => true))];
        var influences = Array.ConvertAll(responses, response =>
        {
            var result = new double[40];
            response.Influence(z, e, result, new double[40]);
            return result;
        });
        AssertClose(responses[0].Percentiles, responses[1].Percentiles, 1e-14);
        AssertClose(influences[0], influences[1], 1e-13);
    }

    [Fact]
    public void Concordance_counts_the_pairs_whose_order_is_known()
    {
        var random = new Random(3);
        double[] times = [.. Enumerable.Range(0, 80).Select(_ => (double)random.Next(20))];
        var risks = Array.ConvertAll(times, time => (double)random.Next(6) - (int)(time / 5));
        var events = Array.ConvertAll(times, _ => random.Next(3) > 0);
        var pairs =
            from first in Enumerable.Range(0, 80)
            from other in Enumerable.Range(0, 80)
            where events[first] && (times[first] < times[other] || (times[first] == times[other] && !events[other]))
            select (1 + Math.Sign(risks[first] - risks[other])) / 2.0;
        Assert.Equal(pairs.Average(), new CensoredResponse(times, events).Concordance(risks), 1e-14);
    }

    [Fact]
    public void The_concordance_of_noise_is_that_of_chance_however_much_is_fitted()
    {
        var concordances = Enumerable.Range(1, 10).Select(seed =>
        {
            var random = new Random(seed);
            var data = new Dataset(random.Matrix(120, 200).Dense(), random.Normals(120))
                .WithEvents("dead", random.Normals(120).Select(value => value < 0.5));
            return Analysis.Run(data, Quick with { Lambda = 0.02, Factors = 3, Shape = false }).Concordance;
        });
        Assert.InRange(concordances.Average(), 0.44, 0.55);
    }

    [Theory, Trait(Duration.Name, Duration.Long)]
    [InlineData(200, 2, 0.6, 0, 0)]
    [InlineData(250, 10, 0, 0.8, 0)]
    [InlineData(200, 1, 0, 0, 0.5)]
    public void Errors_and_coverage_hold_in_units_and_under_censoring(
        int n, int size, double shared, double serial, double censored)
    {
        var x = new PredictorDesign(n, P: 150, Serial: serial) { UnitSize = size, Shared = shared };
        var y = new ResponseDesign { Censoring = censored };
        var kappa = TrueEffect.Kappa(new(x, y));
        var values = Enumerable.Range(0, MonteCarlo.Replications).AsParallel().Select(at =>
        {
            var replication = new Replication(x, Quick, at, default);
            var rejects = replication.Run(y with { Omega = 0 }, StudyMethod.Fast, () => 0).Values[0];
            return StudyKind.Coverage.Values.Zip(replication.Run(y, StudyMethod.Calibrated, () => kappa).Values)
                .Append((Metric.RejectionRate, rejects))
                .ToDictionary();
        }).ToList();
        string[] errors = [Metric.FamilyWiseError, Metric.SignalError, Metric.RejectionRate];
        Assert.All(errors, error => MonteCarlo.AssertErrorRate(0.05, values.Average(one => one[error])));
        MonteCarlo.AssertCoverage(0.95, values.Average(one => one[Metric.CoverageOfEffects]));
        Assert.InRange(values.Average(one => one[Metric.Power]), 0.95, 1);
    }

    [Fact]
    public void Weighted_factors_do_not_leak_and_their_model_predicts_its_own_rows()
    {
        var drawn = new SimulatedPredictors(new(N: 20_000, P: 25), seed: 1, replicate: 0);
        var y = drawn.Response(new(Omega: 0));
        var data = new Dataset(drawn.X.Dense(), y);
        var (weighted, principal) =
            (Analysis.Run(data, Quick), Analysis.Run(data, Quick with { FactorScores = FactorScores.Principal }));
        Assert.True(principal.Test.Reject);
        Assert.Contains(principal.Warnings, notice => notice.Code == "factor-leak");
        Assert.InRange(weighted.Test.Statistic, 0, principal.Test.Statistic / 2);
        Assert.Equal("weighted-factors", Assert.Single(weighted.Warnings).Code);
        Assert.All(weighted.FactorSummaries.SelectMany(one => one.LargestLoadings), one => Assert.InRange(one.Loading, -1, 1));

        double[] errors = [.. y.Select((own, row) => own - weighted.Model.Predict(drawn.X.Row(row)))];
        Assert.InRange(Vectors.RootMeanSquare(errors), 0.5, 0.6);
    }

    [Fact]
    public void Units_and_the_dependence_must_agree_and_few_units_are_named()
    {
        var (x, y) = new Random(1).Table(60, 30);
        var data = new Dataset(x.Dense(), y);
        var grouped = data.WithUnits("family", y.Select((_, row) => $"f{row % 6}"));
        Assert.Contains("WithUnits",
            Assert.Throws<InputException>(() => Analysis.Run(data, new() { Dependence = Dependence.Grouped })).Message);
        Assert.Throws<InputException>(() => Analysis.Run(grouped, new() { Dependence = Dependence.Serial }));
        var result = Analysis.Run(grouped, Quick);
        Assert.Equal(("family", 6), (result.Design.Unit, result.Design.Units));
        Assert.Contains(result.Warnings, notice => notice.Code == "few-units");
    }

    [Theory]
    [InlineData("North  East", " north east", true)]
    [InlineData("site 1", "Site1", true)]
    [InlineData("Ko\u0308ln", "KÖLN", true)]
    [InlineData("Ａ\u00A0b", "a b", true)]
    [InlineData("1 11", "11 1", false)]
    [InlineData("Koln", "Köln", false)]
    public void Levels_are_one_if_only_their_spelling_differs(string one, string other, bool areOne) =>
        Assert.Equal(areOne, Spelling.Key(one) == Spelling.Key(other));
}
