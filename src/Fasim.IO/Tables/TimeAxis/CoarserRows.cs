using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>Finds the means of years or quarters that statistical offices put among the rows of shorter periods.</summary>
internal static class CoarserRows
{
    // With fewer, the finer dates may be the mistakes.
    private const int FewestFinest = 4;

    /// <summary>The rows that are left. Each panel keeps its own shortest periods.</summary>
    public static int[] Skip(RawTable table, ReadContext context, int[] rows, string[]? panels)
    {
        var columns = table.Columns.Where((column, j) => column is { UnreadType: null, Aside: null, Tags: not null }
            && (j == 0 || ColumnNames.SuggestsDates(column.Name) || column.Name == context.Options.DateColumn));
        foreach (var column in context.Options.DateColumn is "none" ? [] : columns)
        {
            if (!rows.All(row => LengthOf(column.Text(row)) is not null))
            {
                continue;
            }

            int[] coarser = [.. rows.GroupBy(row => panels?[row]).SelectMany(panel => Coarser(column, panel)).Order()];
            foreach (var row in coarser)
            {
                const string Lead = "Skipped as means or totals of the shorter periods in other rows";
                context.Notices.Add("coarser-rows", Lead, $"{table.Place(row, 0)} ({Quoting.Quote(column.Text(row))})");
            }

            if (coarser.Length > 0)
            {
                return [.. rows.Except(coarser)];
            }
        }

        return rows;
    }

    private static IEnumerable<int> Coarser(RawColumn column, IEnumerable<int> rows)
    {
        var byLength = rows.GroupBy(row => LengthOf(column.Text(row))).OrderBy(group => group.Key).ToList();
        var finest = byLength[0].Count();
        return finest >= FewestFinest && byLength.All(group => group.Count() <= finest)
            ? byLength.Skip(1).SelectMany(group => group)
            : [];
    }

    /// <summary>Null for a day, and for anything else that is no month, quarter or year.</summary>
    private static DateResolution? LengthOf(string text) => text switch
    {
        // The Bureau of Labor Statistics numbers a year's mean after its months, quarters or halves.
        "M13" or "Q05" or "S03" or "A01" => DateResolution.Year,
        ['M', '0' or '1', >= '0' and <= '9'] => DateResolution.Month,
        ['Q' or 'S', '0', >= '1' and <= '4'] => DateResolution.Quarter,
        { Length: 4 } => DateSyntax.ParseNumber(text)?.Resolution,
        _ => DateSyntax.Parse(text)?.Resolution is { } length and not DateResolution.Day ? length : null,
    };
}
