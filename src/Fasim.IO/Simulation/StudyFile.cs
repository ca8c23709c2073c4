using System.Text.RegularExpressions;
using Fasim.Core;
using Fasim.Core.Adequacy;
using Fasim.Core.Preparation;
using Fasim.Core.Simulation;
using Fasim.IO.Storage;
using Tomlyn.Syntax;

namespace Fasim.IO.Simulation;

/// <summary>Reads a study from TOML. Every mistake is refused with its line, before any work starts.</summary>
internal static partial class StudyFile
{
    private const string Grid = "grid";

    private static readonly string[] OwnKeys = ["format", "study", "methods", "replications", Grid];
    private static readonly string[] CommonFlags = ["seed", "factors", "standardize", "no_standardize", "dependence", "lambda"];

    private static readonly Dictionary<string, Func<AnalysisOptions, TomlEntry, AnalysisOptions>> Flags = new()
    {
        ["seed"] = (options, entry) => options with { Seed = entry.Integer() },
        ["factors"] = (options, entry) => options with { Factors = entry.Count() },
        ["standardize"] = (options, entry) => options with { Standardize = entry.Truth() },
        ["no_standardize"] = (options, entry) => options with { Standardize = !entry.Truth() },
        ["dependence"] = (options, entry) => options with { Dependence = entry.Choice<Dependence>() },
        ["lambda"] = (options, entry) => options with { Lambda = entry.Number() },
        ["delta"] = (options, entry) => options with { Delta = entry.Number() },
        ["alpha"] = (options, entry) => options with { Alpha = entry.Number() },
        ["bootstrap"] = (options, entry) => options with { Bootstrap = entry.Count() },
        ["studentize"] = (options, entry) => options with { Studentize = entry.Truth() },
        ["multiplier"] = (options, entry) => options with { Multiplier = entry.Choice<Multiplier>() },
    };

    public static Study Parse(string text, string file)
    {
        var entries = TomlEntry.Parse(text, file);
        if (entries.Find(entry => entry is { Table: "", Key: "format" }) is { } format)
        {
            StoredJson.RequireKnown(format.Count(), file);
        }

        entries.ForEach(RequireKnown);
        if (entries.GroupBy(entry => (entry.Table, entry.Key.Replace("no_", "", StringComparison.Ordinal))).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw repeated.Last().Error($"{repeated.Last().Key} is set twice. Remove one.");
        }

        var top = entries.Where(entry => entry.Table == "").ToDictionary(entry => entry.Key);
        var grid = entries.Where(entry => entry.Table == Grid).ToDictionary(entry => entry.Key);
        var name = top.GetValueOrDefault("study")?.OneOf([.. StudyKind.All.Select(kind => kind.Name)]);
        var kind = StudyKind.All.FirstOrDefault(kind => kind.Name == name) ?? StudyKind.Coverage;
        var study = new Study(
            kind.Name,
            top.TryGetValue("methods", out var methods) ? Distinct(methods, item => item.OneOf(kind.Methods)) : kind == StudyKind.Coverage ? ["refit", "scaled"] : kind.Methods,
            top.TryGetValue("replications", out var replications) ? replications.Count() : 500,
            Options(kind, top),
            grid.ToDictionary(pair => pair.Key, pair => Distinct(pair.Value, GridValue)));
        if (study.Replications is < 1 or > Study.MostReplications)
        {
            throw replications!.IsNot($"between 1 and {Study.MostReplications:N0}");
        }

        if (study.Grid.Values.Aggregate(1.0, (cells, values) => cells * values.Length) is > Study.MostCells and var cells)
        {
            throw top[Grid].Error($"the grid has {cells:N0} cells, and at most {Study.MostCells:N0} are allowed. Split the study.");
        }

        foreach (var cell in study.Cells())
        {
            if ((cell.Fault() ?? Fault(study, cell)) is var (key, rule))
            {
                // The key at fault may have been left at its default.
                var value = key == "factors" ? top[key].Text : GridKey.Named(key).Text(cell);
                throw (grid.GetValueOrDefault(key) ?? top.GetValueOrDefault(key) ?? top[Grid]).Error($"{key} = {value} makes an impossible design: it must be {rule}.");
            }
        }

        return study;
    }

