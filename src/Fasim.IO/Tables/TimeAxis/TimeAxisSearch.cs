using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>Finds what puts a table's rows in order of time: a column of dates, years with their parts, or a counter.</summary>
/// <param name="table">The cells.</param>
/// <param name="context">The flags.</param>
/// <param name="rows">The rows that hold observations.</param>
/// <param name="panels">Each row's panel, or null.</param>
/// <param name="names">The columns' names.</param>
/// <param name="isFree">Whether a column has no role yet.</param>
internal sealed class TimeAxisSearch(
    RawTable table,
    ReadContext context,
    int[] rows,
    string[]? panels,
    NameIndex names,
    Func<int, bool> isFree)
{
    private const int NoColumn = -1;

    /// <summary>The column that --date-column names, or else the one that the search finds; −1 if there is none.</summary>
    public int FindDateColumn(DateColumnSearch search)
    {
        if (context.Options.DateColumn is not { } name)
        {
            return search.Find(isFree);
        }

        var isUndated = name.Equals("none", StringComparison.OrdinalIgnoreCase) && names.TryFind(name) < 0;
        return isUndated ? NoColumn : names.Find(name, context.Name, Opt.DateColumn);
    }

    /// <summary>The rows' dates and the columns that held them; null for an undated table.</summary>
    public (DateColumn Dates, int[] Columns)? Read(DateColumnSearch search, int dateColumn, RowProblems problems)
    {
        if (dateColumn < 0)
        {
            if (context.DateOrigin is not null || context.DateZone is not null)
            {
                throw context.Error(
                    $"{Opt.DateOrigin} and {Opt.DateZone} need a column of dates. Name it with {Opt.DateColumn}.");
            }

            return context.Options.DateColumn is null ? SplitDates.Read(table, FindFree, rows, panels) ?? Counter() : null;
        }

        var column = table.Columns[dateColumn];
        var counter = context.Options.IsTimeSeries && !search.MostlyDates(column) ? TimeCounter.Read(column, rows) : null;
        return (counter ?? search.Read(dateColumn, problems), [dateColumn]);
    }

    private int FindFree(string name) => names.TryFind(name) is >= 0 and var j && isFree(j) ? j : NoColumn;

    /// <summary>A counter that repeats is taken only beside a column of ids, so that the long table is noticed.</summary>
    private (DateColumn, int[])? Counter()
    {
        var free = Enumerable.Range(0, table.Columns.Count).Where(j => context.Options.IsTimeSeries && isFree(j));
        foreach (var j in free)
        {
            var column = table.Columns[j];
            var countsTime = ColumnNames.MeansTimeCounter(column.Name);
            if ((countsTime || ColumnNames.SuggestsDates(column.Name))
                && TimeCounter.Read(column, rows) is { } counter
                && TimeCounter.IsRegular(counter, rows)
                && (!TimeCounter.Repeats(counter, rows, panels) || (countsTime && free.Any(id => TellsApart(id, counter)))))
            {
                return (counter, [j]);
            }
        }

        return null;
    }

    private bool TellsApart(int idColumn, DateColumn counter)
    {
        var column = table.Columns[idColumn];
        var mayHoldIds = column.Kind(rows[0]) == CellKind.Word || column.Name.EndsWith("id", StringComparison.OrdinalIgnoreCase);
        if (!mayHoldIds || column.UnreadType is not null)
        {
            return false;
        }

        string[] ids = [.. Enumerable.Range(0, table.RowCount).Select(column.Text)];
        return 2 * ids.Distinct().Count() < rows.Length && !TimeCounter.Repeats(counter, rows, ids);
    }
}
