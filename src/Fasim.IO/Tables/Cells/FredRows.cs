using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>The rows of FRED-MD and FRED-QD that hold codes rather than observations.</summary>
/// <param name="Column">The column of dates, in which they are marked.</param>
/// <param name="Transform">The row of transformation codes, or −1.</param>
/// <param name="Factors">FRED-QD's row that marks the series used for factors, or −1.</param>
internal sealed record FredRows(int Column, int Transform, int Factors)
{
    /// <summary>A column of dates has one among this many first rows, below at most two rows of codes.</summary>
    private const int FirstRows = 3;

    private const int LargestCode = 7, FewestSeries = 2;

    private bool IsUnmarked { get; init; }

    /// <summary>Looks at both ends of each column, since a spreadsheet's sort can move these rows to the bottom.</summary>
    public static FredRows? Find(RawTable table)
    {
        int[] ends = [.. new[] { 0, 1, table.RowCount - 2, table.RowCount - 1 }.Where(row => row >= 0 && row < table.RowCount)];
        for (var j = 0; j < table.Columns.Count; j++)
        {
            var column = table.Columns[j];
            var transform = -1;
            var factors = -1;
            foreach (var row in ends)
            {
                var word = column.Kind(row) == CellKind.Word ? column.Text(row) : "";
                transform = transform < 0 && IsTransform(word) ? row : transform;
                factors = factors < 0 && IsMarker(word, "factors") ? row : factors;
            }

            if ((transform >= 0 || factors >= 0) && (ColumnNames.MeansDates(column.Name) || HasDates(column)))
            {
                return new FredRows(j, transform, factors);
            }
        }

        return FindUnmarked(table, ends);
    }

    public void NoteIfUnmarked(NoticeLog notices)
    {
        if (IsUnmarked)
        {
            notices.Add("undated-codes", "A row without a date, and with only the numbers 1 to 7, was taken for FRED's codes.");
        }
    }

    public static bool IsTransform(string word) => IsMarker(word, "transform") || IsMarker(word, "tcode");

    public static bool IsMarker(string word) => IsTransform(word) || IsMarker(word, "factors");

    public bool Contains(int row) => row == Transform || row == Factors;

    /// <summary>Gives each column's code as written, and empties these rows' cells so that they count for nothing else.</summary>
    public string?[]? TakeCodes(RawTable table)
    {
        string?[]? codes = Transform < 0 ? null : [.. table.Columns.Select(column => column.Text(Transform))];
        foreach (var row in new[] { Transform, Factors }.Where(row => row >= 0))
        {
            foreach (var column in table.Columns.Where(column => column.UnreadType is null))
            {
                column.Values[row] = double.NaN;
                column.Tags?[row] = default;
            }
        }

        return codes;
    }

    /// <summary>A program that parses the dates leaves a blank in place of each marker.</summary>
    private static FredRows? FindUnmarked(RawTable table, int[] ends)
    {
        var column = table.Columns.ToList().FindIndex(column => ColumnNames.MeansDates(column.Name));
        if (column < 0 || !HasDates(table.Columns[column]))
        {
            return null;
        }

        var series = table.Columns.Where((other, j) => j != column && !ColumnNames.IsRowName(other.Name)).ToList();
        var undated = ends.Distinct().Where(table.Columns[column].IsMissing).ToList();
        var transform = undated.LastOrDefault(row => Holds(row, least: 1, LargestCode), -1);
        var factors = undated.FirstOrDefault(row => row != transform && Holds(row, least: 0, most: 1), -1);
        return transform >= 0 && series.Count >= FewestSeries ? new(column, transform, factors) { IsUnmarked = true } : null;

        bool Holds(int row, int least, int most) => series.TrueForAll(other =>
            other.Kind(row) is CellKind.Number or CellKind.Point or CellKind.Comma
            && double.IsInteger(other.Values[row])
            && other.Values[row] >= least
            && other.Values[row] <= most);
    }

    private static bool IsMarker(string word, string marker) =>
        word.AsSpan().TrimEnd(": ").Equals(marker, StringComparison.OrdinalIgnoreCase);

    private static bool HasDates(RawColumn column) =>
        Enumerable.Range(0, Math.Min(FirstRows, column.Values.Length))
            .Any(row => DateSyntax.Parse(column.Text(row)) is not null);
}
