namespace Fasim.IO.Tables;

/// <summary>Warns of rows that only their numbers mark as something other than observations. They stay in the table.</summary>
internal static class SuspectRows
{
    public static void Report(IReadOnlyList<double[]> columns, bool isDated, NoticeLog notices)
    {
        if (isDated || columns.Count < 2 || columns[0].Length < 4)
        {
            return;
        }

        if (BeginsWithCodes(columns))
        {
            notices.Add("unmarked-codes", "The first row looks like FRED transformation codes, but was read as data. If it is codes, keep the file's column of dates, which marks them.");
        }

        if (columns.All(EndsWithSum))
        {
            notices.Add("unmarked-total", "The last row is the sum of the others in every column, but was read as data. If it is a total, delete it.");
        }
    }

    private static bool BeginsWithCodes(IReadOnlyList<double[]> columns) =>
        columns.Count >= 3 && columns.All(values => values[0] is >= 1 and <= 7 && double.IsInteger(values[0]))
        && 2 * columns.Count(values => values[1..4].All(value => double.IsFinite(value) && !double.IsInteger(value))) > columns.Count;

    /// <summary>To four digits, since a spreadsheet sums more digits than it saves.</summary>
    private static bool EndsWithSum(double[] values)
    {
        var sum = 0.0;
        foreach (var value in values.AsSpan(..^1))
        {
            sum += double.IsNaN(value) ? 0 : value;
        }

        return Math.Abs(sum - values[^1]) < 1e-4 * Math.Abs(sum);
    }
}
