using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>A column of whole numbers that counts periods. It orders the rows of a time series that has no dates.</summary>
internal static class TimeCounter
{
    // Steps of this many ticks stay far below a day, to which longer steps are rounded.
    private const double LargestCount = 1e11;

    private const double RegularShare = 0.9;

    /// <summary>Null unless every row has a whole number.</summary>
    public static DateColumn? Read(RawColumn column, int[] rows)
    {
        var moments = new DateTime[column.Values.Length];
        foreach (var row in rows)
        {
            var count = column.Kind(row) == CellKind.Number ? column.Values[row] : double.NaN;
            if (!double.IsInteger(count) || Math.Abs(count) > LargestCount)
            {
                return null;
            }

            moments[row] = TableDates.CountZero.AddTicks((long)count);
        }

        return new(column.Name, moments, DateResolution.Count);
    }

    /// <summary>Whether the counts mostly rise by one step, once sorted, as those of a measured duration do not.</summary>
    public static bool IsRegular(DateColumn counter, int[] rows)
    {
        long[] counts = [.. rows.Select(row => TableDates.CountOf(counter.Values[row])).Distinct().Order()];
        var steps = counts.Zip(counts.Skip(1), (count, next) => next - count).ToList();
        return steps.Count > 1 && steps.CountBy(step => step).Max(same => same.Value) > RegularShare * steps.Count;
    }

    /// <summary>Whether a count occurs twice within a panel.</summary>
    public static bool Repeats(DateColumn counter, int[] rows, string[]? panels) =>
        rows.DistinctBy(row => (panels?[row], counter.Values[row])).Count() < rows.Length;
}
