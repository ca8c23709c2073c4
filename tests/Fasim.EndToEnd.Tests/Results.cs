using System.Globalization;
using System.Text.Json.Nodes;

namespace Fasim.EndToEnd.Tests;

/// <summary>Runs fasim and reads what it wrote.</summary>
internal static class Results
{
    private const double Alpha = 0.05;

    private static readonly string Fixtures = Path.Combine(TestData.Repository, "tests", "Fasim.EndToEnd.Tests", "Fixtures");

    public static string Sample { get; } = Path.Combine(TestData.Repository, "examples", "sample.csv");

    public static string Study { get; } = Path.Combine(TestData.Repository, "examples", "study");

    public static string Fixture(string path) => Path.Combine(Fixtures, path);

    public static Task<Outcome> Run(this Scratch scratch, params string[] arguments) => FasimCommand.RunAsync(scratch, arguments);

    public static async Task<JsonNode> Json(this Scratch scratch, params string[] arguments)
    {
        var outcome = await scratch.Run([.. arguments, "--json"]);
        return JsonNode.Parse(outcome.Succeeded().Output);
    }

    public static JsonNode ReadJson(this Scratch scratch, string file) => JsonNode.Parse(File.ReadAllText(scratch[file]));

    /// <summary>The rows of a CSV text that has no quoted cell.</summary>
    public static List<Dictionary<string, string>> Rows(string csv)
    {
        var lines = csv.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => line.Split(','))
            .ToList();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static List<Dictionary<string, string>> ReadRows(this Scratch scratch, string file) =>
        Rows(File.ReadAllText(scratch[file]));

    public static double Number(this string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static IEnumerable<string> Found(JsonNode result) =>
        result["coefficients"].AsArray().Where(c => (double?)c["p_holm"] <= Alpha).Select(c => (string)c["name"]);

    public static string Warning(JsonNode result, string code) =>
        (string)result["warnings"].AsArray().Single(warning => (string)warning["code"] == code)["message"];

    /// <summary>Asserts exit code 2, one message with the given words, and no results.</summary>
    public static void Refused(this Outcome outcome, Scratch scratch, params string[] words)
    {
        Assert.True(outcome.ExitCode == 2, $"exit code {outcome.ExitCode}\n{outcome.Error}");
        var message = Assert.Single(outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.StartsWith("error: ", message, StringComparison.Ordinal);
        Assert.All(words, word => Assert.Contains(word, outcome.Error, StringComparison.Ordinal));
        Assert.Empty(outcome.Output);
        Assert.False(Directory.Exists(scratch["fasim-results"]));
    }
}
