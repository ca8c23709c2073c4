namespace Fasim.IO.Tables;

/// <summary>Splits delimited text into rows and cells, in place in one buffer.</summary>
/// <remarks>
/// A quote opens a quoted cell only at the cell's start, after any spaces, so that 5" in a name or a title swallows nothing.
/// With a space as the separator, any run of spaces and tabs is one separator.
/// </remarks>
internal sealed class DelimitedCursor(TextReader reader, char separator, ReadContext context) : RowCursor
{
    private char[] _buffer = new char[1 << 15];
    private (int Start, int Length, bool Escaped)[] _cells = new (int, int, bool)[256];
    private int _start;
    private int _end;
    private int _nextLine = 1;
    private int _blankRun;
    private bool _ended;

    /// <summary>Whether the text is only the start of a file, and so may end inside a quoted cell.</summary>
    public bool IsSample { get; init; }

    public override ReadOnlySpan<char> this[int index] => _buffer.AsSpan(_cells[index].Start, _cells[index].Length);

    public override bool MoveNext()
    {
        Line = _nextLine;
        while (_start < _end || !_ended)
        {
            if (TrySplitRow())
            {
                _blankRun = Extent() == 0 ? _blankRun + 1 : 0;
                return _blankRun <= context.Limits.BlankLines ? true
                    : throw context.ErrorAt($"line {Line}", $"it follows more than the limit of {context.Limits.BlankLines:N0} blank lines. Remove them.");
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

    /// <summary>Splits the next row, unless the buffer ends before it is known to.</summary>
    private bool TrySplitRow()
    {
        var text = _buffer.AsSpan(0, _end);
        var (at, lines, escaped) = (_start, 1, false);
        Count = 0;
        while (true)
        {
            while (at < text.Length && text[at] is ' ' or '\t' && (text[at] != separator || separator == ' '))
            {
                at++;
            }

            var (first, close) = (at, -1);
            if (at < text.Length && text[at] == '"')
            {
                if ((close = ClosingQuote(text, at)) < 0)
                {
                    return _ended && !IsSample ? throw context.ErrorAt($"line {Line + lines - 1}", "a quote opens here and is never closed. Remove it, or close it.") : false;
                }

                lines += text[at..close].Count('\n') + text[at..close].Count('\r') - text[at..close].Count("\r\n");
                at = close + 1;
            }

            var length = separator == ' ' ? text[at..].IndexOfAny(" \t\r\n") : text[at..].IndexOfAny(separator, '\r', '\n');
            at = length < 0 ? text.Length : at + length;
            if (!_ended && at >= text.Length - 1)
            {
                return false;
            }

            var isQuoted = close >= 0 && text[(close + 1)..at].IsWhiteSpace();
            var hasQuotes = isQuoted && text[(first + 1)..close].Contains('"');
            AddCell(isQuoted ? first + 1 : first, isQuoted ? close : at, hasQuotes);
            escaped |= hasQuotes;
            if (at == text.Length || text[at] is '\r' or '\n')
            {
                CheckLength(at - _start);
                _start = Math.Min(text.Length, at + (text[at..].StartsWith("\r\n") ? 2 : 1));
                _nextLine = Line + lines > 0 ? Line + lines : throw context.Error("it has too many lines. Split the table.");
                Unescape(escaped ? Count : 0);
                return true;
            }

            at++;
        }
    }

    /// <summary>Finds the quote that ends a cell. Quotes within are doubled, or follow a backslash as Spark writes them.</summary>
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
            if (next == separator || next is '\r' or '\n')
            {
                return at;
            }

            if (text[at - 1] != '\\' || (next == '"' && at + 2 < text.Length && text[at + 2] != separator && text[at + 2] is not ('\r' or '\n')))
            {
                if (next != '"')
                {
                    return at;
                }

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
    private static bool IsPadding(char character) => character is <= ' ' or > '~' && (char.IsWhiteSpace(character) || character is '\uFEFF' or '\u200B' or '\u001A');

    private void Unescape(int count)
    {
        for (var i = 0; i < count; i++)
        {
            if (_cells[i].Escaped)
            {
                var text = this[i].ToString();
                var doubled = text.Replace("\"\"", "", StringComparison.Ordinal).Contains('"', StringComparison.Ordinal) ? "\\\"" : "\"\"";
                text = text.Replace(doubled, "\"", StringComparison.Ordinal);
                text.CopyTo(_buffer.AsSpan(_cells[i].Start));
                _cells[i].Length = text.Length;
            }
        }
    }

    private void CheckLength(int length)
    {
        if (length > context.Limits.LineLength)
        {
            throw context.ErrorAt($"line {Line}", $"it is longer than the limit of {context.Limits.LineLength:N0} characters. Look for an unclosed quote, or save a very wide table as Parquet.");
        }
    }

    /// <summary>Keeps the unfinished row and reads on. The buffer grows to several rows, so that little is split twice.</summary>
    private void Fill()
    {
        context.Cancellation.ThrowIfCancellationRequested();
        var kept = _end - _start;
        CheckLength(kept - 2);
        var target = kept > _buffer.Length / 8 && _buffer.Length <= context.Limits.LineLength + 2 ? new char[2 * _buffer.Length] : _buffer;
        Array.Copy(_buffer, _start, target, 0, kept);
        var count = reader.ReadBlock(target.AsSpan(kept));
        (_buffer, _start, _end, _ended) = (target, 0, kept + count, kept + count < target.Length);
        if (_buffer.AsSpan(kept, count).IndexOf('\0') is >= 0 and var zero)
        {
            var line = Line + _buffer.AsSpan(0, kept + zero).Count('\n');
            throw context.ErrorAt($"line {line}", "there is a zero byte, so this is not text, or it is damaged. Save it as CSV, .xlsx or Parquet, or name its encoding with --encoding.");
        }
    }
}
