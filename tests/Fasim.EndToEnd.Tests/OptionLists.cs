using System.Text.Json;
using System.Text.RegularExpressions;

namespace Fasim.EndToEnd.Tests;

/// <summary>The lists of options in Python, R and the manual, from the output of <c>fasim describe</c>.</summary>
internal sealed class OptionLists(string described)
{
    private static readonly JsonSerializerOptions SnakeCase = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    // The commands that the packages have functions for.
    private static readonly string[] Functions = ["scan", "analyze", "test", "check", "forecast", "simulate", "predict"];

    // A flag belongs to the first topic whose commands all take it. Each command's other flags follow, under its name.
    private static readonly (string Name, string Title, string[] Commands)[] SharedTopics =
    [
        ("run", "Running a job", ["scan", "simulate"]),
        ("read", "Reading a table", ["scan", "predict", "prepare"]),
        ("model", "The response and the model", ["scan"]),
        ("inference", "Tests", ["analyze", "test"]),
    ];

    // The keywords for which Python takes more than the command line does.
    private static readonly Dictionary<string, string> WiderTypes = new()
    {
        ["--samples"] = "pd.DataFrame | Location | Sequence[pd.DataFrame | Location]",
        ["--groups"] = "Mapping[str, Sequence[str]] | Location",
        ["--case"] = "str | float",
        ["--header-row"] = "int | range | str",
        ["--samples-header-row"] = "int | range | str",
        ["--sheet"] = "str | int",
        ["--na"] = "str | float | Sequence[str | float]",
        ["--since"] = "pd.DataFrame | Location",
        ["--quantiles"] = "float | str | Sequence[float]",
        ["--horizon"] = "int | range | str",
    };

    private readonly Description _program = JsonSerializer.Deserialize<Description>(described, SnakeCase);

    private ILookup<string, Flag> Topics => field ??= _program.Flags.ToLookup(flag =>
        SharedTopics.FirstOrDefault(topic => topic.Commands.All(flag.Commands.Contains)).Name ?? flag.Commands[0]);

    /// <summary>The lines that belong between <c>describe:REGION</c> and <c>/describe</c> in each file.</summary>
    public IEnumerable<(string File, string Region, IEnumerable<string> Lines)> Regions()
    {
        string[] explained = ["run", "model", "inference", "analyze"];
        return
        [
            ("python/src/fasim/_options.py", "keywords", PythonKeywords()),
            ("r/R/arguments.R", "names", RNames()),
            ("r/man/fasim-arguments.Rd", "sections", RSections()),
            .. explained.Select(topic => ("docs/commands.md", topic, ExplainedTable(Topics[topic]))),
            ("docs/commands.md", "others", BriefTable(Topics.Where(topic => !explained.Contains(topic.Key)))),
            ("docs/forecasts.md", "forecasters", ForecasterTable()),
        ];
    }

    private static string Quoted(IEnumerable<string> words) => string.Join(", ", words.Distinct().Select(word => $"\"{word}\""));

    private static string PythonField(Flag flag)
    {
        var type = WiderTypes.GetValueOrDefault(flag.Name) ?? flag.Kind switch
        {
            "switch" => "bool",
            "number" => flag.Integer ? "int" : "float",
            "choice" => $"Literal[{Quoted(flag.Value.Split('|'))}]",
            "texts" => "Names",
            _ => flag.IsPath ? "Location" : flag.Value == "DATE" ? "Date" : "str",
        };
        return $"    {flag.Argument}{(flag.Argument is "lambda" or "from" ? "_" : "")}: {type}";
    }

    private static string RItem(Flag flag)
    {
        var negation = flag.Name.StartsWith("--no-", StringComparison.Ordinal) ? @"\code{FALSE}: " : "";
        var choices = flag.Kind == "choice" ? $" One of {Quoted(flag.Value.Split('|'))}." : "";
        var fallback = flag.Default is null || flag.Name == "--out" ? "" : $" Default: {flag.Default}.";
        var escaped = Regex.Replace(flag.Help + choices + fallback, @"[%\\{}]", @"\$0").Replace("√", "sqrt");
        var text = Regex.Replace(escaped, "--[a-z-]+", name => $@"\code{{{Flag.ArgumentOf(name.Value)}}}");
        return $@"  \item{{\code{{{flag.Argument}}}}}{{{negation}{text}}}";
    }

