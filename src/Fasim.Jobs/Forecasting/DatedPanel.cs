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
