namespace Fasim.EndToEnd.Tests;

/// <summary>Files that users stored with an earlier version must load completely and mean the same.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("Format1", "Reference/null-with-ties.csv")]
    [InlineData("Format2", "Cases/binary-response.csv")]
    [InlineData("Format3", "Format3/table.csv")]
    [InlineData("Format4", "Format4/table.csv")]
    [InlineData("Format4/Lags", "Format4/Lags/table.csv")]
    public async Task A_stored_model_predicts_what_it_fitted(string format, string table)
    {
        var result = await _scratch.Json("predict", Results.Fixture($"{format}/model.json"), Results.Fixture(table));
        var predictions = result["predictions"].AsArray().ToDictionary(row => (string)row["row"], row => row["prediction"]);
        Assert.All(FixtureRows($"{format}/rows.csv"), row =>
            Assert.Equal(row["fitted"].Number(), (double)predictions[row["row"]], 1e-10));
    }

    [Fact]
    public async Task A_study_of_format_1_gives_the_same_replications()
    {
        await _scratch.Json("simulate", Results.Fixture("Format1/study.toml"));
        var expected = FixtureRows("Format1/replications.csv");
        var actual = _scratch.ReadRows("fasim-results/replications.csv");
        Assert.Equal(
            expected.Select(row => (row["cell"], row["method"], row["p_value"])),
            actual.Select(row => (row["cell"], row["method"], row["p_value"])));
        AssertColumnIsClose("statistic", expected, actual);
    }

    [Theory]
    [InlineData("designs")]
    [InlineData("table")]
    public async Task A_study_of_format_2_gives_the_same_replications(string name)
    {
        await _scratch.Json("simulate", Results.Fixture($"Format2/{name}.toml"));
        var expected = FixtureRows($"Format2/{name}.csv");
        var actual = _scratch.ReadRows("fasim-results/replications.csv");
        Assert.Equal(expected.Select(row => (row["cell"], row["method"])), actual.Select(row => (row["cell"], row["method"])));
        foreach (var metric in new[] { "cp", "al", "power_clusters", "effect_per_sd" })
        {
            AssertColumnIsClose(metric, expected, actual);
        }
    }

    [Theory]
    [InlineData("model.json", "\"format\": 1", "predict")]
    [InlineData("study.toml", "format = 1", "simulate")]
    public async Task A_newer_format_is_refused(string file, string format, string command)
    {
        var stored = File.ReadAllText(Results.Fixture("Format1/" + file));
        _scratch.Write(file, stored.Replace(format, format + "9", StringComparison.Ordinal));
        string[] arguments = command == "predict" ? [command, file, Results.Sample] : [command, file];
        (await _scratch.Run(arguments)).Refused(_scratch, "format 19", "Upgrade fasim");
    }

    private static List<Dictionary<string, string>> FixtureRows(string path) =>
        Results.Rows(File.ReadAllText(Results.Fixture(path)));

    private static void AssertColumnIsClose(
        string column,
        List<Dictionary<string, string>> expected,
        List<Dictionary<string, string>> actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First[column].Number(), pair.Second[column].Number(), 1e-8));
}
