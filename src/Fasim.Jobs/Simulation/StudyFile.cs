using Fasim.Core.Simulation;
using Fasim.IO.Storage;
using Tomlyn.Syntax;

namespace Fasim.Jobs.Simulation;

/// <summary>Reads a study from TOML. Every mistake is refused with its line, before any work starts.</summary>
internal static class StudyFile
{
    private const string Grid = "grid";
    private const string Predictors = "predictors";
    private const int DefaultReplications = 500;

    private static readonly string[] TableKeys = ["target", "exclude", "columns", "adjust", "unit", "event"];
    private static readonly string[] TopKeys =
        ["format", "study", "replications", Grid, .. StudyMethods.Keys, Predictors, .. TableKeys];

    /// <summary>Reads a study. A <paramref name="procedure"/> from the command line overrules the file's.</summary>
    public static Study Parse(string text, string file, Procedure? procedure = null)
    {
        var entries = TomlEntry.Parse(text, file);
        var format = entries.Find(entry => entry is { Table: "", Key: "format" })?.Int32() ?? Study.NewestFormat;
        StoredJson.RequireKnown(format, file, Study.NewestFormat);
        entries.ForEach(RequireKnown);
        RequireOnce(entries);

        var top = entries.Where(entry => entry is { Table: "", Key: not Grid }).ToDictionary(entry => entry.Key);
        var table = Table(top);
        var name = top.GetValueOrDefault("study")?.OneOf([.. StudyKind.All.Select(kind => kind.Name)]);
        var kind = StudyKind.All.FirstOrDefault(kind => kind.Name == name) ?? StudyKind.Coverage;

        // The paper's simulations only centre X, and assume independent rows. A real table is treated as an analysis treats it.
        var defaults = table is null ? new AnalysisOptions { Standardize = false, Dependence = Dependence.None } : new();
        defaults = defaults with { Procedure = format <= 1 ? Procedure.Paper : Procedure.Calibrated };
        var (methods, options) = StudyMethods.Read(kind, top, defaults, procedure);

        if (options is { Procedure: Procedure.Paper, FactorScores: FactorScores.Weighted })
        {
            throw top["factor_scores"].Error("the paper's procedure has only principal components. Remove this.");
        }

        if (kind == StudyKind.Shape && options.Procedure == Procedure.Paper)
        {
            throw top["study"].Error("the paper's procedure has no tests of the link's shape. Use the calibrated one.");
        }

        if (options.RobustFactors && (methods.Contains(StudyMethod.Fabtest) || options.FactorScores != FactorScores.Auto))
        {
            throw top["robust_factors"].Error("fabtest and factor_scores each have their own factors. Remove one.");
        }

        var sections = entries.Where(entry => entry is { Table: "", Key: Grid })
            .Select(header => entries.Where(entry => entry.Section == header.Section).ToDictionary(entry => entry.Key))
            .DefaultIfEmpty([])
            .ToList();
        var grids = sections.ConvertAll(section => Values(section, onTable: table is not null));
        var study = new Study(kind.Name, methods, Replications(top), options, grids[0])
        {
            Format = format,
            AssumesCalibrated = options.Procedure == Procedure.Calibrated && procedure is null && !StatesProcedure(top, kind),
            MoreGrids = grids[1..],
            Table = table,
        };
        var cells = grids.Sum(CellCount);
        if (cells > Study.MostCells)
        {
            var header = sections[0][Grid];
            throw header.Error($"the grid has {cells:N0} cells, and at most {Study.MostCells:N0} are allowed. Split the study.");
        }

        // The size of a real table is known only once it has been read.
        foreach (var (section, grid) in table is null ? sections.Zip(grids) : [])
        {
            RequirePossible(study, grid, key => section.GetValueOrDefault(key) ?? top.GetValueOrDefault(key) ?? section[Grid]);
        }

        return study;
    }

    /// <summary>A double, because the product may overflow an integer.</summary>
    private static double CellCount(Dictionary<string, string[]> grid) =>
        grid.Values.Aggregate(1.0, (cells, values) => cells * values.Length);

    private static bool StatesProcedure(Dictionary<string, TomlEntry> top, StudyKind kind) =>
        top.Keys.Any(key => key is "format" or "procedure" or Predictors || (key == "methods" && kind == StudyKind.Coverage));

