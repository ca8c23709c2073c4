using System.Globalization;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables;

/// <summary>The dates of a table's rows, oldest first.</summary>
internal sealed class TableDates
{
    private readonly DateTime[] _values;
    private readonly Cadence _cadence;
    private readonly bool[] _gaps;

    public TableDates(string columnName, DateTime[] sorted, DateResolution resolution)
        : this(columnName, sorted, Cadence.Of(sorted, resolution))
    {
    }

    private TableDates(string columnName, DateTime[] sorted, Cadence cadence)
    {
        ColumnName = columnName;
        _values = sorted;
        _cadence = cadence;
        _gaps = new bool[sorted.Length];
        for (var row = 1; row < sorted.Length; row++)
        {
            _gaps[row] = cadence.IsGap(sorted[row - 1], sorted[row]);
            HasRepeats |= sorted[row - 1] == sorted[row];
        }
    }

    /// <summary>A counter is held as ticks from this moment, so that sorting, gaps and repeats work as for dates.</summary>
    public static DateTime CountZero => DateTime.UnixEpoch;

    /// <summary>The name of the column that held them, which may be empty.</summary>
    public string ColumnName { get; }

    public IReadOnlyList<DateTime> Values => _values;

    public int Count => _values.Length;

    public Frequency Frequency => _cadence.Frequency;

    /// <inheritdoc cref="Cadence.StepsInYear"/>
    public int RowsInYear => _cadence.StepsInYear;

    /// <summary>Whether several rows have one date, in which case they are not one time series.</summary>
    public bool HasRepeats { get; }

    public static long CountOf(DateTime moment) => (moment - CountZero).Ticks;

    /// <summary>Whether at least one period is missing between a row and the one before it.</summary>
    public bool GapBefore(int row) => _gaps[row];

    /// <summary>A row's period, in a form that --from accepts: 2020, 2020Q1, 2020-01 or 2020-01-31.</summary>
    public string Label(int row) => Format(_values[row]);

    /// <summary>A row's date in ISO form, or its count.</summary>
    public string Exact(int row) => Frequency == Frequency.Counted ? Label(row) : DateSyntax.Iso(_values[row]);

    /// <summary>The period some steps of the table's frequency after a row.</summary>
    /// <remarks>An irregular table steps by its median interval.</remarks>
    public string LabelAfter(int row, int steps) => Format(_cadence.After(_values[row], steps));

    /// <summary>The rows from <paramref name="start"/> up to <paramref name="end"/>, with the frequency of the whole.</summary>
    public TableDates Slice(int start, int end) => new(ColumnName, _values[start..end], _cadence);

    /// <summary>Some of the rows, in their order, with the frequency of the whole.</summary>
    public TableDates SelectRows(int[] rows) => new(ColumnName, Rows.Select(_values, rows), _cadence);

    private string Format(DateTime date) => Frequency switch
    {
        Frequency.Annual => date.ToString("yyyy", CultureInfo.InvariantCulture),
        Frequency.Quarterly => string.Create(CultureInfo.InvariantCulture, $"{date.Year}Q{(date.Month + 2) / 3}"),
        Frequency.Monthly => date.ToString("yyyy-MM", CultureInfo.InvariantCulture),
        Frequency.Counted => CountOf(date).ToString(CultureInfo.InvariantCulture),
        _ => DateSyntax.Iso(date),
    };
}
