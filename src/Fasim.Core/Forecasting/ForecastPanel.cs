namespace Fasim.Core.Forecasting;

/// <summary>The series of one table, of which any can be a target.</summary>
/// <param name="Data">All series, without a response.</param>
/// <param name="FirstRow">The first row that is not lost to differencing.</param>
/// <param name="GapsUpTo">For each row, how many gaps in the dates lie before it.</param>
internal sealed record ForecastPanel(RawData Data, int FirstRow, int[] GapsUpTo)
{
    /// <summary>The most rows from one value to the next: an annual series in a monthly table.</summary>
    public const int LongestPeriod = 12;

    public IReadOnlyList<double[]> Columns => Data.Columns;

    public int Rows => GapsUpTo.Length;

    /// <summary>The row of a series' newest value; −1 if it has none.</summary>
    public static int NewestRow(ReadOnlySpan<double> values)
    {
        var row = values.Length - 1;
        while (row >= 0 && double.IsNaN(values[row]))
        {
            row--;
        }

        return row;
    }

    /// <summary>The usual rows between a series' newest values: 3 if it is quarterly in a monthly table.</summary>
    public static int PeriodOf(double[] values)
    {
        const int StepsSeen = 9, LeastAlike = 6;
        int[] known = [.. Enumerable.Range(1, values.Length).Where(back => !double.IsNaN(values[^back])).Take(StepsSeen + 1)];
        var steps = known.Zip(known.Skip(1), (back, further) => further - back);
        var usual = steps.CountBy(step => step).FirstOrDefault(same => same.Value >= LeastAlike).Key;
        return usual is > 0 and <= LongestPeriod ? usual : 1;
    }

    public bool HasNoGap(int fromRow, int toRow) => GapsUpTo[fromRow] == GapsUpTo[toRow];

    public ForecastPanel WithColumns(IEnumerable<double[]> columns) => this with { Data = Data with { Columns = [.. columns] } };

    /// <summary>The rows from one to another, both included.</summary>
    public ForecastPanel Between(int first, int last) => new(
        Data with
        {
            Columns = [.. Columns.Select(column => column[first..(last + 1)])],
            DescribeRow = row => Data.DescribeRow(first + row),
        },
        Math.Max(0, FirstRow - first),
        Array.ConvertAll(GapsUpTo[first..(last + 1)], gaps => gaps - GapsUpTo[first]));

    /// <summary>The panel as it would have arrived some rows ago, had each series been as late then as it is now.</summary>
    public ForecastPanel Rewound(int rows) =>
        WithColumns(Columns.Select(column => Rewound(column, rows))) with { GapsUpTo = GapsUpTo[..^rows] };

    /// <summary>The same for one series.</summary>
    public static double[] Rewound(double[] values, int rows)
    {
        var earlier = values[..^rows];
        earlier.AsSpan(Math.Max(0, NewestRow(values) + 1 - rows)).Fill(double.NaN);
        return earlier;
    }
}
