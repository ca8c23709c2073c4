namespace Fasim.EndToEnd.Tests;

/// <summary>What users stored with an earlier version must open whole, and mean the same.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("Format1", "Reference/null-with-ties.csv")]
    [InlineData("Format2", "Cases/binary-response.csv")]
    public async Task A_stored_model_predicts_what_it_fitted(string format, string table)
    {
        var predictions = (await _scratch.Json("predict", Results.Fixture($"{format}/model.json"), Results.Fixture(table)))["predictions"];
        Assert.All(Results.Rows(File.ReadAllText(Results.Fixture($"{format}/rows.csv"))).Index(), row => Assert.Equal(row.Item["fitted"].Number(), (double)predictions[row.Index]["prediction"], 1e-10));
    }

    [Fact]
    public async Task A_study_of_format_1_gives_the_same_replications()
    {
        await _scratch.Json("simulate", Results.Fixture("Format1/study.toml"));
        var (expected, actual) = (Results.Rows(File.ReadAllText(Results.Fixture("Format1/replications.csv"))), _scratch.ReadRows("fasim-results/replications.csv"));
        Assert.Equal(expected.Select(row => (row["cell"], row["method"], row["p_value"])), actual.Select(row => (row["cell"], row["method"], row["p_value"])));
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First["statistic"].Number(), pair.Second["statistic"].Number(), 1e-8));
    }

    [Theory]
    [InlineData("designs")]
    [InlineData("table")]
    public async Task A_study_of_format_2_gives_the_same_replications(string name)
    {
        await _scratch.Json("simulate", Results.Fixture($"Format2/{name}.toml"));
        var expected = Results.Rows(File.ReadAllText(Results.Fixture($"Format2/{name}.csv")));
        var actual = _scratch.ReadRows("fasim-results/replications.csv");
        Assert.Equal(expected.Select(row => (row["cell"], row["method"])), actual.Select(row => (row["cell"], row["method"])));
        foreach (var metric in new[] { "cp", "al", "power_clusters", "effect_per_sd" })
        {
            Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First[metric].Number(), pair.Second[metric].Number(), 1e-8));
        }
    }

    [Theory]
    [InlineData("model.json", "\"format\": 1", "predict")]
    [InlineData("study.toml", "format = 1", "simulate")]
    public async Task A_newer_format_is_refused(string file, string format, string command)
    {
        _scratch.Write(file, File.ReadAllText(Results.Fixture("Format1/" + file)).Replace(format, format + "9", StringComparison.Ordinal));
        (await _scratch.Run([command, file, .. command == "predict" ? [Results.Sample] : Array.Empty<string>()])).Refused(_scratch, "format 19", "Upgrade fasim");
    }
}
