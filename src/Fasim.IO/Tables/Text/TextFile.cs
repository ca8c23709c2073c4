using System.Text;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Text;

/// <summary>Reads delimited text: finds its encoding and separator, and leaves the rest to <see cref="GridReader"/>.</summary>
internal static class TextFile
{
    private const int BlockLength = 1 << 15;
    private const int LongestByteOrderMark = 4;

    // The sample for finding the separator. It exceeds one block and SampleCells only to reach FewestSampleRows.
    private const int SampleRows = 60;
    private const int SampleCells = 2000;
    private const int FewestSampleRows = 4;
    private const int LongestSample = 8 << 20;

    /// <summary>The separators that are tried; the earlier wins a tie.</summary>
    private const string Separators = "\t;|, ";

    /// <summary>A space is tried as the separator only if every other has less merit than this.</summary>
    private const double ConvincingMerit = 0.5;

    /// <summary>What a row of words as wide as the table adds to a merit.</summary>
    private const double HeaderBonus = 0.5;

    /// <summary>The merit of a separator that splits rows, but only into words.</summary>
    private const double WordsOnlyMerit = 0.01;

    /// <summary>Finds a file's encoding, and gives <paramref name="read"/> a way to open it as text.</summary>
    public static T Decode<T>(TablePart part, ReadContext context, Func<Func<TextReader>, T> read)
    {
        var (detected, hasMark) = DetectEncoding(part);
        var encoding = hasMark || context.Options.Encoding is null ? detected : NamedEncoding(context.Options.Encoding);
        try
        {
            var fallback = new Windows1252Fallback();
            encoding ??= Encoding.GetEncoding("utf-8", EncoderFallback.ExceptionFallback, fallback);
            var table = read(Open);
            if (fallback.WasUsed)
            {
                context.Notices.Add(
                    "encoding",
                    $"Text that is not UTF-8 was read as Windows-1252. "
                    + $"If names look wrong, name the file's encoding with {Opt.Encoding}.");
            }

            return table;
        }
        catch (DecoderFallbackException error)
        {
            var alternative = hasMark ? "" : OptionText.Of($", or name its encoding with {Opt.Encoding}");
            throw context.Error($"it is not valid {encoding!.WebName} throughout. Save it again as UTF-8{alternative}.", error);
        }

        TextReader Open() => new StreamReader(part.Open(), encoding, detectEncodingFromByteOrderMarks: false, BlockLength);
    }

    public static RawTable Read(Func<TextReader> open, string sample, ReadContext context)
    {
        var separator = context.Options.Separator switch
        {
            Separator.Comma => ',',
            Separator.Semicolon => ';',
            Separator.Tab => '\t',
            Separator.Bar => '|',
            Separator.Space => ' ',
            _ when context.IsSampleSheet => RecordSeparator.Detect(sample, context),
            _ => DetectSeparator(sample, context),
        };
        var table = GridReader.Read(() => new DelimitedCursor(open(), separator, context), context, isRagged: false);
        return table with { Separator = separator };
    }

