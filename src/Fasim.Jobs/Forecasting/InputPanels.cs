using Fasim.Core.Forecasting;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;

namespace Fasim.Jobs.Forecasting;

/// <summary>Targets of one panel that are forecast together, so that they share the work on each window.</summary>
/// <param name="Input">The job's input that holds them.</param>
/// <param name="Panel">Their panel within that input.</param>
/// <param name="Columns">Their columns within that panel.</param>
/// <param name="Blocks">The <see cref="WindowBlock.Number"/> of each block in which one of them has a step.</param>
internal sealed record TargetGroup(int Input, int Panel, int[] Columns, int[] Blocks)
{
    public const int MostTargets = 32;
}

/// <summary>What one input holds: its series, and those that fail before any window is tried.</summary>
internal sealed record InputSurvey(TargetGroup[] Groups, ForecastFailure[] Failures, PanelNotice[] Notices);

/// <summary>Reads a forecast's inputs.</summary>
/// <remarks>A silo keeps only the few that it used last, so memory does not grow with their number.</remarks>
internal static class InputPanels
{
    public static InputSurvey Survey(IJobContext job, int input)
    {
        var options = ForecastOptions.Of(job);
        var groups = new List<TargetGroup>();
        var failures = new List<ForecastFailure>();
        var notices = new List<PanelNotice>();
        foreach (var (at, panel) in Of(job, input).Index())
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (panel.Table is not { } table)
            {
                failures.Add(new(panel.Name, Target: null, panel.Error!));
                continue;
            }

            notices.AddRange(table.Notices.Select(notice => new PanelNotice(panel.Name, Target: null, notice)));
            var dated = new Lazy<DatedPanel>(() => new(panel.Name, table));
            var blocksByColumn = new OrderedDictionary<int, int[]>();
            foreach (var target in TargetNames(table, options))
            {
                try
                {
                    var column = table.IndexOf(target);
                    var found = new PanelTarget(dated.Value, column, options);
                    if (Older(job, found) is { } older)
                    {
                        // An older table that does not fit is refused before any work.
                        dated.Value.ShiftFrom(older.Panel);
                    }

                    var steps = found.Steps();
                    blocksByColumn[column] = [.. steps.Select(each => WindowBlock.Number(each.Step, options)).Distinct()];
                }
                catch (InputException error)
                {
                    failures.Add(new(panel.Name, target, error.Text));
                }
            }

            groups.AddRange(blocksByColumn.Chunk(TargetGroup.MostTargets).Select(targets => new TargetGroup(
                input,
                at,
                Columns: [.. targets.Select(target => target.Key)],
                Blocks: [.. targets.SelectMany(target => target.Value).Distinct().Order()])));
            if (options.Targets.Length == 0 && table.Columns.Count == 0)
            {
                failures.Add(new(panel.Name, Target: null, $"{panel.Name} has no numeric column to forecast. Check the file."));
            }
        }

        return new([.. groups], [.. failures], [.. notices]);
    }

    /// <summary>The targets of a surveyed group.</summary>
    public static PanelTarget[] Open(IJobContext job, TargetGroup group)
    {
        var panel = Of(job, group.Input)[group.Panel];
        var dated = new DatedPanel(panel.Name, panel.Table ?? throw new InputException(panel.Error!));
        return Array.ConvertAll(group.Columns, column => new PanelTarget(dated, column, ForecastOptions.Of(job)));
    }

    /// <summary>The inputs to forecast, which the older table is not among.</summary>
    public static int Count(IJobContext job) => job.Inputs.Count - (ForecastOptions.Of(job).HasOlder ? 1 : 0);

    /// <summary>The same target in the older table; null if the job has no such table, or that lacks the target.</summary>
    public static PanelTarget? Older(IJobContext job, PanelTarget target)
    {
        var options = ForecastOptions.Of(job);
        if (!options.HasOlder)
        {
            return null;
        }

        var panel = Of(job, Count(job)).FirstOrDefault(each => options.PanelColumn is null || each.Name == target.Panel.Name);
        if (panel is null)
        {
            return null;
        }

        var table = panel.Table ?? throw new InputException(panel.Error!);
        var column = table.Columns.Select(each => each.Name).ToList().IndexOf(target.Column.Name);
        return column < 0 ? null : new(new(panel.Name, table), column, options);
    }

    /// <summary>A column of a long table that was spread by its ids stands for the series of all of them.</summary>
    private static IEnumerable<string> TargetNames(Table table, ForecastOptions options)
    {
        var all = table.Columns.Select(column => column.Name);
        var spread = table.Columns.ToLookup(column => column.SpreadFrom, column => column.Name, StringComparer.OrdinalIgnoreCase);
        return options.Targets.Length == 0
            ? all
            : table.SplitNames(options.Targets).SelectMany(name => spread[name].DefaultIfEmpty(name));
    }

    private static IReadOnlyList<Panel> Of(IJobContext job, int input) => job.Recent($"input {input}", () => Read(job, input));

    private static IReadOnlyList<Panel> Read(IJobContext job, int input)
    {
        var options = ForecastOptions.Of(job);
        var file = job.Inputs[input];
        var severalFiles = Count(job) > 1;
        var reading = options.Data with
        {
            Variables = [.. options.Targets, .. options.Adjust ?? []],
            AllowAbsentExcludes = severalFiles,
            IsTimeSeries = true,

            // Each window takes its own differences.
            Transform = options.Data.Differencing == Differencing.None ? options.Data.Transform : TransformMode.None,
        };
        try
        {
            if (options.PanelColumn is null)
            {
                return [new Panel(file.Name, TableReader.Read(file.Open(), reading, job.Cancellation), Error: null)];
            }

            var panels = TableReader.ReadPanels(file.Open(), reading, options.PanelColumn, job.Cancellation)
                .Select(panel => severalFiles ? panel with { Name = $"{file.Name}:{panel.Name}" } : panel)
                .DefaultIfEmpty(new Panel(file.Name, Table: null, $"{file.Name} has no rows. Check the file."));
            return [.. panels];
        }
        catch (InputException error) when (!job.MustPropagate(error))
        {
            return [new Panel(file.Name, Table: null, error.Text)];
        }
    }
}
