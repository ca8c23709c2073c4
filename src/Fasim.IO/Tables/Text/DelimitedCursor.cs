using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Text;

/// <summary>Splits delimited text into rows and cells, in place in one buffer.</summary>
/// <remarks>
/// A quote opens a quoted cell only at the cell's start, after any spaces, so that 5" in a name or a title swallows nothing.
/// With a space as the separator, any run of spaces and tabs is one separator.
/// </remarks>
internal sealed class DelimitedCursor(TextReader reader, char separator, ReadContext context) : RowCursor
{
    private const int InitialBufferLength = 1 << 15;
    private const int InitialCells = 256;

    /// <summary>The buffer grows until it holds this many rows, so that little is split twice.</summary>
    private const int RowsPerBuffer = 8;

    /// <summary>The characters of "\r\n", which do not count toward a line's length.</summary>
    private const int LongestLineEnd = 2;

    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';
    private const char EndOfFileMark = '\u001A';

    private char[] _buffer = new char[InitialBufferLength];
    private (int Start, int Length, bool Escaped)[] _cells = new (int, int, bool)[InitialCells];
    private int _start;
    private int _end;
    private int _nextLine = 1;
    private int _blankRun;
    private bool _ended;

    /// <summary>Whether the text is only the start of a file, and so may end inside a quoted cell.</summary>
    public bool IsSample { get; init; }

    /// <summary>Whether quotes only stand around a cell, and never hide a separator or another quote.</summary>
    public bool HasPlainQuotes { get; init; }

    public override ReadOnlySpan<char> this[int index] => _buffer.AsSpan(_cells[index].Start, _cells[index].Length);

    public override bool MoveNext()
    {
        Line = _nextLine;
        while (_start < _end || !_ended)
        {
            if (TrySplitRow())
            {
                _blankRun = Extent() == 0 ? _blankRun + 1 : 0;
                CheckBlankRun();
                return true;
            }

            if (_ended)
            {
                return false;
            }

            Fill();
        }

        return false;
    }

    public override void Dispose() => reader.Dispose();

    /// <summary>Splits the next row, unless the buffer ends before the row's end is certain.</summary>
    private bool TrySplitRow()
    {
        var text = _buffer.AsSpan(0, _end);
        var at = _start;
        var lines = 1;
        var hasEscapes = false;
        Count = 0;
        while (true)
        {
            while (at < text.Length && text[at] is ' ' or '\t' && (text[at] != separator || separator == ' '))
            {
                at++;
            }

            var first = at;
            var close = -1;
            if (at < text.Length && text[at] == '"' && !HasPlainQuotes)
            {
                close = ClosingQuote(text, at);
                if (close < 0)
                {
                    CheckQuoteMayClose(Line + lines - 1);
                    return false;
                }

                lines += CountLineEnds(text[at..close]);
                at = close + 1;
            }

            var length = separator == ' ' ? text[at..].IndexOfAny(" \t\r\n") : text[at..].IndexOfAny(separator, '\r', '\n');
            at = length < 0 ? text.Length : at + length;
            if (!_ended && at >= text.Length - 1)
            {
                return false;
            }

            close = HasPlainQuotes && text[first..at] is ['"', .., '"'] ? at - 1 : close;
            var isQuoted = close >= 0 && text[(close + 1)..at].IsWhiteSpace();
            var hasQuotes = isQuoted && !HasPlainQuotes && text[(first + 1)..close].Contains('"');
            AddCell(isQuoted ? first + 1 : first, isQuoted ? close : at, hasQuotes);
            hasEscapes |= hasQuotes;
            if (at == text.Length || text[at] is '\r' or '\n')
            {
                EndRow(text, at, lines);
                if (hasEscapes)
                {
                    UnescapeCells();
                }

                return true;
            }

            at++;
        }
    }

    /// <summary>Moves past a row that takes some lines and ends at <paramref name="end"/>.</summary>
    private void EndRow(ReadOnlySpan<char> text, int end, int lines)
    {
        CheckLength(end - _start);
        UnendedLine = end == text.Length ? Line : 0;
        var lineEndLength = text[end..].StartsWith("\r\n") ? 2 : 1;
        _start = Math.Min(text.Length, end + lineEndLength);
        var overflows = Line + lines <= 0;
        if (overflows)
        {
            throw context.Error("it has too many lines. Split the table.");
        }

        _nextLine = Line + lines;
    }

    private static int CountLineEnds(ReadOnlySpan<char> text) => text.Count('\n') + text.Count('\r') - text.Count("\r\n");

