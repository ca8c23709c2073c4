using System.Text.RegularExpressions;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads the output of featureCounts: a comment with the command, six columns of annotation, and the counts.</summary>
internal static partial class FeatureCounts
{
    private static readonly string[] Headings = ["Geneid", "Chr", "Start", "End", "Strand", "Length"];

    public static TextFormat Format { get; } = new("the output of featureCounts", Begins, Read);

    /// <summary>Moves past the comment, which people often remove.</summary>
    private static bool Begins(RowCursor first) =>
        (!IsComment(first) || first.MoveNextFilled())
        && first.Extent() > Headings.Length
        && Headings.Index().All(heading => first[heading.Index].SequenceEqual(heading.Item));

    private static RawTable Read(RowCursor cursor, ReadContext context)
    {
        string[] attributes = [];
        if (IsComment(cursor))
        {
            attributes = ExtraAttributes().Match(cursor[0].ToString()).Groups[1].Value.Split(',');
            cursor.MoveNextFilled();
        }

        var header = cursor.ToArray();
        var firstSample = Headings.Length + header.Skip(Headings.Length).TakeWhile(attributes.Contains).Count();
        var (table, rows) = MatrixBody.Read(cursor, header, new(firstSample, []) { MayHaveMoreAnnotations = true }, context);
        return rows > 0 ? table : throw context.Error("it has a header but no rows of data. Run featureCounts again.");
    }

    private static bool IsComment(RowCursor cursor) => cursor[0].StartsWith('#');

    [GeneratedRegex("""--extraAttributes"?[ =]"?([^" ]+)""")]
    private static partial Regex ExtraAttributes();
}
