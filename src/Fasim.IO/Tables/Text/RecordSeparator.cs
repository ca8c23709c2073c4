using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Text;

/// <summary>Finds the separator of a file whose cells may all be words, from the widths of its rows alone.</summary>
internal static class RecordSeparator
{
    private const int SampleRows = 60;

    /// <summary>The earlier wins a tie.</summary>
    private const string Separators = "\t;|,";

    public static char Detect(string sample, ReadContext context)
    {
        if (TextFile.DeclaredSeparator(sample) is { } declared)
        {
            return declared;
        }

        var best = Separators.MaxBy(separator => RegularShare(sample, separator, context));
        var share = RegularShare(sample, best, context);

        // PLINK's files mix tabs and spaces. Other separators give way to spaces only if they split few rows.
        var mayBeSpaces = best == '\t' || 2 * share <= 1;
        return mayBeSpaces && RegularShare(sample, ' ', context) > share ? ' ' : best;
    }

    /// <summary>The share of the first rows that have the commonest width above one.</summary>
    private static double RegularShare(string sample, char separator, ReadContext context)
    {
        var widths = new List<int>();
        using var cursor = new DelimitedCursor(new StringReader(sample), separator, context) { IsSample = true };
        while (widths.Count < SampleRows && cursor.MoveNext())
        {
            if (cursor.Extent() > 0)
            {
                widths.Add(separator == ' ' ? cursor.Extent() : cursor.Count);
            }
        }

        var counts = widths.Where(width => width > 1).CountBy(width => width).Select(pair => pair.Value);
        return counts.DefaultIfEmpty().Max() / Math.Max(1.0, widths.Count);
    }
}
