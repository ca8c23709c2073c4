using System.Globalization;
using ExcelDataReader;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Excel;

/// <summary>Walks the rows of one sheet. Formulas give the value that was saved with them.</summary>
internal sealed class SheetCursor(IExcelDataReader reader, WorkbookXml xml, ReadContext context) : RowCursor
{
    private readonly List<int> _hiddenRows = [];
    private object?[] _cells = [];
    private bool[] _filledColumns = [];

    public override string RowWord => "row";

    public override ReadOnlySpan<char> this[int index] => _cells[index] switch
    {
        null => "",
        string text => text.AsSpan().Trim(),
        DateTime moment => DateSyntax.Iso(moment),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture),
    };

    public override bool MoveNext()
    {
        context.Cancellation.ThrowIfCancellationRequested();
        if (!reader.Read())
        {
            return false;
        }

        Line++;
        Count = reader.FieldCount;
        context.CheckSize(1, Count);
        Array.Resize(ref _cells, Count);
        Array.Resize(ref _filledColumns, Count);
        for (var j = 0; j < Count; j++)
        {
            _cells[j] = reader.GetValue(j) ?? ErrorText(reader.GetCellError(j)) ?? xml.Errors.GetValueOrDefault((Line, j + 1));
            _filledColumns[j] |= _cells[j] is not null;
        }

        if (reader.RowHeight == 0 && Extent() > 0)
        {
            _hiddenRows.Add(Line);
        }

        return true;
    }

    public override bool TryGetNumber(int index, out double value)
    {
        value = _cells[index] switch
        {
            double number => number,
            int whole => whole,
            _ => double.NaN,
        };
        return !double.IsNaN(value);
    }

    public override void NoteLayout(int firstLine, int lastLine)
    {
        OptionText hidden = $"Read although the sheet hides them (delete them, or name columns in {Opt.Exclude})";
        foreach (var j in Enumerable.Range(0, Count).Where(j => _filledColumns[j] && reader.GetColumnWidth(j) == 0))
        {
            context.Notices.Add("hidden-cells", hidden, $"column {WorkbookXml.ColumnName(j + 1)}");
        }

        foreach (var line in _hiddenRows.Where(line => line >= firstLine && line <= lastLine))
        {
            context.Notices.Add("hidden-cells", hidden, $"row {line}");
        }

        foreach (var range in (reader.MergeCells ?? []).Where(range => range.ToRow + 1 >= firstLine && range.FromRow < lastLine))
        {
            const string Merged = "Merged cells were read one by one, as the file stores them, and not as the sheet shows them";
            var corners = $"{CellName(range.FromRow, range.FromColumn)}:{CellName(range.ToRow, range.ToColumn)}";
            context.Notices.Add("merged-cells", Merged, corners);
        }

        static string CellName(int row, int column) => $"{WorkbookXml.ColumnName(column + 1)}{row + 1}";
    }

    public override void Dispose() => reader.Dispose();

    private static string? ErrorText(CellError? error) => error switch
    {
        null => null,
        CellError.NA => "#N/A",
        CellError.DIV0 => "#DIV/0!",
        CellError.NAME => "#NAME?",
        _ => $"#{error}!",
    };
}
