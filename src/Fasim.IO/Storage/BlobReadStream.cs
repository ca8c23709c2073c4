using System.Globalization;
using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Fasim.IO.Storage;

/// <summary>Reads one version of a blob in aligned ranges, and keeps the most recent ones.</summary>
/// <remarks>
/// A Parquet reader jumps between the footer and thousands of small column chunks. The SDK's own stream drops its
/// buffer at each jump; this one asks for a range once, and never for a range that nobody reads.
/// </remarks>
internal sealed class BlobReadStream(BlockBlobClient blob, string name, long length, ETag version) : ReadOnlyStream
{
    public const int RangeSize = 4 << 20;
    private const int RangesKept = 8;

    private readonly List<(long Index, ReadOnlyMemory<byte> Bytes)> _ranges = [];

    public override bool CanSeek => true;

    public override long Length => length;

    public override long Position { get; set; }

    /// <summary>Opens the current version with one request, which also brings the first range.</summary>
    public static Stream? TryOpen(BlockBlobClient blob, string name) => StorageAccount.Request<Stream?>(name, () =>
    {
        try
        {
            var first = blob.DownloadContent(new BlobDownloadOptions { Range = new HttpRange(0, RangeSize) }).Value;
            var bytes = first.Content.ToMemory();
            var total = bytes.Length < RangeSize ? bytes.Length : long.Parse(first.Details.ContentRange.Split('/')[1], CultureInfo.InvariantCulture);
            return new BlobReadStream(blob, name, total, first.Details.ETag) { _ranges = { (0, bytes) } };
        }
        catch (RequestFailedException error) when (error.Status is 404 or 416)
        {
            // An empty blob has no range at all.
            return error.Status == 416 ? new MemoryStream([]) : null;
        }
    });

    public override int Read(Span<byte> buffer)
    {
        var total = 0;
        while (total < buffer.Length && Position < length)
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
        var bytes = at >= 0 ? _ranges[at].Bytes : Download(index);
        if (at >= 0 || _ranges.Count == RangesKept)
        {
            _ranges.RemoveAt(Math.Max(at, 0));
        }

        _ranges.Add((index, bytes));
        return bytes;
    }

    private ReadOnlyMemory<byte> Download(long index)
    {
        var options = new BlobDownloadOptions { Range = new HttpRange(index * RangeSize, RangeSize), Conditions = new() { IfMatch = version } };
        return StorageAccount.Request(name, () => blob.DownloadContent(options).Value.Content.ToMemory());
    }
}
