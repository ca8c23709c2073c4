using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fasim.EndToEnd.Tests;

/// <summary>The program against an independent implementation, and on published data.</summary>
public sealed class ReferenceTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> OwnCases =>
        [.. File.ReadLines(Results.Fixture("Reference/cases.tsv")).Select(line => ParseCase(line).Name)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(OwnCases))]
    public Task Generated_tables_give_the_reference_result(string name) =>
        CompareAsync(Results.Fixture("Reference"), Results.Fixture("Reference"), name);

    [Theory]
    [InlineData("calibrated-gs5-1992")]
    [InlineData("calibrated-gs5-2010")]
    [InlineData("gs5-1992")]
    [InlineData("gs5-2010")]
    [InlineData("forecast-gs5-1992")]
    [InlineData("forecast-gs5-2010")]
    [InlineData("forecast-houst-ahead")]
    public Task The_papers_panels_give_the_reference_result(string name) =>
        CompareAsync(TestData.External("../reference/expected"), TestData.External(".."), name);

    [Theory]
    [InlineData("signals-region")]
    [InlineData("signals-gs5")]
    [InlineData("signals-paired")]
    [InlineData("signals-countries")]
    [InlineData("signals-censored")]
    public Task A_region_panels_pairs_and_censored_times_give_the_reference_signals(string name) =>
        CompareAsync(TestData.External("../reference/expected"), TestData.External(".."), name);

    [Fact]
    public Task Covariates_and_groups_give_the_result_of_a_second_reference() =>
        CompareAsync(TestData.External("../reference/expected"), TestData.External(".."), "calibrated-adjusted");

    [Fact]
    public async Task Published_FRED_MD_works_with_no_flags_and_reports_each_change()
    {
        var result = await _scratch.Json("analyze", TestData.External("fred/fred-md-2021-11.csv"), "--target", "GS5");
        var changes = result["warnings"].AsArray().ToLookup(each => (string)each["code"], each => (string)each["message"]);
        Assert.Equal((752, 123), ((int)result["n"], (int)result["p"]));
        Assert.Equal("serial", (string)result["dependence"]);
        Assert.True((bool)result["test"]["reject"]);
        Assert.Contains("1959-01, 1959-02", Assert.Single(changes["leading-rows"]), StringComparison.Ordinal);
        Assert.Contains("ACOGNO, TWEXAFEGSMTHx, UMCSENTx", Assert.Single(changes["missing-column"]), StringComparison.Ordinal);
        Assert.Empty(changes["random-walk"]);
        Assert.Contains("PERMIT (10)", Assert.Single(changes["imputed"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Published_FRED_MD_gives_the_statistic_of_the_papers_panel()
    {
        var rawFile = TestData.External("fred/fred-md-2021-11.csv");
        string[] period = ["--from", "2010-08", "--to", "2020-02"];
        var raw = await _scratch.Json(["test", rawFile, "--target", "GS5", .. period, "--exclude", "GS1,GS10,NONBORRES"]);
        var panelFile = TestData.External("fred/panel-2010-2020.csv");
        var panel = await _scratch.Json("test", panelFile, "--target", "GS5", "--exclude", "GS1,GS10");
        Assert.Equal((double)panel["test"]["statistic"], (double)raw["test"]["statistic"], 1e-4);
        Assert.True((bool)raw["test"]["reject"]);
    }

    [Fact]
    public async Task Riboflavin_has_finite_intervals_despite_infeasible_columns()
    {
        var result = await _scratch.Json("analyze", TestData.External("riboflavin.csv"), "--target", "y", "--procedure", "paper");
        var coefficients = result["coefficients"].AsArray();
        Assert.Equal(4088, coefficients.Count);
        Assert.All(coefficients, c => Assert.True((double)c["simultaneous_lower"] < (double)c["lower"]));
        Assert.All(coefficients, c => Assert.True((double)c["lower"] < (double)c["upper"]));
        Assert.Contains(coefficients, c => (double)c["delta"] > (double)result["delta"]);
        Assert.DoesNotContain(result["warnings"].AsArray(), warning => (string)warning["code"] == "not-converged");
    }

    /// <summary>A message for each expected value that is missing or differs by more than its tolerance.</summary>
    private static IEnumerable<string> Differences(JsonNode expected, JsonNode actual) => (expected, actual) switch
    {
        (JsonObject members, JsonObject) => members.SelectMany(member => Differences(member.Value, actual[member.Key])),
        (JsonArray items, JsonArray others) when items.Count == others.Count =>
            items.Zip(others).SelectMany(pair => Differences(pair.First, pair.Second)),
        (JsonValue, JsonValue) when IsCloseNumber(expected, actual) => [],
        _ => JsonNode.DeepEquals(expected, actual) ? [] : [$"{expected.GetPath()}: expected {expected}, got {actual}"],
    };

    private static bool IsCloseNumber(JsonNode expected, JsonNode actual) =>
        expected.GetValueKind() == JsonValueKind.Number && Math.Abs((double)expected - (double)actual) <= Tolerance(expected);

    /// <summary>The reference's own tolerances. The test's critical value and p-value differ by the bootstrap's noise.</summary>
    private static double Tolerance(JsonNode expected)
    {
        const int BootstrapDraws = 2000;
        const double Relative = 1e-4;
        const double Absolute = 1e-9;
        const double RelativeForPValues = 1e-3;
        const double RelativeForCriticalValue = 0.05;
        var value = (double)expected;
        var path = expected.GetPath();
        var general = (Relative * Math.Abs(value)) + Absolute;
        return path switch
        {
            "$.test.critical_value" => RelativeForCriticalValue * value,
            "$.test.p_value" or "$.shape.symmetric.p_value" => Math.Min(0.04, (4 * Math.Sqrt(value / BootstrapDraws)) + 0.001),
            _ => path.Split('.')[^1] switch
            {
                "p_value" or "p_holm" or "p_adjusted" or "p_marginal" or "p_mixed" => RelativeForPValues * value,
                "estimate" => Math.Max(general, Relative * (double)expected.Parent["std_error"]),
                _ => general,
            },
        };
    }

    /// <summary>A line in a list of cases has a name, a tab and a command.</summary>
    private static (string Name, string Command) ParseCase(string line)
    {
        var fields = line.Split('\t');
        return (Name: fields[0], Command: fields[1]);
    }

    private async Task CompareAsync(string expectedFolder, string dataFolder, string name)
    {
        var line = Directory.GetFiles(expectedFolder, "*.tsv")
            .SelectMany(File.ReadLines)
            .Single(line => line.StartsWith(name + "\t", StringComparison.Ordinal));
        var arguments = Array.ConvertAll(
            ParseCase(line).Command.Split(' '),
            word => word.Contains(".csv", StringComparison.Ordinal) ? Path.Combine(dataFolder, word) : word);
        var expected = JsonNode.Parse(File.ReadAllText(Path.Combine(expectedFolder, name + ".json")));
        Assert.Empty(Differences(expected, await _scratch.Json(arguments)));
        if (arguments[0] == "scan")
        {
            Assert.Empty(Differences(expected, await _scratch.Json(["analyze", .. arguments[1..]])));
        }
    }
}