    private bool EndsCell(char character) => character == separator || character is '\r' or '\n';

    /// <summary>Finds the quote that ends a cell.</summary>
    /// <remarks>Quotes within are doubled, or follow a backslash as Spark writes them.</remarks>
    private int ClosingQuote(ReadOnlySpan<char> text, int open)
    {
        for (var at = open + 1; text[at..].IndexOf('"') is >= 0 and var distance; at++)
        {
            at += distance;
            if (at + 1 == text.Length)
            {
                return _ended ? at : -1;
            }

            var next = text[at + 1];
            if (EndsCell(next))
            {
                return at;
            }

            var followsBackslash = text[at - 1] == '\\';
            if (next != '"' && !followsBackslash)
            {
                return at;
            }

            // In \"" at the end of a cell, the first quote is escaped and the second closes the cell.
            var isDoubled = next == '"' && (!followsBackslash || (at + 2 < text.Length && !EndsCell(text[at + 2])));
            if (isDoubled)
            {
                at++;
            }
        }

        return -1;
    }

    private void AddCell(int start, int end, bool escaped)
    {
        while (start < end && IsPadding(_buffer[start]))
        {
            start++;
        }

        while (start < end && IsPadding(_buffer[end - 1]))
        {
            end--;
        }

        if (Count == _cells.Length)
        {
            context.CheckSize(1, Count);
            Array.Resize(ref _cells, 2 * Count);
        }

        _cells[Count++] = (start, end - start, escaped);
    }

    /// <summary>Spaces, and the byte-order mark and end-of-file mark that joining or copying files leaves behind.</summary>
    private static bool IsPadding(char character) =>
        character is <= ' ' or > '~'
        && (char.IsWhiteSpace(character) || character is ByteOrderMark or ZeroWidthSpace or EndOfFileMark);

    private void UnescapeCells()
    {
        for (var i = 0; i < Count; i++)
        {
            if (_cells[i].Escaped)
            {
                var text = this[i].ToString();
                var hasLoneQuotes = text.Replace("\"\"", "", StringComparison.Ordinal).Contains('"', StringComparison.Ordinal);
                var escapedQuote = hasLoneQuotes ? "\\\"" : "\"\"";
                text = text.Replace(escapedQuote, "\"", StringComparison.Ordinal);
                text.CopyTo(_buffer.AsSpan(_cells[i].Start));
                _cells[i].Length = text.Length;
            }
        }
    }

    private void CheckBlankRun()
    {
        var limit = context.Limits.BlankLines;
        if (_blankRun > limit)
        {
            throw context.ErrorAt($"line {Line}", $"it follows more than the limit of {limit:N0} blank lines. Remove them.");
        }
    }

    /// <summary>A quote that is open at the end of the buffer is an error only at the end of the whole file.</summary>
    private void CheckQuoteMayClose(int line)
    {
        if (_ended && !IsSample)
        {
            throw context.ErrorAt($"line {line}", "a quote opens here and is never closed. Remove it, or close it.");
        }
    }

    private void CheckLength(int length)
    {
        if (length > context.Limits.LineLength)
        {
            throw context.ErrorAt(
                $"line {Line}",
                $"it is longer than the limit of {context.Limits.LineLength:N0} characters. "
                + "Look for an unclosed quote, or save a very wide table as Parquet.");
        }
    }

    /// <summary>Keeps the unfinished row and reads on.</summary>
    private void Fill()
    {
        context.Cancellation.ThrowIfCancellationRequested();
        var kept = _end - _start;
        CheckLength(kept - LongestLineEnd);
        var grows = kept > _buffer.Length / RowsPerBuffer && _buffer.Length <= context.Limits.LineLength + LongestLineEnd;
        var target = grows ? new char[2 * _buffer.Length] : _buffer;
        Array.Copy(_buffer, _start, target, 0, kept);
        var count = reader.ReadBlock(target.AsSpan(kept));
        _buffer = target;
        _start = 0;
        _end = kept + count;
        _ended = _end < target.Length;
        if (_buffer.AsSpan(kept, count).IndexOf('\0') is >= 0 and var zero)
        {
            var line = Line + CountLineEnds(_buffer.AsSpan(0, kept + zero));
            throw context.ErrorAt(
                $"line {line}",
                $"there is a zero byte, so this is not text, or it is damaged. "
                + $"Save it as CSV, .xlsx or Parquet, or name its encoding with {Opt.Encoding}.");
        }
    }
}
