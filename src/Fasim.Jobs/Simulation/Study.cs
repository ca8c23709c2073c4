using System.Globalization;
using System.Text.Json.Serialization;
using Fasim.Core.Inference;
using Fasim.Core.Simulation;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Simulation;

/// <summary>The real table of a study.</summary>
/// <param name="Target">The table's own response, which is no predictor, and which the simulated ones imitate.</param>
/// <param name="Data">How to read the table.</param>
/// <param name="Columns">How many of its most variable predictors to keep; null for all.</param>
/// <param name="PowerCurve">Whether ω runs over sizes that suit the table, from no power to full power.</param>
internal sealed record StudyTable(string? Target, ReadOptions Data, int? Columns, bool PowerCurve)
{
    /// <summary>The covariates, the units and the events.</summary>
    public DesignColumns Design { get; init => field = value ?? new(); } = new();

    /// <summary>Where the table is. A job knows it by its content instead.</summary>
    [JsonIgnore]
    public string Location { get; init; } = "";
}

/// <summary>A simulation study that has been checked. It is stored as a job's options.</summary>
/// <param name="Kind">The name of its <see cref="StudyKind"/>.</param>
/// <param name="Methods">The methods to compare.</param>
/// <param name="Replications">For each cell.</param>
/// <param name="Method">The method flags, and the seed.</param>
/// <param name="Grid">The values of each grid key that the study names.</param>
internal sealed record Study(
    string Kind,
    string[] Methods,
    int Replications,
    AnalysisOptions Method,
    Dictionary<string, string[]> Grid)
{
    public const int MostCells = 10_000;
    public const int MostReplications = 100_000_000;

    /// <summary>The newest format of study files. Format 1 differs in its defaults: it runs the paper's procedure.</summary>
    public const int NewestFormat = 2;

    // The sizes of a power curve, as multiples of the effect that would be found half of the time on ideal data.
    private static readonly double[] CurveMultiples = [0, 0.5, 1, 1.5, 2, 3, 4, 6];

    /// <summary>The format of the study's file.</summary>
    public int Format { get; init; }

    /// <summary>Whether the file states no format and no procedure, so that format 1 would run it differently.</summary>
    public bool AssumesCalibrated { get; init; }

    /// <summary>The grids after the first, whose cells follow its own.</summary>
    public IReadOnlyList<Dictionary<string, string[]>> MoreGrids { get; init => field = value ?? []; } = [];

    /// <summary>Null where the predictors are simulated.</summary>
    public StudyTable? Table { get; init; }

    public static OptionsJson Json { get; } = new(StudyJson.Default);

    public static Study Of(IJobContext job) => Json.Read<Study>(job);

    public string ToJson() => Json.Write(this);

    /// <summary>The product of a grid's lists.</summary>
    public static SimulationDesign[] CellsOf(Dictionary<string, string[]> grid) => GridKey.All
        .Where(key => grid.ContainsKey(key.Name))
        .Aggregate(
            (SimulationDesign[])[SimulationDesign.Default],
            (cells, key) => [.. cells.SelectMany(cell => grid[key.Name].Select(value => key.Set(cell, value)!))]);

    public StudyKind Measures() => StudyKind.All.Single(kind => kind.Name == Kind);

    /// <summary>The cells, which are numbered from 1 in this order.</summary>
    public SimulationDesign[] Cells() => [.. Grids().SelectMany(CellsOf)];

    /// <summary>For each cell, the keys that its grid names, with their values.</summary>
    public string[] Labels() => [.. Grids().SelectMany(grid => CellsOf(grid).Select(cell => Label(grid, cell)))];

    /// <summary>The keys that results show: those that every study of its sort has, and any others that this one names.</summary>
    public GridKey[] Keys() => [.. GridKey.All.Where(key => IsInAnyGrid(key) || IsAlwaysShown(key))];

    /// <summary>The procedure of all methods; null where they differ.</summary>
    public Procedure? Procedure() =>
        Methods.Select(method => StudyMethod.Options(method, Method).Procedure).Distinct().ToList() is [var only] ? only : null;

    /// <summary>Whether it is a study of format 1 under that format's procedure, which keeps its numbers.</summary>
    public bool HasFormatOneRules() => Format <= 1 && Method.Procedure == Core.Procedure.Paper;

    /// <summary>The study with what its table decides filled in.</summary>
    public Study On(RealTable table)
    {
        var study = this with
        {
            Method = Method.For(table.Dated, hasUnits: table.Design.Grouped is not null),
            Grid = Completed(Grid, table),
            MoreGrids = [.. MoreGrids.Select(grid => Completed(grid, table))],
        };
        foreach (var cell in study.Cells())
        {
            if (StudyRules.Fault(study, cell) is var (key, rule))
            {
                var value = StudyRules.Value(study, cell, key);
                object setting = Table!.PowerCurve && key == "s" ? Opt.Effects.Set(cell.Y.S) : $"{key} = {value}";
                throw new InputException($"{setting} does not suit this table: it must be {rule}.");
            }
        }

        return study;
    }

    private static string[] Texts(params IEnumerable<double> values) =>
        [.. values.Select(value => value.ToString(CultureInfo.InvariantCulture))];

    private IEnumerable<Dictionary<string, string[]>> Grids() => MoreGrids.Prepend(Grid);

    private bool IsInAnyGrid(GridKey key) => Grids().Any(grid => grid.ContainsKey(key.Name));

    private bool IsAlwaysShown(GridKey key) => !key.IsOptional && (Table is null || key.OnTable != TableRole.None);

    private string Label(Dictionary<string, string[]> grid, SimulationDesign cell)
    {
        var keys = GridKey.All.Where(key => grid.ContainsKey(key.Name) && (Table is null || key.OnTable == TableRole.Free));
        return GridKey.Describe(keys, cell) is { Length: > 0 } label ? label : "defaults";
    }

    private Dictionary<string, string[]> Completed(Dictionary<string, string[]> grid, RealTable table)
    {
        var factors = table.Factors;
        var completed = new Dictionary<string, string[]>(grid)
        {
            ["n"] = Texts(factors.Rows),
            ["p"] = Texts(factors.Columns),
            ["k"] = Texts(factors.Count),
        };
        if (table.Prevalence > 0)
        {
            completed.TryAdd("prevalence", Texts(table.Prevalence));
        }

        if (table.Persistence > 0)
        {
            completed.TryAdd("serial", Texts(table.Persistence));
        }

        if (table.Shared > 0)
        {
            completed.TryAdd("shared", Texts(table.Shared));
        }

        if (table.Censored > 0)
        {
            completed.TryAdd("censoring", Texts(table.Censored));
        }

        if (Table!.PowerCurve)
        {
            var response = SimulationDesign.Default.Y;
            var bonferroniQuantile = Significance.NormalQuantile(Method.Alpha / factors.Columns);
            var halfPowerEffect = response.Noise.Parameter * bonferroniQuantile / Math.Sqrt(factors.Rows);
            var sizes = CurveMultiples.Select(multiple => multiple * halfPowerEffect);
            completed["omega"] = [.. sizes.Select(size => size.ToString("G2", CultureInfo.InvariantCulture))];
            completed.TryAdd("s", Texts(Math.Min(response.S, factors.Columns)));
        }

        return completed;
    }
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Study))]
internal sealed partial class StudyJson : JsonSerializerContext;
