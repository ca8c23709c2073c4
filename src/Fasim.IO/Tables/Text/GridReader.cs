using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Transposing;

namespace Fasim.IO.Tables.Text;

/// <summary>Reads the table within a text file or a sheet: the rows between its header and any notes below it.</summary>
internal sealed class GridReader
{
    private const int MostEmptyRowsNoted = 1 << 20;

    // So many rows are held back from a batch, as they may turn out to be notes.
    private const int RowsHeldBack = 64;
    private readonly ReadContext _context;
    private readonly RowCursor _cursor;
    private readonly HeaderPlace _header;
    private readonly CellParser _parser;
    private readonly string[] _headerCells;
    private readonly string[] _names;
    private readonly int _firstNamedColumn;
    private readonly int _headerWidth;
    private readonly CellGrid _grid;
    private readonly List<GridRow> _rows = [];
    private readonly OriginalTexts[] _originals;
    private readonly CutEnd _cutEnd = new();
    private readonly bool _isRagged;
    private readonly Transposition? _transposition;
    private readonly FlaggedValues _flagged;
    private int _checkedRows;
    private int? _emptyColumns;

    private GridReader(RowCursor cursor, HeaderPlace header, ReadContext context, bool isRagged)
    {
        _cursor = cursor;
        _header = header;
        _context = context;
        _isRagged = isRagged;
        _parser = new CellParser(context.Options.MissingMarkers);
        _flagged = new(_parser, context.Notices);
        _transposition = context.Options.Transpose ? new(context) : null;
        _headerCells = header.Names ?? cursor.ToArray();
        _headerWidth = Math.Max(cursor.Count, _headerCells.Length) + (header.LacksCorner ? 1 : 0);
        context.CheckSize(1, _headerWidth);
        _names = new string[_headerWidth];
        Array.Fill(_names, "");
        Array.ConvertAll(_headerCells, ColumnNames.Clean).CopyTo(_names, header.LacksCorner ? 1 : 0);
        _firstNamedColumn = Math.Max(0, Array.FindIndex(_names, name => name.Length > 0));
        _grid = new CellGrid(_names.Length);
        _originals = [.. Enumerable.Range(0, _names.Length).Where(KeepsOriginalText).Select(j => new OriginalTexts(j, []))];
    }

    /// <summary>Reads the table, walking its first rows twice.</summary>
    /// <param name="open">Starts a walk over the rows.</param>
    /// <param name="context">The flags, and where notices go.</param>
    /// <param name="isRagged">Whether rows may end early, as in a sheet, where a cell cannot slip into the wrong column.</param>
    public static RawTable Read(Func<RowCursor> open, ReadContext context, bool isRagged)
    {
        HeaderPlace header;
        using (var first = open())
        {
            header = HeaderSearch.Find(first, context);
        }

        bool?[]? types = null;
        using var cursor = open();
        while (cursor.MoveNext() && cursor.Line < header.Line)
        {
            types ??= DeclaredTypes.Read(cursor);
            var isAbove = cursor.Line < header.FirstLine && context.Options.HeaderRow is null;
            if (isAbove && cursor.Extent() > 0 && !HeaderSearch.IsSeparatorLine(cursor))
            {
                NoteSkipped(cursor, context);
            }
        }

        if (header.Names is not null && context.Options.HeaderRow is null)
        {
            context.Notices.Add(
                "stacked-names",
                $"The names were put together from {cursor.RowWord}s {header.FirstLine} to {header.Line}. "
                + $"Choose others with {Opt.HeaderRow}.");
        }

        return new GridReader(cursor, header, context, isRagged).Read(types);
    }

    private static void NoteSkipped(RowCursor cursor, ReadContext context) =>
        NoteSkipped(context, cursor.RowWord, cursor.Line, cursor.ToArray().First(cell => cell.Length > 0));

    private static void NoteSkipped(ReadContext context, string rowWord, int line, string text)
    {
        var item = $"{rowWord} {line} ({Quoting.Quote(text)})";
        context.Notices.Add("skipped-lines", "Skipped as titles, units, totals or notes", item);
    }

    private bool KeepsOriginalText(int column) =>
        column <= _firstNamedColumn || (_names[column].Length > 0 && _context.KeepsOriginalText(_names[column]));

