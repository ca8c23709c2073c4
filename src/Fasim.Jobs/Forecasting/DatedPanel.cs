using Fasim.Core.Forecasting;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Forecasting;

/// <summary>A table that holds one set of time series, with its name in the results and the labels of its rows.</summary>
internal sealed class DatedPanel
{
    // The name that Nixtla's libraries, and the many data sets made for them, give to the ids of a long table.
    private const string IdColumn = "unique_id";

    public DatedPanel(string name, Table table)
    {
        RequireOneSetOfSeries(table);
        Name = name;
        Table = table;
        var gaps = new int[table.RowCount];
        for (var row = 1; row < gaps.Length; row++)
        {
            gaps[row] = gaps[row - 1] + (table.Dates?.GapBefore(row) == true ? 1 : 0);
        }

        var data = PreparedTable.Raw(table, table.Columns, response: null);
        Series = new(data with { Columns = [.. data.Columns] }, table.FirstRowsLost, gaps);
        Levels = Series with { FirstRow = 1 };
    }

    public string Name { get; }

    public Table Table { get; }

    public ForecastPanel Series { get; }

    /// <summary>The same for windows that take differences, which the first row lacks.</summary>
    public ForecastPanel Levels { get; }

    /// <summary>A row's date or number; it may lie past the table's end.</summary>
    public string Label(int row)
    {
        var lastRow = Table.RowCount - 1;
        if (row <= lastRow)
        {
            return PreparedTable.Label(Table, row);
        }

        var rowsAhead = row - lastRow;
        if (Table.Dates?.LabelAfter(lastRow, rowsAhead) is { } date)
        {
            return date;
        }

        return Table.RowLabels is null ? $"{row + 1}" : $"{Table.RowLabels[^1]} + {rowsAhead}";
    }

    /// <summary>What to add to a row of an older table of the same series to get the same period's row here.</summary>
    public int ShiftFrom(DatedPanel older)
    {
        var rows = Enumerable.Range(0, Table.RowCount).ToLookup(Label);
        var last = older.Table.RowCount - 1;
        var shift = rows[older.Label(last)].FirstOrDefault(-1) - last;
        if (shift + last < 0 || Enumerable.Range(0, last).Any(row => row + shift >= 0 && older.Label(row) != Label(row + shift)))
        {
            throw new InputException(
                $"the table of {Opt.Since} runs from {older.Label(0)} to {older.Label(last)}, "
                + $"and {Table.Name} from {Label(0)} to {Label(Table.RowCount - 1)}. "
                + $"It must end no later, and have the same periods where they overlap.");
        }

        return shift;
    }

    private static void RequireOneSetOfSeries(Table table)
    {
        var hasSeveralIds = table.SampleColumns.Any(column => column.Name == IdColumn && Differ(column.Texts ?? []))
            || table.Columns.Any(column => column.Name == IdColumn && Differ(column.Values));
        if (table.Dates is not { HasRepeats: true } && !hasSeveralIds)
        {
            return;
        }

        var id = hasSeveralIds ? IdColumn : table.SampleColumns is [var only] ? only.Name : "NAME";
        var fault = hasSeveralIds ? $"several values of {IdColumn}" : "several rows with one date";
        throw new InputException(
            $"{table.Name} has {fault}, so it is not one time series. If it is a long table, "
            + $"pass {Opt.PanelColumn.Set(id)} to forecast each id on its own, "
            + $"or {Opt.SeriesColumn.Set(id)} to let the ids predict each other. Otherwise remove the repeats.");

        static bool Differ<T>(IEnumerable<T> values) => values.Distinct().Skip(1).Any();
    }
}
