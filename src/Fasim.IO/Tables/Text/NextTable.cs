using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Text;

/// <summary>Watches the rows below a table's data for a further table: a blank line, any titles, a header and numbers.</summary>
/// <remarks>The same header without a title continues the table, as in files that were joined.</remarks>
internal sealed class NextTable(CellParser parser)
{
    private bool _hasTitle;

    /// <summary>Whether the last rows may yet turn out to belong to a further table.</summary>
    public bool IsWatching { get; private set; }

    /// <summary>How many rows had been read before the blank line.</summary>
    public int RowsBefore { get; private set; }

    /// <summary>The line of the further table's names; 0 while there is none.</summary>
    public int HeaderLine { get; private set; }

    /// <summary>Looks at a row that is not blank, and says whether it is the first data of a further table.</summary>
    public bool BeginsAt(RowCursor cursor, bool afterBlank, bool repeatsHeader, int rowsRead)
    {
        if (!IsWatching && afterBlank && rowsRead > 1)
        {
            (IsWatching, _hasTitle, RowsBefore, HeaderLine) = (true, false, rowsRead, 0);
        }

        if (!IsWatching)
        {
            return false;
        }

        var kinds = cursor.ToArray().Where(cell => cell.Length > 0).Select(cell => parser.Classify(cell, out _)).ToList();
        var words = kinds.Count(tag => tag.Kind == CellKind.Word);
        if (kinds.Exists(tag => tag.IsNumber) && !repeatsHeader)
        {
            IsWatching = false;
            return HeaderLine > 0;
        }

        var isHeader = words > 1 && words == kinds.Count && (repeatsHeader ? _hasTitle : DateSyntax.Parse(cursor[0]) is null);
        HeaderLine = isHeader ? cursor.Line : HeaderLine;
        _hasTitle |= !repeatsHeader;
        return false;
    }
}
