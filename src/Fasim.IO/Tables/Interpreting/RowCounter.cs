using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>Tells a column that counts the rows from a variable.</summary>
/// <remarks>The fewer rows there are, the more other evidence is needed.</remarks>
internal static class RowCounter
{
    private const int FewestRows = 3;

    /// <summary>From this many rows on, a variable is unlikely to step by one by chance.</summary>
    private const int RowsBeyondChance = 8;

    /// <summary>Safely below 2⁵³, beyond which adding one changes nothing, and a constant would pass for a counter.</summary>
    private const double CounterLimit = 1e15;

    public static bool IsCounter(RawColumn column, int[] rows, bool isFirst)
    {
        if (rows.Length < FewestRows || !StepsByOne(column, rows))
        {
            return false;
        }

        var startsLow = Math.Min(column.Values[rows[0]], column.Values[rows[^1]]) is 0 or 1;
        var looksLikeCounter = rows.Length < RowsBeyondChance ? isFirst && startsLow : isFirst || startsLow;
        return ColumnNames.SuggestsCounter(column.Name) || looksLikeCounter;
    }

    /// <summary>Whether the cells are whole numbers that rise, or fall, by one in every row.</summary>
    public static bool StepsByOne(RawColumn column, int[] rows)
    {
        var first = column.Values[rows[0]];
        var step = rows.Length > 1 && column.Values[rows[1]] < first ? -1 : 1;
        for (var i = 0; i < rows.Length; i++)
        {
            if (column.Kind(rows[i]) is CellKind.Word or CellKind.Boolean || column.Values[rows[i]] != first + (step * i))
            {
                return false;
            }
        }

        return double.IsInteger(first) && Math.Abs(first) < CounterLimit;
    }
}
