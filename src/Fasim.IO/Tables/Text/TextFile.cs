using System.Text;
using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Reads delimited text: finds its encoding and its separator, and leaves the rest to <see cref="GridReader"/>.</summary>
internal static class TextFile
{
    private const int SampleRows = 60;
    private const int SampleCells = 2000;

    public static RawTable Read(TablePart part, ReadContext context)
    {
        var marked = MarkedEncoding(part);
        var encoding = marked.HasMark || context.Options.Encoding is null ? marked.Encoding : Named(context.Options.Encoding);
        try
        {
            var fallback = new Windows1252Fallback();
            var table = Read(part, encoding ?? Encoding.GetEncoding("utf-8", EncoderFallback.ExceptionFallback, fallback), context);
            if (fallback.WasUsed)
            {
                context.Notices.Add("encoding", "Text that is not UTF-8 was read as Windows-1252. If names look wrong, name the file's encoding with --encoding.");
            }

            return table;
        }
        catch (DecoderFallbackException error)
        {
            throw context.Error($"it is not valid {encoding!.WebName} throughout. Save it again as UTF-8{(marked.HasMark ? "" : ", or name its encoding with --encoding")}.", error);
        }
    }

    private static RawTable Read(TablePart part, Encoding encoding, ReadContext context)
    {
        TextReader Open() => new StreamReader(part.Open(), encoding, detectEncodingFromByteOrderMarks: false, bufferSize: 1 << 15);
        var separator = context.Options.Separator switch
        {
            Separator.Comma => ',',
            Separator.Semicolon => ';',
            Separator.Tab => '\t',
            Separator.Bar => '|',
            Separator.Space => ' ',
            _ => Detect(Open, context),
        };
        var table = GridReader.Read(() => new DelimitedCursor(Open(), separator, context), context, isRagged: false);
        return table with { Separator = separator };
    }

    /// <summary>The encoding that the first bytes show: by a byte-order mark, or UTF-16 by the zeros in its Latin letters.</summary>
    private static (Encoding? Encoding, bool HasMark) MarkedEncoding(TablePart part)
    {
        Span<byte> head = stackalloc byte[4];
        using var stream = part.Open();
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)] switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (new UTF8Encoding(true, true), true),
            [0xFF, 0xFE, 0, 0] => (new UTF32Encoding(false, true, true), true),
            [0, 0, 0xFE, 0xFF] => (new UTF32Encoding(true, true, true), true),
            [0xFF, 0xFE, ..] => (new UnicodeEncoding(false, true, true), true),
            [0xFE, 0xFF, ..] => (new UnicodeEncoding(true, true, true), true),
            [not 0, 0, not 0, 0] => (new UnicodeEncoding(false, false, true), false),
            [0, not 0, 0, not 0] => (new UnicodeEncoding(true, false, true), false),
            _ => (null, false),
        };
    }

    private static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                ?? Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException($"--encoding {Quoting.Quote(name)} is not known. Use a name such as utf-8, utf-16, windows-1252, windows-1251, shift_jis or gb18030.", error);
        }
    }

    /// <summary>Excel's <c>sep=</c> line decides; otherwise the separator under which the first rows look most like a table of values.</summary>
    private static char Detect(Func<TextReader> open, ReadContext context)
    {
        var sample = Sample(open, context);
        if (sample.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', not ('\r' or '\n') and var declared, '\r' or '\n' or '"', ..])
        {
            return declared;
        }

        var (best, bestScore) = (',', 0.0);
        foreach (var candidate in "\t;|, ")
        {
            if (sample.Contains(candidate, StringComparison.Ordinal) && (candidate != ' ' || bestScore < 0.5) && Score(sample, candidate, context) is var score && score > bestScore)
            {
                (best, bestScore) = (candidate, score);
            }
        }

        // In one column of numbers such as 1,5 or 1 234, no separator at all fits better.
        var single = Score(sample, ';', context, fewestCells: 1);
        return single > bestScore || (single == bestScore && best == ' ') ? ';' : best;
    }

    /// <summary>The start of the file: 32,768 characters, or more until it has a few lines.</summary>
    private static string Sample(Func<TextReader> open, ReadContext context)
    {
        using var reader = open();
        var (sample, block, lineEnds) = (new StringBuilder(), new char[1 << 15], 0);
        while (lineEnds < 4 && sample.Length < Math.Min(context.Limits.LineLength, 8 << 20) && reader.ReadBlock(block) is > 0 and var count)
        {
            sample.Append(block, 0, count);
            lineEnds += Math.Max(block.AsSpan(0, count).Count('\n'), block.AsSpan(0, count).Count('\r'));
        }

        return sample.ToString();
    }

    /// <summary>
    /// The share of rows that have the commonest width, plus a little for the share of their cells that are values, and for a row of
    /// words of that width. In <c>1,5;2,5</c> the comma gives rows of one width too, but cells such as <c>5;2</c>.
    /// </summary>
    private static double Score(string sample, char separator, ReadContext context, int fewestCells = 2)
    {
        var parser = new CellParser(context.Options.MissingMarkers);
        var rows = new List<SampleRow>();
        using var cursor = new DelimitedCursor(new StringReader(sample), separator, context) { IsSample = true };
        for (var cells = 0; rows.Count < SampleRows && (cells < SampleCells || rows.Count < 4) && cursor.MoveNext(); cells += cursor.Extent())
        {
            var (words, torn) = (0, 0);
            for (var i = 0; i < cursor.Count; i++)
            {
                var isWord = parser.Classify(cursor[i], out _).Kind == CellKind.Word && DateSyntax.Parse(cursor[i]) is null;
                words += isWord ? 1 : 0;
                torn += isWord && cursor[i].ContainsAny("\t;|,\"") ? 1 : 0;
            }

            if (cursor.Extent() > 0 && cursor.Line >= (context.Options.HeaderRow ?? 0))
            {
                rows.Add(new SampleRow(cursor.Count, words, torn));
            }
        }

        var valued = rows.FindAll(row => row.Width >= fewestCells && row.Words < row.Width);
        if (valued.Count == 0)
        {
            return rows.Exists(row => row.Width > 1) && separator != ' ' ? 0.01 : 0;
        }

        var width = valued.MaxBy(row => valued.Count(other => other.Width == row.Width) + (row.Width / (row.Width + 1.0)))!.Width;
        var body = valued.FindAll(row => row.Width == width);
        var hasHeader = rows.Exists(row => row.Words > 0 && (row.Width == width || (row.Width == width - 1 && row.Width > 1)));
        var clean = 1 - body.Average(row => (row.Words + (3.0 * row.Torn)) / (4 * width));
        return ((body.Count + 1.0) / (rows.Count + 1) * clean * clean) + (hasHeader ? 0.5 : 0);
    }

    /// <summary>A row's cells, those of them that are words, and the words that hold another separator or a quote.</summary>
    private sealed record SampleRow(int Width, int Words, int Torn);
}