    /// <summary>The encoding that the first bytes show: by a byte-order mark, or UTF-16 by the zeros in Latin letters.</summary>
    private static (Encoding? Encoding, bool HasMark) DetectEncoding(TablePart part)
    {
        Span<byte> head = stackalloc byte[LongestByteOrderMark];
        using var stream = part.Open();
        var length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head[..length] switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true), true),
            [0xFF, 0xFE, 0, 0] => Utf32(bigEndian: false),
            [0, 0, 0xFE, 0xFF] => Utf32(bigEndian: true),
            [0xFF, 0xFE, ..] => Utf16(bigEndian: false, hasMark: true),
            [0xFE, 0xFF, ..] => Utf16(bigEndian: true, hasMark: true),
            [not 0, 0, not 0, 0] => Utf16(bigEndian: false, hasMark: false),
            [0, not 0, 0, not 0] => Utf16(bigEndian: true, hasMark: false),
            _ => (null, false),
        };

        static (Encoding?, bool) Utf32(bool bigEndian) =>
            (new UTF32Encoding(bigEndian, byteOrderMark: true, throwOnInvalidCharacters: true), true);

        static (Encoding?, bool) Utf16(bool bigEndian, bool hasMark) =>
            (new UnicodeEncoding(bigEndian, hasMark, throwOnInvalidBytes: true), hasMark);
    }

    private static Encoding NamedEncoding(string name)
    {
        var strictEncoder = EncoderFallback.ExceptionFallback;
        var strictDecoder = DecoderFallback.ExceptionFallback;
        var standardName = name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name;
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name, strictEncoder, strictDecoder)
                ?? Encoding.GetEncoding(standardName, strictEncoder, strictDecoder);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{Opt.Encoding.Given(name)} is not known. "
                + $"Use a name such as utf-8, utf-16, windows-1252, windows-1251, shift_jis or gb18030.",
                error);
        }
    }

    /// <summary>The declared separator, or else the one under which the first rows look most like a table of values.</summary>
    private static char DetectSeparator(string sample, ReadContext context)
    {
        if (DeclaredSeparator(sample) is { } declared)
        {
            return declared;
        }

        var best = ',';
        var bestMerit = 0.0;
        foreach (var candidate in Separators)
        {
            var isWorthTrying = candidate != ' ' || bestMerit < ConvincingMerit;
            if (!isWorthTrying || !sample.Contains(candidate, StringComparison.Ordinal))
            {
                continue;
            }

            var merit = Merit(sample, candidate, context);
            if (merit > bestMerit)
            {
                best = candidate;
                bestMerit = merit;
            }
        }

        // In one column of numbers such as 1,5 or 1 234, no separator at all fits better; a semicolon leaves them whole.
        var oneColumnMerit = Merit(sample, ';', context, fewestCells: 1);
        var isOneColumn = oneColumnMerit > bestMerit || (oneColumnMerit == bestMerit && best == ' ');
        return isOneColumn ? ';' : best;
    }

    /// <summary>The separator that Excel's first line <c>sep=;</c> names, or null.</summary>
    public static char? DeclaredSeparator(ReadOnlySpan<char> sample) => sample.TrimStart('"') switch
    {
        ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', not ('\r' or '\n') and var declared, '\r' or '\n' or '"', ..] => declared,
        _ => null,
    };

    /// <summary>The start of the file: one block, or more until it has a few lines.</summary>
    public static string Sample(Func<TextReader> open, ReadContext context)
    {
        using var reader = open();
        var sample = new StringBuilder();
        var block = new char[BlockLength];
        var lengthLimit = Math.Min(context.Limits.LineLength, LongestSample);
        var lineEnds = 0;
        while (lineEnds < FewestSampleRows && sample.Length < lengthLimit && reader.ReadBlock(block) is > 0 and var count)
        {
            var text = block.AsSpan(0, count);
            sample.Append(text);
            lineEnds += Math.Max(text.Count('\n'), text.Count('\r'));
        }

        return sample.ToString();
    }

    /// <summary>
    /// The share of rows that have the commonest width, lowered where their cells are words, plus a bonus for a row of words of
    /// that width. In <c>1,5;2,5</c> the comma gives rows of one width too, but cells such as <c>5;2</c>.
    /// </summary>
    private static double Merit(string sample, char separator, ReadContext context, int fewestCells = 2)
    {
        var rows = SplitSample(sample, separator, context);
        var valueRows = rows.FindAll(row => row.Width >= fewestCells && row.Words < row.Width);
        if (valueRows.Count == 0)
        {
            return rows.Exists(row => row.Width > 1) && separator != ' ' ? WordsOnlyMerit : 0;
        }

        var width = CommonestWidth(valueRows);
        var body = valueRows.FindAll(row => row.Width == width);
        var share = (body.Count + 1.0) / (rows.Count + 1);

        // A word counts as a quarter of a bad cell, and a badly split word as a whole one.
        var quality = 1 - body.Average(row => (row.Words + (3.0 * row.BadlySplit)) / (4 * width));
        var hasHeader = rows.Exists(row => row.CouldBeHeader(width));
        return (share * quality * quality) + (hasHeader ? HeaderBonus : 0);
    }

    private static List<SampleRow> SplitSample(string sample, char separator, ReadContext context)
    {
        var parser = new CellParser(context.Options.MissingMarkers);
        var rows = new List<SampleRow>();
        var cells = 0;
        using var cursor = new DelimitedCursor(new StringReader(sample), separator, context) { IsSample = true };
        while (rows.Count < SampleRows && (cells < SampleCells || rows.Count < FewestSampleRows) && cursor.MoveNext())
        {
            if (cursor.Extent() > 0 && cursor.Line >= (context.Options.HeaderRow ?? 0))
            {
                rows.Add(SampleRow.Of(cursor, parser));
            }

            cells += cursor.Extent();
        }

        return rows;
    }

    /// <summary>The fraction w / (w + 1) gives a tie to the greater width.</summary>
    private static int CommonestWidth(List<SampleRow> rows) =>
        rows.MaxBy(row => rows.Count(other => other.Width == row.Width) + (row.Width / (row.Width + 1.0)))!.Width;

    /// <summary>A row's cells, those of them that are words, and the words that hold another separator or a quote.</summary>
    private sealed record SampleRow(int Width, int Words, int BadlySplit)
    {
        public static SampleRow Of(DelimitedCursor cursor, CellParser parser)
        {
            var words = 0;
            var badlySplit = 0;
            for (var i = 0; i < cursor.Count; i++)
            {
                var isWord = parser.Classify(cursor[i], out _).Kind == CellKind.Word && DateSyntax.Parse(cursor[i]) is null;
                words += isWord ? 1 : 0;
                badlySplit += isWord && cursor[i].ContainsAny("\t;|,\"") ? 1 : 0;
            }

            return new SampleRow(cursor.Count, words, badlySplit);
        }

        /// <summary>A header has words, and may lack the cell above the row names.</summary>
        public bool CouldBeHeader(int tableWidth) => Words > 0 && (Width == tableWidth || (Width == tableWidth - 1 && Width > 1));
    }
}
