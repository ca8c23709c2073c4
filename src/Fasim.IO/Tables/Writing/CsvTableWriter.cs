using System.Buffers;
using System.Globalization;
using System.Text;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Writing;

/// <summary>Writes UTF-8 with commas and line feeds, and each number in the fewest digits that read back to it exactly.</summary>
internal sealed class CsvTableWriter(Stream stream) : TableWriter
{
    private const int FlushAtBytes = 1 << 16;
    private const int LongestNumber = 32;
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n;\t|");
    private readonly ArrayBufferWriter<byte> _buffer = new(2 * FlushAtBytes);

    protected override void Begin(IReadOnlyList<OutputColumn> columns)
    {
        for (var j = 0; j < columns.Count; j++)
        {
            WriteText(columns[j].Name);
            EndCell(isLast: j == columns.Count - 1);
        }
    }

    protected override void WriteRows(IReadOnlyList<OutputColumn> columns, CancellationToken cancellation)
    {
        for (var row = 0; row < columns[0].Length; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var j = 0; j < columns.Count; j++)
            {
                switch (columns[j])
                {
                    case OutputColumn.NumberColumn numbers when numbers.Values.Span[row] is var value && !double.IsNaN(value):
                        WriteNumber(value);
                        break;
                    case OutputColumn.IntegerColumn integers:
                        WriteNumber(integers.Values.Span[row]);
                        break;
                    case OutputColumn.BooleanColumn booleans:
                        _buffer.Write(booleans.Values.Span[row] ? "true"u8 : "false"u8);
                        break;
                    case OutputColumn.TextColumn text when text.Values[row] is { Length: > 0 } word:
                        WriteText(word);
                        break;
                    default:
                        // Alone on its line, an empty cell would be a blank line, which readers skip.
                        _buffer.Write(columns.Count == 1 ? "NA"u8 : []);
                        break;
                }

                EndCell(isLast: j == columns.Count - 1);
            }
        }
    }

    protected override void End()
    {
        Drain();
        stream.Flush();
    }

    private void WriteNumber<T>(T value)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(_buffer.GetSpan(LongestNumber), out var written, default, CultureInfo.InvariantCulture);
        _buffer.Advance(written);
    }

    private void WriteText(string text)
    {
        text = FormulaGuard.IsNeeded(text) ? "'" + text : text;
        if (text.AsSpan().ContainsAny(NeedQuotes))
        {
            var escaped = text.Replace("\"", "\"\"", StringComparison.Ordinal);
            text = $"\"{escaped}\"";
        }

        Encoding.UTF8.GetBytes(text, _buffer);
    }

    private void EndCell(bool isLast)
    {
        _buffer.Write(isLast ? "\n"u8 : ","u8);
        if (_buffer.WrittenCount >= FlushAtBytes)
        {
            Drain();
        }
    }

    private void Drain()
    {
        stream.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }
}