    private static IEnumerable<string> ExplainedTable(IEnumerable<Flag> flags) =>
    [
        "| flag | default | meaning |",
        "|---|---|---|",
        .. from flag in flags
           let choices = flag.Kind == "choice" ? " " + flag.Value.Replace("|", @"\|") : ""
           select $"| `{flag.Name}{choices}` | {flag.Default} | {Regex.Replace(flag.Help, @"--[a-z-]+|\w+\*", "`$0`")} |",
    ];

    private static IEnumerable<string> BriefTable(IEnumerable<IGrouping<string, Flag>> topics) =>
    [
        "| for | flags (defaults) |",
        "|---|---|",
        .. from topic in topics
           let title = SharedTopics.FirstOrDefault(shared => shared.Name == topic.Key).Title ?? $"`{topic.Key}`"
           let flags = topic.Select(flag => $"`{flag.Name}`{(flag.Default is null ? "" : $" ({flag.Default})")}")
           select $"| {title} | {string.Join(", ", flags)} |",
    ];

    private IEnumerable<string> ForecasterTable() =>
    [
        "| method | horizons | prediction |",
        "|---|---|---|",
        .. _program.Forecasters.Select(method => $"| `{method.Name}` | {(method.OwnPast ? "h≥1" : "all")} | {method.Help} |"),
    ];

    private IEnumerable<string> PythonKeywords()
    {
        (string Name, Flag[] Flags)[] bases = [("RunOptions", [.. Topics["run"]]), ("ReadOptions", [.. Topics["read"]])];
        var classes = Functions.SelectMany(command =>
        {
            // scan_traits and analyze_traits stand for --all-targets.
            var flags = _program.Flags.Where(flag => flag.Commands.Contains(command)).ToList();
            flags.RemoveAll(flag => flag.Name == "--all-targets" && command != "forecast");
            var parents = bases.Where(parent => parent.Flags.All(flags.Contains)).ToList();
            var name = $"{char.ToUpperInvariant(command[0])}{command[1..]}Options";
            return Class(name, parents.Select(parent => parent.Name), flags.Except(parents.SelectMany(parent => parent.Flags)));
        });
        return
        [
            $"PRINTING = frozenset({{{Arguments(flag => flag.Printing)}}})",
            .. bases.SelectMany(parent => Class(parent.Name, ["TypedDict"], parent.Flags)),
            .. classes,
        ];

        static string[] Class(string name, IEnumerable<string> parents, IEnumerable<Flag> flags) =>
        [
            "",
            "",
            $"class {name}({string.Join(", ", parents)}, total=False):",
            .. flags.Where(flag => flag.IsKeyword).Select(PythonField),
        ];
    }

    private IEnumerable<string> RNames() =>
    [
        $"printing_arguments <- c({Arguments(flag => flag.Printing)})",
        $"path_arguments <- c({Arguments(flag => flag.IsPath && flag.Commands.Intersect(Functions).Any())})",
    ];

    private IEnumerable<string> RSections() =>
        from topic in SharedTopics.Concat(Functions.Select(name => (Name: name, Title: $"For {name}", Commands: Functions)))
        let items = Topics[topic.Name].Where(flag => flag.IsKeyword).Select(RItem).ToList()
        where items.Count > 0
        from line in items.Prepend($@"\section{{{topic.Title}}}{{\describe{{").Append("}}")
        select line;

    private string Arguments(Func<Flag, bool> chosen) => Quoted(_program.Flags.Where(chosen).Select(flag => flag.Argument));

    internal sealed record Description(Flag[] Flags, Forecaster[] Forecasters);

    internal sealed record Forecaster(string Name, string Help, bool OwnPast);

    internal sealed record Flag(
        string Name,
        string Kind,
        string Value,
        string Help,
        string Default,
        bool Integer,
        bool Printing,
        string[] Commands)
    {
        public string Argument => ArgumentOf(Name);

        public bool IsPath => Value is "FILE" or "DIR";

        /// <summary>The functions name their target themselves, and predictions are returned, not written.</summary>
        public bool IsKeyword => !Printing && Name != "--target" && !(Name == "--out" && Commands is ["predict"]);

        public static string ArgumentOf(string flag) => Regex.Replace(flag, "^--(no-)?", "").Replace('-', '_');
    }
}
