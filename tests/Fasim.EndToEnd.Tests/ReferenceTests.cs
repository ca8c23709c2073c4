using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fasim.EndToEnd.Tests;

/// <summary>The program against an independent implementation, and on published data.</summary>
public sealed class ReferenceTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> OwnCases => [.. File.ReadLines(Results.Fixture("Reference/cases.tsv")).Select(line => line.Split('\t')[0])];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(OwnCases))]
    public Task Generated_tables_give_the_reference_result(string name) => CompareAsync(Results.Fixture("Reference"), Results.Fixture("Reference"), name);

    [Theory]
    [InlineData("calibrated-gs5-1992")]
    [InlineData("calibrated-gs5-2010")]
    [InlineData("gs5-1992")]
    [InlineData("gs5-2010")]
    [InlineData("forecast-gs5-1992")]
    [InlineData("forecast-gs5-2010")]
    [InlineData("forecast-houst-ahead")]
    public Task The_papers_panels_give_the_reference_result(string name) => CompareAsync(TestData.External("../reference/expected"), TestData.External(".."), name);

    [Fact]
    public async Task Published_FRED_MD_works_with_no_flags_and_reports_each_change()
    {
        var result = await _scratch.Json("analyze", TestData.External("fred/fred-md-2021-11.csv"), "--target", "GS5");
        var changes = result["warnings"].AsArray().ToLookup(warning => (string)warning["code"], warning => (string)warning["message"]);
        Assert.Equal((752, 123, "serial", true), ((int)result["n"], (int)result["p"], (string)result["dependence"], (bool)result["test"]["reject"]));
        Assert.Contains("1959-01, 1959-02", Assert.Single(changes["leading-rows"]), StringComparison.Ordinal);
        Assert.Contains("ACOGNO, TWEXAFEGSMTHx, UMCSENTx", Assert.Single(changes["missing-column"]), StringComparison.Ordinal);
        Assert.Empty(changes["random-walk"]);
        Assert.Contains("PERMIT (10)", Assert.Single(changes["imputed"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Published_FRED_MD_gives_the_statistic_of_the_papers_panel()
    {
        var raw = await _scratch.Json("test", TestData.External("fred/fred-md-2021-11.csv"), "--target", "GS5", "--from", "2010-08", "--to", "2020-02", "--exclude", "GS1,GS10,NONBORRES");
        var panel = await _scratch.Json("test", TestData.External("fred/panel-2010-2020.csv"), "--target", "GS5", "--exclude", "GS1,GS10");
        Assert.Equal((double)panel["test"]["statistic"], (double)raw["test"]["statistic"], 1e-4);
        Assert.True((bool)raw["test"]["reject"]);
    }

    [Fact]
    public async Task Riboflavin_has_finite_intervals_despite_infeasible_columns()
    {
        var result = await _scratch.Json("analyze", TestData.External("riboflavin.csv"), "--target", "y", "--procedure", "paper");
        var coefficients = result["coefficients"].AsArray();
        Assert.Equal(4088, coefficients.Count);
        Assert.All(coefficients, c => Assert.True((double)c["simultaneous_lower"] < (double)c["lower"] && (double)c["lower"] < (double)c["upper"]));
        Assert.Contains(coefficients, c => (double)c["delta"] > (double)result["delta"]);
        Assert.DoesNotContain(result["warnings"].AsArray(), warning => (string)warning["code"] == "not-converged");
    }

    /// <summary>Every expected value, within the reference's own tolerances; its two bootstrap figures differ by sampling noise.</summary>
    private static IEnumerable<string> Differences(JsonNode expected, JsonNode actual) => (expected, actual) switch
    {
        (JsonObject members, JsonObject) => members.SelectMany(member => Differences(member.Value, actual[member.Key])),
        (JsonArray items, JsonArray others) when items.Count == others.Count => items.Zip(others).SelectMany(pair => Differences(pair.First, pair.Second)),
        (JsonValue, JsonValue) when expected.GetValueKind() == JsonValueKind.Number && Math.Abs((double)expected - (double)actual) <= Tolerance(expected) => [],
        _ => JsonNode.DeepEquals(expected, actual) ? [] : [$"{expected.GetPath()}: expected {expected}, got {actual}"],
    };

    private static double Tolerance(JsonNode expected) => expected.GetPath() switch
    {
        "$.test.critical_value" => 0.05 * (double)expected,
        "$.test.p_value" => Math.Min(0.04, (4 * Math.Sqrt((double)expected / 2000)) + 0.001),
        var path when path.Split('.')[^1] is "p_value" or "p_holm" or "p_adjusted" => 1e-3 * (double)expected,
        var path => Math.Max((1e-4 * Math.Abs((double)expected)) + 1e-9, path.EndsWith(".estimate", StringComparison.Ordinal) ? 1e-4 * (double)expected.Parent["std_error"] : 0),
    };

    private async Task CompareAsync(string expectedFolder, string dataFolder, string name)
    {
        var arguments = Directory.GetFiles(expectedFolder, "*.tsv").SelectMany(File.ReadLines)
            .Single(line => line.StartsWith(name + "\t", StringComparison.Ordinal)).Split('\t')[1].Split(' ');
        arguments[1] = Path.Combine(dataFolder, arguments[1]);
        Assert.Empty(Differences(JsonNode.Parse(File.ReadAllText(Path.Combine(expectedFolder, name + ".json"))), await _scratch.Json(arguments)));
    }
}
