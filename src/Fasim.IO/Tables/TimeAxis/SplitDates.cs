using System.Globalization;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>Dates that are split into a column of years and columns of their parts.</summary>
internal static class SplitDates
{
    private static readonly Layout[] Layouts =
    [
        new(["year", "month", "day"], cells => $"{cells[0]}-{cells[1]}-{cells[2]}"),
        new(["year", "month"], cells => $"{cells[0]}-{cells[1]}"),
        new(["year", "quarter"], cells => $"{cells[0]}Q{cells[1].TrimStart('Q', 'q')}"),
        new(["year", "qtr"], cells => $"{cells[0]}Q{cells[1].TrimStart('Q', 'q')}"),
        new(["year", "week"], cells => $"{cells[0]}W{cells[1].TrimStart('W', 'w')}"),

        // The Bureau of Labor Statistics writes M01 or Q01.
        new(["year", "period"], cells => cells[1] is ['M' or 'Q', ..] ? cells[0] + cells[1] : ""),
    ];

    /// <summary>Null unless each row of a panel has its own date: the months of birth in a survey are no time series.</summary>
    /// <param name="table">The cells.</param>
    /// <param name="findFree">The position of a column that has this name and no role yet, or −1.</param>
    /// <param name="rows">The rows that hold observations.</param>
    /// <param name="panels">Each row's panel, or null.</param>
    public static (DateColumn Dates, int[] Columns)? Read(
        RawTable table,
        Converter<string, int> findFree,
        int[] rows,
        string[]? panels)
    {
        foreach (var layout in Layouts)
        {
            var columns = Array.ConvertAll(layout.Names, findFree);
            if (columns.All(j => j >= 0 && table.Columns[j].UnreadType is null)
                && Read(layout, Array.ConvertAll(columns, j => table.Columns[j]), rows, panels) is { } dates)
            {
                return (dates, columns);
            }
        }

        return null;
    }

    private static DateColumn? Read(Layout layout, RawColumn[] columns, int[] rows, string[]? panels)
    {
        var dates = new DateTime[columns[0].Values.Length];
        var seen = new HashSet<(string? Panel, DateTime Moment)>();
        var resolution = DateResolution.Day;
        foreach (var row in rows)
        {
            var written = DateSyntax.Parse(layout.Join(Array.ConvertAll(columns, column => Cell(column, row))));
            var moment = written is { IsAmbiguous: false } ? DateSyntax.ToMoment(written) : null;
            if (moment is null || !seen.Add((panels?[row], moment.Value)))
            {
                return null;
            }

            dates[row] = moment.Value;
            resolution = written!.Resolution;
        }

        // Scattered dates describe the rows, and do not order them.
        var axis = new TableDates(columns[0].Name, [.. seen.Select(entry => entry.Moment).Distinct().Order()], resolution);
        var gaps = Enumerable.Range(0, axis.Count).Count(axis.GapBefore);
        return axis.Frequency != Frequency.Irregular && 2 * gaps < axis.Count ? new(columns[0].Name, dates, resolution) : null;
    }

    /// <summary>A whole number may have been saved as 2000.0.</summary>
    private static string Cell(RawColumn column, int row) =>
        column.Tags?[row].IsNumber == true ? column.Values[row].ToString(CultureInfo.InvariantCulture) : column.Text(row);

    private sealed record Layout(string[] Names, Func<string[], string> Join);
}