    private static void RequireKnown(TomlEntry entry)
    {
        string[] gridKeys = [.. GridKey.All.Select(key => key.Name)], topKeys = [.. OwnKeys, .. Flags.Keys];
        var (known, other, move) = entry.Table == Grid ? (gridKeys, topKeys, "above [grid]") : (topKeys, gridKeys, "under [grid]");
        if (!known.Contains(entry.Key))
        {
            var hint = other.Contains(entry.Key) ? $" Move it {move}." : Spelling.Suggest(entry.Key, known);
            throw entry.Error($"unknown key \"{entry.Key}\".{(hint.Length > 0 ? hint : $" The keys here are {string.Join(", ", known)}.")}");
        }

        if ((entry.Key == Grid) != (entry.Value is TableSyntax))
        {
            throw entry.Error(entry.Key == Grid ? "write the grid as a [grid] section, with one key on each line." : $"{entry.Key} is not a section. Write {entry.Key} = ….");
        }
    }

    /// <summary>The paper's simulations only centre X, and assume independent rows.</summary>
    private static AnalysisOptions Options(StudyKind kind, Dictionary<string, TomlEntry> top)
    {
        var options = new AnalysisOptions { Standardize = false, Dependence = Dependence.None };
        var flags = top.Values.Where(entry => Flags.ContainsKey(entry.Key)).ToList();
        foreach (var entry in flags)
        {
            options = CommonFlags.Contains(entry.Key) || kind.Flags.Contains(entry.Key)
                ? Flags[entry.Key](options, entry)
                : throw entry.Error($"{entry.Key} has no effect on a study of {kind.Name}. Remove it.");
        }

        try
        {
            return options.Validated();
        }
        catch (InputException error) when (FlagInMessage().Match(error.Message) is { Success: true } flag)
        {
            throw (top.GetValueOrDefault(flag.Groups[1].Value) ?? top["alpha"]).Error($"{flag.Groups[1].Value} = {error.Message[flag.Length..]}");
        }
    }

    private static string[] Distinct(TomlEntry list, Func<TomlEntry, string> read)
    {
        var values = Array.ConvertAll(list.Items, item => read(item));
        return values.Length == 0 ? throw list.Error($"{list.Key} is empty. List at least one value, or remove it.")
            : values.GroupBy(value => value).FirstOrDefault(same => same.Count() > 1) is { } repeated ? throw list.Error($"{list.Key} lists {repeated.Key} twice. Remove one.")
            : values;
    }

    private static string GridValue(TomlEntry item)
    {
        var key = GridKey.Named(item.Key);
        return key.IsText == item.IsText && key.Set(SimulationDesign.Default, item.Text) is { } design
            ? key.Text(design)
            : throw item.IsNot(key.Expected, key.IsText ? Spelling.Suggest(item.Text, key.Placeholder.Split('|')) : item.QuoteHint());
    }

    /// <summary>What a study needs of a design, beyond being one.</summary>
    private static (string Key, string Rule)? Fault(Study study, SimulationDesign cell) =>
        cell.X.N < CleanData.LeastRows ? ("n", $"{CleanData.LeastRows} or more")
        : cell.X.K > CleanData.MostFactors(cell.X.N, cell.X.P) ? ("k", $"below p and at most n − 3, where p is {cell.X.P} and n is {cell.X.N}")
        : study.Method.Factors > CleanData.MostFactors(cell.X.N, cell.X.P) ? ("factors", $"below p and at most n − 3, where p is {cell.X.P} and n is {cell.X.N}")
        : study.Methods.Contains("fabtest") && !RefittedVariance.Suffice(cell.X.N, study.Method.Factors ?? cell.X.K) ? ("n", "larger, for FabTest to split the rows in two")
        : study.Measures() == StudyKind.Accuracy && (cell.Y.S == 0 || cell.Y.Omega == 0) ? (cell.Y.S == 0 ? "s" : "omega", "nonzero, because errors are relative to the true coefficients")
        : null;

    [GeneratedRegex(@"^--(\w+) ")]
    private static partial Regex FlagInMessage();
}
