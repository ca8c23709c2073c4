using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Preparation;

/// <summary>Takes the units, events and possible groupings of raw data to the rows in use.</summary>
internal static class RowDesigns
{
    private const int FewUnits = 15, FewEvents = 20;

    public static RowDesign Of(RawData data, int[] rows, List<Notice> notices)
    {
        var units = data.Unit is null ? null : LevelsOf(data.Unit, rows);
        var events = data.Event is null ? null : Array.ConvertAll(rows, row => data.Event.Numbers![row] == 1);
        var adjusted = data.Covariates.Select(covariate => covariate.Name).ToHashSet();
        if (rows.Length >= CleanData.LeastRows)
        {
            notices.AddRange([.. Check(data.Unit?.Name, units), .. Check(data.Event?.Name, events?.Count(isSeen => isSeen))]);
        }

        var groupings = units is null ? data.Covariates.Concat(data.Annotations).DistinctBy(column => column.Name) : [];
        return new()
        {
            UnitName = data.Unit?.Name,
            Grouped = units is null ? null : new(units),
            EventName = data.Event?.Name,
            Events = events,
            Groupings = [.. groupings.Select(AsGrouping).OfType<Grouping>()],
            Periods = data.Periods is { } dates && !adjusted.Contains(dates.Name) ? AsGrouping(dates) : null,
        };

        Grouping? AsGrouping(RawCovariate column)
        {
            var levels = LevelsOf(column, rows);
            var numbers = column.Numbers is null ? null : Vectors.Gather(column.Numbers, rows);
            var repeats = levels.Count > 1 && levels.Sizes().Where(size => size > 1).Sum() >= rows.Length / 2;
            return repeats && (numbers?.All(x => double.IsNaN(x) || double.IsInteger(x)) ?? true)
                ? new(column.Name, levels, numbers, adjusted.Contains(column.Name))
                : null;
        }
    }

    private static RowBlocks LevelsOf(RawCovariate column, int[] rows) => RowBlocks.Of(rows.Select(row =>
        column.IsMissing(row) ? (null, 0, row) : (column.Texts?[row], column.Numbers?[row] ?? 0, -1)));

    private static Notice[] Check(string? name, RowBlocks? units) => units?.Count switch
    {
        1 => throw new InputException($"all rows have the same {name}, so there is one unit. Choose a column that varies."),
        < FewUnits =>
        [
            new(
                "few-units",
                $"With only {units.Count} units ({name}), p-values and intervals are rough, and only large effects are found."),
        ],
        _ => [],
    };

    private static Notice[] Check(string? name, int? events) => events switch
    {
        0 => throw new InputException($"{name} shows no event, so every time is censored. Check which value marks an event."),
        < FewEvents =>
            [new("few-events", $"With only {Wording.Count(events.Value, "event")}, p-values and intervals are rough.")],
        _ => [],
    };
}
