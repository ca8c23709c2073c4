using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Text;

/// <summary>Finds the totals and notes below a table's data.</summary>
internal sealed class Footer(CellGrid grid, List<GridRow> rows, IReadOnlyList<string> words, bool mayHaveTotals)
{
    /// <summary>The most rows of notes that one blank line above them sets off from the data.</summary>
    private const int MostNoteRows = 20;

    private static readonly string[] Notes = ["source:", "sources:", "note:", "notes:", "quelle:", "# ", "* ", "©", "```"];

    /// <summary>A row's first filled cell, if that is a word.</summary>
    public static string? FirstWord(CellGrid grid, int row, IReadOnlyList<string> words)
    {
        var tags = grid.Tags(row);
        var first = FirstFilled(tags);
        return tags[first].Kind == CellKind.Word ? words[(int)grid.Values(row)[first]] : null;
    }

    /// <summary>The number of rows before the footer. Those that have been passed on are none of it.</summary>
    public int FindStart()
    {
        var count = rows.Count;
        while (count > 1 + grid.Released && IsFooter(count - 1))
        {
            count--;
        }

        return count;
    }

    private static int FirstFilled(ReadOnlySpan<CellTag> tags)
    {
        var first = 0;
        while (first < tags.Length - 1 && tags[first].Kind == CellKind.Empty)
        {
            first++;
        }

        return first;
    }

    /// <summary>
    /// A footer begins with a word. It is a total, or says that it is a note, or is a line of another shape or set off from the
    /// data. A stray word in a full row is none of these, and stays to be reported.
    /// </summary>
    private bool IsFooter(int row)
    {
        if (Label(row) is not { } word || FredRows.IsTransform(word))
        {
            return false;
        }

        var numbers = 0;
        var filled = 0;
        foreach (var tag in grid.Tags(row))
        {
            numbers += tag.IsNumber || tag.Kind == CellKind.Missing ? 1 : 0;
            filled += tag.Kind == CellKind.Empty ? 0 : 1;
        }

        if (IsTotal(row, word) || Array.Exists(Notes, start => word.StartsWith(start, StringComparison.OrdinalIgnoreCase)))
        {
            return true;
        }

        var isRagged = rows[row].Count != rows[0].Count;
        var isShort = isRagged || 2 * filled <= rows[0].Extent;
        var isSentence = word.Contains(' ', StringComparison.Ordinal);
        if (numbers == 0)
        {
            return isRagged || (isSentence && isShort) || IsSetOff(row);
        }

        var rowsHaveLabels = Label(0) is { } label && !FredRows.IsTransform(label) && label != "factors";
        var isSplitSentence = isRagged && isSentence && !rowsHaveLabels;
        return isSplitSentence || (isShort && (word.EndsWith(':') || IsSetOff(row)));
    }

    /// <summary>A row's first filled cell, if that is a word and not a date.</summary>
    private string? Label(int row) => FirstWord(grid, row, words) is { } word && DateSyntax.Parse(word) is null ? word : null;

    /// <summary>A label such as "Total" that is not one of the values which its column keeps repeating.</summary>
    private bool IsTotal(int row, string word)
    {
        if (!mayHaveTotals || !ColumnNames.MeansTotal(word))
        {
            return false;
        }

        var column = FirstFilled(grid.Tags(row));
        var wordPosition = grid.Values(row)[column];
        return !Enumerable.Range(0, row).Any(HasSameWord);

        bool HasSameWord(int other) =>
            grid.Tags(other)[column].Kind == CellKind.Word && grid.Values(other)[column] == wordPosition;
    }

    /// <summary>Whether a blank line stands above this row or a few before it, in a file that is not double-spaced.</summary>
    private bool IsSetOff(int row)
    {
        var isDoubleSpaced = row > 2 && rows[1].AfterBlank && rows[2].AfterBlank;
        if (isDoubleSpaced)
        {
            return false;
        }

        return Enumerable.Range(0, Math.Min(row - grid.Released, MostNoteRows))
            .Select(back => row - back)
            .TakeWhile(other => Label(other) is not null)
            .Any(other => rows[other].AfterBlank);
    }
}
