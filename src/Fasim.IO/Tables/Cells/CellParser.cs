using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>Sorts cells of text into numbers, missing values and words.</summary>
/// <remarks>It never fails: a column is judged later, as a whole.</remarks>
internal sealed class CellParser(IReadOnlyList<string> missingMarkers)
{
    private static readonly Dictionary<string, double>.AlternateLookup<ReadOnlySpan<char>> Keywords =
        new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase)
        {
            ["NA"] = double.NaN,
            ["NaN"] = double.NaN,
            ["-NaN"] = double.NaN,
            ["N/A"] = double.NaN,
            ["n.a."] = double.NaN,
            ["#N/A"] = double.NaN,
            ["#NV"] = double.NaN,
            ["<NA>"] = double.NaN,
            ["NaT"] = double.NaN,
            ["null"] = double.NaN,
            ["None"] = double.NaN,
            ["\\N"] = double.NaN,
            ["."] = double.NaN,
            [".."] = double.NaN,
            ["..."] = double.NaN,
            ["…"] = double.NaN,
            [":"] = double.NaN,
            ["true"] = 1,
            ["false"] = 0,
            ["wahr"] = 1,
            ["falsch"] = 0,
            ["vrai"] = 1,
            ["faux"] = 0,
            ["verdadero"] = 1,
            ["falso"] = 0,
            ["inf"] = double.PositiveInfinity,
            ["+inf"] = double.PositiveInfinity,
            ["-inf"] = double.NegativeInfinity,
            ["infinity"] = double.PositiveInfinity,
            ["+infinity"] = double.PositiveInfinity,
            ["-infinity"] = double.NegativeInfinity,
            ["∞"] = double.PositiveInfinity,
            ["-∞"] = double.NegativeInfinity,
        }.GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly string[] _markers = [.. missingMarkers.Select(marker => marker.Trim())];
    private readonly double[] _markerValues = [.. missingMarkers.Select(marker => NumberSyntax.PlainOrNaN(marker.Trim()))];
    private readonly List<string> _words = [];
    private readonly Dictionary<string, int> _positions = new(StringComparer.Ordinal);

    /// <summary>The distinct words met so far.</summary>
    public IReadOnlyList<string> Words => _words;

    /// <summary>Reads a cell without outer spaces. A word's value is its position in <see cref="Words"/>.</summary>
    public CellTag Parse(ReadOnlySpan<char> text, out double value)
    {
        var tag = Classify(text, out value);
        if (tag.Kind == CellKind.Word)
        {
            value = Intern(text);
        }

        return tag;
    }

    /// <summary>As <see cref="Parse"/>, but a word is not kept.</summary>
    public CellTag Classify(ReadOnlySpan<char> text, out double value)
    {
        value = double.NaN;
        if (text.IsEmpty)
        {
            return new CellTag(CellKind.Empty);
        }

        foreach (var marker in _markers)
        {
            if (text.SequenceEqual(marker))
            {
                return new CellTag(CellKind.Missing);
            }
        }

        if (NumberSyntax.TryParsePlain(text, out value, out var kind))
        {
            return TagStoredNumber(ref value, kind);
        }

        if (Keywords.TryGetValue(text, out value))
        {
            return new CellTag(KeywordKind(value));
        }

        return NumberSyntax.TryParseFormatted(text, out value, out var tag) ? tag : new CellTag(CellKind.Word);
    }

    /// <summary>Tags a number, and makes it NaN if it marks a missing value.</summary>
    public CellTag TagStoredNumber(ref double value, CellKind kind = CellKind.Number)
    {
        if (double.IsNaN(value) || (_markerValues.Length > 0 && _markerValues.AsSpan().Contains(value)))
        {
            value = double.NaN;
            return new CellTag(CellKind.Missing);
        }

        return new CellTag(double.IsInfinity(value) ? CellKind.Infinite : kind);
    }

    public int Intern(ReadOnlySpan<char> word)
    {
        if (!_positions.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(word, out var position))
        {
            position = _words.Count;
            _words.Add(word.ToString());
            _positions[_words[position]] = position;
        }

        return position;
    }

    /// <summary>A column from the text of its cells.</summary>
    public RawColumn Column(string name, string[] cells)
    {
        var values = new double[cells.Length];
        var tags = new CellTag[cells.Length];
        for (var row = 0; row < cells.Length; row++)
        {
            tags[row] = Parse(cells[row], out values[row]);
        }

        return new RawColumn(name, values, tags) { Words = Words, OriginalTexts = cells };
    }

    private static CellKind KeywordKind(double value) => value switch
    {
        double.NaN => CellKind.Missing,
        double.PositiveInfinity or double.NegativeInfinity => CellKind.Infinite,
        _ => CellKind.Boolean,
    };
}
