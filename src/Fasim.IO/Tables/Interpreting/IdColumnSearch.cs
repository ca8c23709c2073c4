using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>Finds the columns of a table of measurements by which a sample sheet may name its rows.</summary>
internal static class IdColumnSearch
{
    /// <summary>The free columns that are named as ids, or hold a different word in each row; the likeliest first.</summary>
    public static List<int> Find(RawTable table, ReadContext context, int[] rows, Func<int, bool> isFree)
    {
        if (context.Options.Transpose)
        {
            return isFree(0) ? [0] : [];
        }

        var columns = table.Columns;
        return Enumerable.Range(0, columns.Count)
            .Where(j => isFree(j) && columns[j].UnreadType is null)
            .Where(j => IsNamedAsIds(columns[j], j) || HoldsDistinctWords(columns[j], rows))
            .Where(j => !IsSavedRowNumbers(columns[j], rows))
            .OrderBy(j => RowCounter.StepsByOne(columns[j], rows))
            .ThenBy(j => !ColumnNames.SuggestsSampleNames(columns[j].Name))
            .ToList();
    }

    /// <summary>R and pandas number the rows of every table that they save, so such numbers name nobody.</summary>
    public static bool IsSavedRowNumbers(RawColumn column, int[] rows) =>
        ColumnNames.IsRowName(column.Name) && RowCounter.StepsByOne(column, rows) && column.Values[rows[0]] is 0 or 1;

    public static bool HoldsDates(RawColumn column, int[] rows) =>
        Array.TrueForAll(rows, row => column.Kind(row) == CellKind.Word && DateSyntax.Parse(column.Text(row)) is not null);

    public static string[] NamesIn(RawColumn column) =>
        [.. Enumerable.Range(0, column.Values.Length).Select(row => ColumnNames.Clean(column.Text(row)))];

    private static bool IsNamedAsIds(RawColumn column, int index)
    {
        var isRowName = column.Name.Length == 0 ? index == 0 : ColumnNames.IsRowName(column.Name);
        return (isRowName || ColumnNames.SuggestsSampleNames(column.Name)) && CellCounts.Of(column).Filled > 0;
    }

    /// <summary>A few names may be repeated, as those of replicates are.</summary>
    private static bool HoldsDistinctWords(RawColumn column, int[] rows) =>
        NumericColumns.IsText(column, CellCounts.Of(column)) && SampleKey.MostlyDiffer(Array.ConvertAll(rows, column.Text));
}
