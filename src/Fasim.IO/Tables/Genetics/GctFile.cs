using System.Globalization;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Text;
using Fasim.IO.Tables.Transposing;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads a GCT file: its version, its sizes, a header, in version 1.3 lines about the samples, and the genes.</summary>
internal static class GctFile
{
    /// <summary>The Connectivity Map's tools write this for missing metadata.</summary>
    private const double MissingCode = -666;

    public static TextFormat Format { get; } = new("a GCT file", Begins, Read);

    private static bool Begins(RowCursor first) => first.Extent() == 1 && first[0] is "#1.2" or "#1.3";

    private static RawTable Read(RowCursor cursor, ReadContext context)
    {
        var sizes = ReadSizes(cursor, context);
        var header = cursor.MoveNextFilled() ? cursor.ToArray() : [];
        var firstSample = 1 + sizes.Annotations;
        if (header.Length != (long)firstSample + sizes.Samples)
        {
            throw SizeError(context, Wording.Count(sizes.Samples, "sample"), Math.Max(0, header.Length - firstSample));
        }

        var parser = new CellParser(context.Options.MissingMarkers);
        var descriptions = new List<RawColumn>();
        var lines = new List<int>();
        while (descriptions.Count < sizes.Descriptions && cursor.MoveNextFilled())
        {
            MatrixBody.CheckRow(cursor, header.Length, context);
            string[] cells = [.. Enumerable.Range(firstSample, sizes.Samples).Select(j => cursor[j].ToString())];
            descriptions.Add(parser.Column(cursor[0].ToString(), cells).WithMissingCode(MissingCode));
            lines.Add(cursor.Line);
        }

        var described = SampleColumnReader.ReadAll(new RawTable(sizes.Samples, descriptions, Place), context);
        var (table, rows) = MatrixBody.Read(cursor, header, new MatrixLayout(firstSample, described), context);
        return rows == sizes.Genes ? table : throw SizeError(context, $"{Wording.Count(sizes.Genes, "row")} of values", rows);

        string Place(int sample, int j) => $"line {lines[j]}, under {Quoting.Quote(header[firstSample + sample])}";
    }

    private static Sizes ReadSizes(RowCursor cursor, ReadContext context)
    {
        var hasMetadata = cursor[0] is "#1.3";
        var cells = cursor.MoveNextFilled() ? cursor.ToArray() : [];
        int[] numbers = [.. cells.SelectMany(cell => cell.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Select(Parse)];
        return numbers switch
        {
            [> 0, > 0] when !hasMetadata => new Sizes(numbers[0], numbers[1], Annotations: 1, Descriptions: 0),
            [> 0, > 0, >= 0 and < int.MaxValue, >= 0] when hasMetadata => new(numbers[0], numbers[1], numbers[2], numbers[3]),
            _ => throw context.ErrorAt(
                "line 2",
                "a GCT file gives its numbers of rows and samples here, and in version 1.3 those of row and column metadata. "
                + "Correct the line."),
        };

        static int Parse(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : -1;
    }

    private static InputException SizeError(ReadContext context, string promised, int found) => context.Error(
        $"line 2 promises {promised}, but it has {found:N0}. Download it again or, if it is whole, correct line 2.");

    private sealed record Sizes(int Genes, int Samples, int Annotations, int Descriptions);
}
