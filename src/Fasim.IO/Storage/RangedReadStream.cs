using System.Net.Http.Headers;

namespace Fasim.IO.Storage;

/// <summary>Reads a remote object in aligned ranges, and keeps the most recent ones.</summary>
/// <remarks>
/// A Parquet reader jumps between the footer and thousands of small column chunks. A service's own stream drops its
/// buffer at each jump; this one asks for a range once, and never for a range that nobody reads.
/// </remarks>
internal sealed class RangedReadStream : ReadOnlyStream
{
    public const int RangeSize = 4 << 20;
    private const int RangesKept = 8;

    private readonly Func<long, ReadOnlyMemory<byte>> _download;

    // The most recently used range comes last.
    private readonly List<(long Index, ReadOnlyMemory<byte> Bytes)> _ranges = [];

    /// <param name="length">The object's size in bytes.</param>
    /// <param name="download">Fetches <see cref="RangeSize"/> bytes from an offset, or as many as are left.</param>
    /// <param name="first">The range at offset 0, if it has been fetched already.</param>
    public RangedReadStream(long length, Func<long, ReadOnlyMemory<byte>> download, ReadOnlyMemory<byte> first = default)
    {
        Length = length;
        _download = download;
        if (!first.IsEmpty)
        {
            _ranges.Add((0, first));
        }
    }

    public override bool CanSeek => true;

    public override long Length { get; }

    public override long Position { get; set; }

    /// <summary>The object's size, from a reply that must be the range that was asked for.</summary>
    /// <param name="what">The object, for the error.</param>
    /// <param name="offset">Where the range begins.</param>
    /// <param name="contentRange">The reply's header, as in <c>bytes 0-99/1234</c>; null if it is the whole object.</param>
    /// <param name="replyLength">The reply's bytes.</param>
    public static long CheckedLength(string what, long offset, string? contentRange, long replyLength)
    {
        // Some servers announce one byte of an empty object.
        if (offset == 0 && contentRange is [.., '/', '0'])
        {
            return 0;
        }

        var (first, total) = contentRange is null ? (0, replyLength)
            : ContentRangeHeaderValue.TryParse(contentRange, out var range) ? (range.From, range.Length)
            : default((long? First, long? Total));
        return first == offset && replyLength == Math.Min(RangeSize, (total ?? -1) - offset) && total is { } length
            ? length
            : throw new InputException(
                $"{what}: the server did not send the range of bytes that was asked for. "
                + "Use a server or proxy that honours ranges, or download the file.");
    }

    public override int Read(Span<byte> buffer)
    {
        var total = 0;
        while (total < buffer.Length && Position < Length)
        {
            var rest = Range(Position / RangeSize).Span[(int)(Position % RangeSize)..];
            var count = Math.Min(rest.Length, buffer.Length - total);
            if (count == 0)
            {
                break;
            }

            rest[..count].CopyTo(buffer[total..]);
            total += count;
            Position += count;
        }

        return total;
    }

    private ReadOnlyMemory<byte> Range(long index)
    {
        if (_ranges is [.., var last] && last.Index == index)
        {
            return last.Bytes;
        }

        var at = _ranges.FindIndex(range => range.Index == index);
        var bytes = at >= 0 ? _ranges[at].Bytes : _download(index * RangeSize);
        if (at >= 0)
        {
            _ranges.RemoveAt(at);
        }
        else if (_ranges.Count == RangesKept)
        {
            _ranges.RemoveAt(0);
        }

        _ranges.Add((index, bytes));
        return bytes;
    }
}
