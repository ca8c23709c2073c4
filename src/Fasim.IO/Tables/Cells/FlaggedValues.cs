using System.Text.RegularExpressions;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>
/// Numbers with a statistical office's flag, such as <c>6.7 b</c> for a break or <c>6.7(p)</c> for provisional.
/// </summary>
internal sealed partial class FlaggedValues(CellParser parser, NoticeLog notices)
{
    // What each of the parser's words is without its flag.
    private readonly List<(CellTag Tag, double Value)?> _cells = [];

    /// <summary>Reads flagged cells as their numbers, in columns that hold nothing else but numbers.</summary>
    /// <remarks>
    /// A column of flagged cells alone may be codes such as "1 b", unless another column mixes them with numbers.
    /// </remarks>
    public void Read(IReadOnlyList<RawColumn> columns)
    {
        _cells.AddRange([.. parser.Words.Skip(_cells.Count).Select(word => Unflagged(word, parser))]);
        if (_cells.TrueForAll(cell => cell is null))
        {
            return;
        }

        var flagged = columns
            .Where(column => WordRows(column).Any() && WordRows(column).All(row => CellOf(column, row) is not null))
            .ToList();
        if (!flagged.Exists(column => CellCounts.Of(column).Numbers > 0))
        {
            return;
        }

        foreach (var column in flagged)
        {
            var example = column.Words[(int)column.Values[WordRows(column).First()]];
            var (code, lead) = example is "ND"
                ? ("no-data", "\"ND\" was read as a missing value in")
                : ("flagged-values", "Values were read without their flags in");
            notices.AddColumn(code, lead, column.Name, example is "ND" ? null : (OptionText?)Quoting.Quote(example));
            foreach (var row in WordRows(column).ToList())
            {
                (column.Tags![row], column.Values[row]) = CellOf(column, row)!.Value;
            }
        }

        (CellTag Tag, double Value)? CellOf(RawColumn column, int row) => _cells[(int)column.Values[row]];
    }

    private static IEnumerable<int> WordRows(RawColumn column) =>
        Enumerable.Range(0, column.Values.Length).Where(row => column.Kind(row) == CellKind.Word);

    private static (CellTag Tag, double Value)? Unflagged(string word, CellParser parser)
    {
        // The Federal Reserve's "no data" is also North Dakota, and so no marker in a column of text.
        if (word is "ND")
        {
            return (new(CellKind.Missing), double.NaN);
        }

        if (Flagged().Match(word) is not { Success: true, Groups: [_, var number] })
        {
            return null;
        }

        var tag = parser.Classify(number.ValueSpan, out var value);
        return tag.Kind == CellKind.Word ? null : (tag, value);
    }

    // Eurostat's letters, without m, which more often means millions; a letter in brackets; or a footnote's mark.
    [GeneratedRegex(@"^([-+]?[0-9][0-9.,]{0,30}|:)(?: [bcdefinprsuvz]{1,3}| ?[(\[][a-zA-Z]{1,2}[)\]]| ?[*†‡]{1,3})$")]
    private static partial Regex Flagged();
}
