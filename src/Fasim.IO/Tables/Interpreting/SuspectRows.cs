namespace Fasim.IO.Tables.Interpreting;

/// <summary>Warns of unlabelled rows whose numbers look like codes or totals. They stay in the table.</summary>
internal static class SuspectRows
{
    /// <summary>How many rows below the first are compared with it.</summary>
    private const int ComparedRows = 3;
    private const int FewestRows = 1 + ComparedRows;
    private const int FewestColumnsForCodes = 3;
    private const int LargestFredCode = 7;

    /// <summary>Four digits, since a spreadsheet sums more digits than it saves.</summary>
    private const double SumTolerance = 1e-4;

    public static void Report(IReadOnlyList<double[]> columns, bool isDated, NoticeLog notices)
    {
        if (isDated || columns.Count < 2 || columns[0].Length < FewestRows)
        {
            return;
        }

        if (BeginsWithCodes(columns))
        {
            notices.Add(
                "unmarked-codes",
                "The first row looks like FRED transformation codes, but was read as data. "
                + "If it is codes, keep the file's column of dates, which marks them.");
        }

        if (columns.All(EndsWithSum))
        {
            notices.Add(
                "unmarked-total",
                "The last row is the sum of the others in every column, but was read as data. If it is a total, delete it.");
        }
    }

    /// <summary>Whether every column begins with a possible code, and most go on with fractions.</summary>
    private static bool BeginsWithCodes(IReadOnlyList<double[]> columns) =>
        columns.Count >= FewestColumnsForCodes
        && columns.All(values => IsFredCode(values[0]))
        && 2 * columns.Count(ContinuesWithFractions) > columns.Count;

    private static bool IsFredCode(double value) => value is >= 1 and <= LargestFredCode && double.IsInteger(value);

    private static bool ContinuesWithFractions(double[] values) =>
        values[1..(1 + ComparedRows)].All(value => double.IsFinite(value) && !double.IsInteger(value));

    private static bool EndsWithSum(double[] values)
    {
        var sum = 0.0;
        foreach (var value in values.AsSpan(..^1))
        {
            sum += double.IsNaN(value) ? 0 : value;
        }

        return Math.Abs(sum - values[^1]) < SumTolerance * Math.Abs(sum);
    }
}