    private RawTable Read(bool?[]? types)
    {
        var afterBlank = false;
        var emptyRows = new List<int>();
        var next = new NextTable(_parser);
        while (_cursor.MoveNext())
        {
            var extent = _cursor.Extent();
            if (_header.SkippedLines.Contains(_cursor.Line))
            {
                types ??= DeclaredTypes.Read(_cursor);
                NoteSkipped(_cursor, _context);
                afterBlank = false;
                continue;
            }

            var repeatsHeader = extent > 0 && RepeatsHeader(extent);
            if (extent > 0 && !_context.IsSampleSheet && next.BeginsAt(_cursor, afterBlank, repeatsHeader, _rows.Count))
            {
                EndBefore(next);
                break;
            }

            if (repeatsHeader)
            {
                NoteSkipped(_cursor, _context);
            }
            else if (extent > 0)
            {
                AddRow(extent, afterBlank);
                PassOnBatch(next);
            }
            else if (_cursor.Count >= _headerCells.Length && emptyRows.Count < MostEmptyRowsNoted)
            {
                emptyRows.Add(_cursor.Line);
            }

            afterBlank = extent == 0;
        }

        var count = new Footer(_grid, _rows, _parser.Words, mayHaveTotals: !_context.Options.Transpose).FindStart();
        foreach (var row in Enumerable.Range(count, _rows.Count - count))
        {
            NoteSkipped(_context, _cursor.RowWord, _rows[row].Line, Footer.FirstWord(_grid, row, _parser.Words) ?? "…");
        }

        foreach (var line in emptyRows.Where(line => count > 0 && line > _rows[0].Line && line < _rows[count - 1].Line))
        {
            _context.Notices.Add("blank-rows", "Skipped because all their cells are empty", $"{_cursor.RowWord} {line}");
        }

        CheckWidths(count, isEnd: true);
        if (count > 0)
        {
            _cursor.NoteLayout(_rows[0].Line, _rows[count - 1].Line);
            NoteCutEnd(count - 1);
        }

        var table = Table(count);
        return _transposition?.Finish(table) ?? (types is null ? table : table with
        {
            Columns = [.. table.Columns.Select((column, j) => column with { IsCategory = types.ElementAtOrDefault(j) })],
        });
    }

    /// <summary>Variables in rows are transposed as they come, so that the grid need not hold them all.</summary>
    private void PassOnBatch(NextTable next)
    {
        var end = _rows.Count - RowsHeldBack;
        if (_transposition is not null && !next.IsWatching
            && end - _grid.Released >= Transposition.RowsInBatch(_names.Length, _context))
        {
            CheckWidths(end, isEnd: false);
            _transposition.Add(Table(end));
            _grid.Release(end);
        }
    }

    private void EndBefore(NextTable next)
    {
        _rows.RemoveRange(next.RowsBefore, _rows.Count - next.RowsBefore);
        _context.Notices.Add(
            "further-table",
            $"Only one table was read, up to {_cursor.RowWord} {_rows[^1].Line}. Another follows it. "
            + $"To read that one, pass {Opt.HeaderRow.Set(next.HeaderLine)}.");
    }

    private void NoteCutEnd(int lastRow)
    {
        var isLastLine = _cursor.UnendedLine == _rows[lastRow].Line && _rows[lastRow].Count >= _headerWidth;
        if (isLastLine && _grid.Tags(lastRow)[^1].Kind != CellKind.Missing && _cutEnd.LooksCut && IsNumeric(_headerWidth - 1))
        {
            _context.Notices.Add(
                "cut-end",
                $"The file ends in line {_rows[lastRow].Line} without a line end, and its last value is shorter than usual. "
                + "It may be cut off: check that the file is complete.");
        }

        bool IsNumeric(int column) =>
            Enumerable.Range(_grid.Released, lastRow - _grid.Released).Any(row => _grid.Tags(row)[column].IsNumber);
    }

    /// <summary>Files that were joined repeat their header.</summary>
    private bool RepeatsHeader(int extent)
    {
        var same = 0;
        while (extent == _headerCells.Length && same < extent && _cursor[same].SequenceEqual(_headerCells[same]))
        {
            same++;
        }

        return same == extent && _headerCells.Any(cell => _parser.Classify(cell, out _).Kind == CellKind.Word);
    }

