using System.Text.Json;
using Fasim.Client.Commands;
using Fasim.Client.Output;
using Fasim.Core;
using Fasim.IO.Messages;
using Fasim.Jobs;

namespace Fasim.EndToEnd.Tests;

/// <summary>The Python and R packages get arguments in place of flags, and a user's own text as it is.</summary>
public sealed class ArgumentTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(true, "`lambda_=0.5` `link=\"ls\"` `standardize=False` `transpose=True` `keep=\"a\\\"b\"`")]
    [InlineData(false, "`lambda = 0.5` `link = \"ls\"` `standardize = FALSE` `transpose = TRUE` `keep = \"a\\\"b\"`")]
    public void Stored_options_are_spelled_by_each_caller(bool isPython, string expected)
    {
        object[] parts =
        [
            new OptionRef(nameof(AnalysisOptions.Lambda), 0.5),
            OptionRef.Set(LinkLoss.Ls),
            OptionRef.NoStandardizing,
            Opt.Transpose,
            Opt.Keep.Naming("a\"b"),
            Opt.Samples.Taking("FILE"),
            Opt.Noun,
            "--alpha",
        ];
        var text = StoredMessages.Decode(StoredMessages.Encode(OptionText.Join(parts, " ")));
        var spelling = new ArgumentSpelling(isPython, CommandTree.Build());

        Assert.Equal(
            "--lambda 0.5 --link ls --no-standardize --transpose --keep 'a\"b' --samples FILE flag --alpha",
            text.ToString());
        Assert.Equal($"{expected} `samples` argument --alpha", spelling.Spell(text));
    }

    [Theory]
    [InlineData("analyze", "y")]
    [InlineData("analyze", "y,x1")]
    [InlineData("forecast", "y", "--window", "40", "--horizon", "0", "--compare", "none")]
    public async Task A_warning_has_flags_only_in_the_files(string command, string target, params string[] rest)
    {
        var outcome = await RunAsync([command, "t.csv", "--target", target, "--out", "out", .. rest]);
        outcome.Succeeded();

        const string ForPython = "`na=\"-999\"`";
        var warnings = outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));
        Assert.Contains(ForPython, MissingCode(warnings), StringComparison.Ordinal);
        Assert.EndsWith($"\"--alpha\" (2 times; if so, pass {ForPython}).", MissingCodeIn("package"), StringComparison.Ordinal);
        Assert.EndsWith("\"--alpha\" (2 times; if so, pass --na -999).", MissingCodeIn("out"), StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(_scratch.Root, "messages.*", SearchOption.AllDirectories));

        string MissingCodeIn(string folder) => MissingCode(
            JsonElement.Parse(File.ReadAllText(_scratch[$"{folder}/result.json"])).GetProperty("warnings").EnumerateArray());

        static string MissingCode(IEnumerable<JsonElement> warnings) => warnings
            .Single(warning => warning.GetProperty("code").GetString() == "missing-code")
            .GetProperty("message")
            .GetString();
    }

    [Theory]
    [InlineData("no column is named \"--beta\", which `exclude` names", "analyze", "--target=y", "--exclude=--beta")]
    [InlineData("`case` names", "analyze", "--target=group", "--case=c")]
    [InlineData("Choose another with `id_column`. Dropped 59 samples", "analyze", "--target=y", "--samples=s.csv")]
    [InlineData("or pass `window=30`", "forecast", "--target=y", "--window=500")]
    [InlineData("`alpha=\"x\"` is not a number such as 0.05.", "analyze", "--target=y", "--alpha=x")]
    public async Task A_refusal_has_arguments_for_a_package(string expected, string command, params string[] flags)
    {
        var outcome = await RunAsync([command, "t.csv", .. flags]);

        Assert.Equal(2, outcome.ExitCode);
        var message = JsonElement.Parse(outcome.Error.TrimEnd().Split('\n')[^1]).GetProperty("message").GetString();
        Assert.Contains(expected, message, StringComparison.Ordinal);
        Assert.DoesNotContain("--help", message, StringComparison.Ordinal);
    }

    private Task<Outcome> RunAsync(string[] arguments)
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 61).Select(row =>
            $"{row + 1},{Next()},{Next()},{Next()},{Next()},{Next()},{(row is 7 or 9 ? -999 : Next())},{"ab"[row % 2]}\n");
        _scratch.Write("t.csv", "id,y,x1,x2,x3,x4,--alpha,group\n" + string.Concat(rows));
        _scratch.Write("s.csv", "label,number\nzz,1\nyy,2\n");
        var start = FasimProcess.StartInfo(_scratch, arguments);
        start.Environment["FASIM_EXCHANGE"] = Directory.CreateDirectory(_scratch["package"]).FullName;
        start.Environment["FASIM_CALLER"] = "python";
        return FasimProcess.RunAsync(start);

        double Next() => Math.Round(random.NextDouble(), 4);
    }
}
