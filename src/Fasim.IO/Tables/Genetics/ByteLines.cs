using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Genetics;

/// <summary>The lines of a stream as bytes, without their ends.</summary>
internal sealed class ByteLines(Stream stream, ReadContext context) : IDisposable
{
    private byte[] _buffer = new byte[1 << 20];
    private int _start, _length, _next, _filled;

    /// <summary>It lasts until the next line is asked for.</summary>
    public ReadOnlySpan<byte> Current => _buffer.AsSpan(_start, _length).TrimEnd((byte)'\r');

    public int Number { get; private set; }

    public bool MoveNext()
    {
        context.Cancellation.ThrowIfCancellationRequested();
        Number++;
        _start = _next;
        var searched = 0;
        while ((_length = _buffer.AsSpan((_start + searched).._filled).IndexOf((byte)'\n')) < 0)
        {
            searched = _filled - _start;
            if (!Fill())
            {
                (_length, _next) = (searched, _filled);
                return searched > 0;
            }
        }

        _length += searched;
        _next = _start + _length + 1;
        return true;
    }

    public void Dispose() => stream.Dispose();

    private bool Fill()
    {
        if (_filled == _buffer.Length)
        {
            var rest = _buffer.AsSpan(_start);
            if (rest.Length > context.Limits.LineLength)
            {
                throw context.ErrorAt(
                    $"line {Number}", $"it is longer than the limit of {context.Limits.LineLength:N0} characters.");
            }

            _buffer = rest.Length > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
            rest.CopyTo(_buffer);
            (_start, _filled) = (0, rest.Length);
        }

        var count = stream.Read(_buffer.AsSpan(_filled));
        _filled += count;
        return count > 0;
    }
}