    private void AddRow(int extent, bool afterBlank)
    {
        _context.CheckSize(_rows.Count + 1 - _grid.Released, _names.Length);
        var row = _grid.AddRow();
        var values = _grid.Values(row);
        var tags = _grid.Tags(row);
        for (var j = 0; j < Math.Min(extent, values.Length); j++)
        {
            var isStoredNumber = _cursor.TryGetNumber(j, out values[j]);
            tags[j] = isStoredNumber ? _parser.TagStoredNumber(ref values[j]) : _parser.Parse(_cursor[j], out values[j]);
        }

        foreach (var (j, cells) in _originals)
        {
            cells.Add(j < extent ? OriginalTextOf(j, tags[j], values[j]) : "");
        }

        if (!_isRagged)
        {
            _cutEnd.Add(_cursor[_cursor.Count - 1]);
        }

        _rows.Add(new GridRow(_cursor.Line, _cursor.Count, extent, afterBlank));

        // A row that begins with a number is no note, so the rows before it are data, and their widths can be checked.
        if (tags[0].IsNumber)
        {
            CheckWidths(row, isEnd: false);
        }
    }

    /// <summary>A cell of the current row as it was written. A word shares the string that the parser keeps.</summary>
    private string OriginalTextOf(int column, CellTag tag, double value) =>
        tag.Kind == CellKind.Word ? _parser.Words[(int)value] : _cursor[column].ToString();

    /// <summary>A row with too many or too few cells may have its values under the wrong names.</summary>
    /// <remarks>Only the last row may end early.</remarks>
    private void CheckWidths(int count, bool isEnd)
    {
        var named = _headerCells.Length + (_header.LacksCorner ? 1 : 0);
        for (; _checkedRows < count && !_isRagged; _checkedRows++)
        {
            var row = _rows[_checkedRows];
            var isShort = row.Count < named;
            var isLong = row.Count > _headerWidth && row.Extent > named;
            if (!isShort && !isLong)
            {
                continue;
            }

            var cells = Wording.Count(row.Count, "cell");
            var widths = $"it has {cells}, but the header in line {_header.Line} has {_headerWidth:N0}";
            var isLast = isEnd && _checkedRows == count - 1;
            if (isLong || !isLast)
            {
                var remedy = isShort
                    ? "Give every row all its cells, empty if need be"
                    : "Put quotes around cells that hold the separator";
                throw _context.ErrorAt($"line {row.Line}", $"{widths}. {remedy}, or set {Opt.Separator} or {Opt.HeaderRow}.");
            }

            _context.Notices.Add(
                "short-last-row",
                $"Line {row.Line} ends early ({widths}), so its other values count as missing. Check that the file is complete.");
        }
    }

    /// <summary>The rows before <paramref name="end"/> that have not been passed on.</summary>
    private RawTable Table(int end)
    {
        var (first, count) = (_grid.Released, end - _grid.Released);
        var columns = _grid.ToColumns(_names, _parser.Words, count, _context.Cancellation, first).ToList();
        foreach (var (j, cells) in _originals)
        {
            columns[j] = columns[j] with { OriginalTexts = [.. cells.GetRange(first, count)] };
        }

        _flagged.Read(columns);

        // A table need not start in a sheet's first column.
        _emptyColumns ??= columns.Take(_firstNamedColumn).TakeWhile(column => CellCounts.Of(column).Filled == 0).Count();
        columns.RemoveRange(0, _emptyColumns.Value);
        var (rowWord, lines) = (_cursor.RowWord, _rows.GetRange(first, count).ConvertAll(row => row.Line));
        return new RawTable(count, columns, (row, _) => $"{rowWord} {lines[row]}");
    }

    /// <summary>The cells, as written, of a column that may hold ids or dates.</summary>
    private sealed record OriginalTexts(int Column, List<string> Cells);
}

/// <summary>Where a row was in the file, and how long.</summary>
/// <param name="Line">Its line.</param>
/// <param name="Count">Its cells.</param>
/// <param name="Extent">Its cells up to the last that is not empty.</param>
/// <param name="AfterBlank">Whether a blank line precedes it.</param>
internal readonly record struct GridRow(int Line, int Count, int Extent, bool AfterBlank);