    private static void RequireKnown(TomlEntry entry)
    {
        string[] gridKeys = [.. GridKey.All.Select(key => key.Name)];
        var inGrid = entry.Table == Grid;
        var (known, other) = inGrid ? (gridKeys, TopKeys) : (TopKeys, gridKeys);
        if (!known.Contains(entry.Key))
        {
            var otherPlace = inGrid ? "above [grid]" : "under [grid]";
            var hint = other.Contains(entry.Key) ? $" Move it {otherPlace}." : NearestName.Suggest(entry.Key, known);
            var advice = hint.Length > 0 ? hint : $" The keys here are {string.Join(", ", known)}.";
            throw entry.Error($"unknown key \"{entry.Key}\".{advice}");
        }

        if ((entry.Key == Grid) != (entry.Value is TableSyntaxBase))
        {
            throw entry.Error(entry.Key == Grid
                ? "write the grid as a [grid] section, with one key on each line."
                : $"{entry.Key} is not a section. Write {entry.Key} = ….");
        }
    }

    private static void RequireOnce(List<TomlEntry> entries)
    {
        // standardize and no_standardize are one setting.
        var settings = entries.GroupBy(entry => (entry.Section, entry.Key.Replace("no_", "", StringComparison.Ordinal)));
        if (settings.FirstOrDefault(same => same.Count() > 1)?.Last() is { } repeated)
        {
            throw repeated.Error($"{repeated.Key} is set twice. Remove one.");
        }
    }

    private static void RequirePossible(Study study, Dictionary<string, string[]> grid, Func<string, TomlEntry> entryOf)
    {
        foreach (var cell in Study.CellsOf(grid))
        {
            if (StudyRules.Fault(study, cell) is var (key, rule))
            {
                var value = StudyRules.Value(study, cell, key);
                throw entryOf(key).Error($"{key} = {value} makes an impossible design: it must be {rule}.");
            }
        }
    }

    private static int Replications(Dictionary<string, TomlEntry> top) => top.GetValueOrDefault("replications") switch
    {
        null => DefaultReplications,
        var entry when entry.Int32() is >= 1 and <= Study.MostReplications => entry.Int32(),
        var entry => throw entry.ErrorExpecting($"between 1 and {Study.MostReplications:N0}"),
    };

    private static StudyTable? Table(Dictionary<string, TomlEntry> top)
    {
        if (!top.TryGetValue(Predictors, out var predictors))
        {
            if (TableKeys.FirstOrDefault(top.ContainsKey) is { } stray)
            {
                throw top[stray].Error($"{stray} is about a real table. Add {Predictors} = \"FILE\", or remove it.");
            }

            return null;
        }

        var columns = top.GetValueOrDefault("columns")?.Int32();
        if (columns < 1)
        {
            throw top["columns"].ErrorExpecting("1 or more");
        }

        var excluded = top.GetValueOrDefault("exclude")?.DistinctValues(item => item.Name()) ?? [];
        return new(top.GetValueOrDefault("target")?.Name(), new() { Exclude = excluded }, columns, PowerCurve: false)
        {
            Location = predictors.Name(),
            Design = new()
            {
                Adjust = top.GetValueOrDefault("adjust")?.DistinctValues(item => item.Name()) ?? [],
                Unit = top.GetValueOrDefault("unit")?.Name(),
                Event = top.GetValueOrDefault("event")?.Name(),
            },
        };
    }

    private static Dictionary<string, string[]> Values(Dictionary<string, TomlEntry> section, bool onTable)
    {
        var lists = section.Values.Where(entry => entry.Key != Grid).ToList();
        if (onTable && lists.Find(entry => GridKey.Named(entry.Key).OnTable != TableRole.Free) is { } refused)
        {
            throw refused.Error($"{refused.Key} shapes simulated predictors, and this study has real ones. Remove it.");
        }

        if (section.ContainsKey("effects") && lists.Find(entry => entry.Key is "s" or "omega") is { } replaced)
        {
            throw replaced.Error($"effects takes the place of {replaced.Key}. Remove one, or give them grids of their own.");
        }

        return lists.ToDictionary(entry => entry.Key, entry => entry.DistinctValues(GridValue));
    }

    private static string GridValue(TomlEntry item)
    {
        var key = GridKey.Named(item.Key);
        if (key.IsText == item.IsText && key.Set(SimulationDesign.Default, item.Text) is { } design)
        {
            return key.Text(design);
        }

        var hint = key.IsText ? key.Hint(item.Text) : item.QuoteHint();
        throw item.ErrorExpecting(key.Expected, hint);
    }
}
