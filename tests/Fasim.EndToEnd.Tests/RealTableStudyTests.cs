using System.Text.Json.Nodes;

namespace Fasim.EndToEnd.Tests;

/// <summary>Studies that plant effects on the user's table, and <c>check</c>.</summary>
public sealed class RealTableStudyTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_check_states_the_error_rate_coverage_and_power_from_scores_computed_once()
    {
        string[] check = ["check", Results.Sample, "--target", "y", "--replications", "60"];
        var summary = (await _scratch.Run([.. check, "--threads", "2"])).Succeeded().Output;
        var result = _scratch.ReadJson("fasim-results/result.json");
        double[] effects = [.. Metric(result, "effect_per_sd").Skip(1).Select(value => value.Value)];
        double[] power = [.. Metric(result, "power").Skip(1).Select(value => value.Value)];
        const double WantedPower = 0.8;
        var reached = Array.FindIndex(power, value => value >= WantedPower);
        Assert.Matches(
            @"(?s)^On this table, .*150 rows, 60 predictors.*Error rate: .*Coverage: 95% intervals .*Power: .*found alone",
            summary);
        Assert.Equal("check", (string)result["kind"]);
        Assert.True((bool)result["keeps_error_rate"]);
        Assert.True((bool)result["keeps_coverage"]);
        Assert.True(power[0] < 0.2 && power[^1] == 1);
        Assert.InRange((double)result["detectable_effect"], effects[reached - 1], effects[reached]);
        Assert.Equal(5, Shards("scores"));

        using var elsewhere = new Scratch();
        Assert.Equal(result.ToJsonString(), (await elsewhere.Json([.. check, "--threads", "1"])).ToJsonString());
    }

    [Fact]
    public async Task A_check_tells_that_the_papers_procedure_fails_on_rare_variants()
    {
        var table = Results.Fixture("Cases/rare-variants.csv");
        var result = await _scratch.Json("check", table, "--target", "y", "--procedure", "paper");
        Assert.False((bool)result["keeps_error_rate"]);
        Assert.Contains("false findings are more frequent than 5%", (string)result["conclusion"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_check_treats_undated_rows_as_an_analysis_would_and_its_advice_helps()
    {
        (await _scratch.Run("generate", "t.csv", "--n", "150", "--p", "30", "--serial", "0.7", "--s", "0")).Succeeded();
        string[] check = ["check", "t.csv", "--target", "y", "--replications", "60"];
        var byDefault = await _scratch.Json(check);
        Assert.False((bool)byDefault["keeps_error_rate"]);
        var warning = Assert.Single(byDefault["warnings"].AsArray());
        Assert.Contains("--dependence serial", (string)warning["message"], StringComparison.Ordinal);

        var serial = await _scratch.Json([.. check, "--dependence", "serial"]);
        Assert.True((bool)serial["keeps_error_rate"]);
    }

    /// <summary>The two checks above that pass. On their few replications, a verdict would forgive a doubled rate.</summary>
    [Theory, Trait(Duration.Name, Duration.Long)]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_rates_behind_a_good_verdict_hold_on_many_replications(bool isSerial)
    {
        (await _scratch.Run("generate", "t.csv", "--n", "150", "--p", "30", "--serial", "0.7", "--s", "0")).Succeeded();
        string[] table = isSerial ? ["t.csv", "--dependence", "serial"] : [Results.Sample];
        var result = await _scratch.Json(["check", .. table, "--target", "y", "--replications", $"{MonteCarlo.Replications}"]);
        Assert.All(Metric(result, "fwer_clusters"), rate => MonteCarlo.AssertErrorRate(0.05, rate.Value));
        Assert.All(Metric(result, "fwer_signals"), rate => MonteCarlo.AssertErrorRate(0.05, rate.Value));
        Assert.All(Metric(result, "cp_s").Skip(1), coverage => MonteCarlo.AssertCoverage(0.95, coverage.Value));
    }

    [Theory]
    [InlineData("Cases/binary-response.csv", "prevalence", 0.135, 0.135)]
    [InlineData("Cases/random-walks.csv", "serial", 0.6, 0.95)]
    public async Task A_check_imitates_the_tables_own_response(string table, string key, double least, double most)
    {
        string[] check = ["check", Results.Fixture(table), "--target", "y", "--replications", "3", "--alpha", "0.0001"];
        var result = await _scratch.Json(check);
        Assert.InRange((double)result["cells"][0]["design"][key], least, most);
    }

    [Fact]
    public async Task A_study_finds_its_table_beside_it_and_a_replication_replays_alone_and_from_its_exported_data()
    {
        var sample = File.ReadAllText(Results.Sample);
        _scratch.Write("lab/table.csv", sample);
        _scratch.Write("lab/study.toml", """
            predictors = 'table.csv'
            exclude = ['y']
            columns = 40
            replications = 6
            methods = ['refit', 'calibrated']
            """);
        var result = await _scratch.Json("simulate", "lab/study.toml");
        var row = _scratch.ReadRows("fasim-results/replications.csv")
            .Single(row => row["replication"] == "5" && row["method"] == "calibrated");
        Assert.Equal(("table.csv", 40), ((string)result["predictors"], (int)result["cells"][0]["design"]["p"]));

        const int CalibratedMethod = 1;
        var replayed = await _scratch.Json("simulate", "lab/study.toml", "--replay", "5", "--export", "planted.csv");
        var coefficients = (await _scratch.Json("analyze", "planted.csv", "--target", "y"))["coefficients"].AsArray();
        var averageLength = coefficients.Average(c => ((double)c["upper"] - (double)c["lower"]) * (double)c["sd"]);
        Assert.Equal(row["al"].Number(), (double)replayed["methods"][CalibratedMethod]["values"]["al"]);
        Assert.Equal(row["al"].Number(), averageLength, 1e-12);
        var plan = await _scratch.Json("simulate", "lab/study.toml", "--dry-run");
        Assert.True((double)plan["core_seconds"] >= 0);

        // Another table of the same size must not be given this one's replications.
        var reordered = sample.Trim().Split('\n').Index().OrderBy(line => line.Index % 2).Select(line => line.Item);
        _scratch.Write("lab/table.csv", string.Join('\n', reordered));
        await _scratch.Json("simulate", "lab/study.toml");
        Assert.Equal(0, (int)_scratch.ReadJson("fasim-results/run.json")["replications"]["reused"]);
    }

    [Theory]
    [InlineData("adequacy", "rejection_rate", 1, 1)]
    [InlineData("accuracy", "relative_l2", 0.05, 0.9)]
    public async Task Every_kind_of_study_runs_on_a_real_table(string study, string metric, double least, double most)
    {
        _scratch.Write("study.toml", $"study = '{study}'\npredictors = '{Results.Sample}'\ntarget = 'y'\nreplications = 5");
        var result = await _scratch.Json("simulate", "study.toml");
        Assert.All(Metric(result, metric), value => Assert.InRange(value.Value, least, most));
    }

    private static IEnumerable<double?> Metric(JsonNode result, string name) =>
        result["cells"].AsArray().Select(cell => (double?)cell["metrics"][name]["value"]);

    private int Shards(string stage)
    {
        var stages = _scratch.ReadJson("fasim-results/run.json")["stages"].AsArray();
        return (int)stages.Single(each => (string)each["name"] == stage)["shards"];
    }
}
