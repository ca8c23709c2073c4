using System.Buffers.Binary;
using System.IO.Compression;
using Fasim.IO.Storage;
using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Formats;

/// <summary>Unpacks gzip up to the limit on unpacked size, and notices a file that was cut short.</summary>
internal sealed class UnpackingStream(Stream packed, ReadContext context) : ReadOnlyStream
{
    /// <summary>A gzip member has a header of 10 bytes and a trailer of 8.</summary>
    private const int GzipFramingBytes = 18;

    /// <summary>Room for the member that holds the sentinel.</summary>
    private const int SentinelMemberBytes = 128;

    /// <summary>How far below the largest array a file must stay to be copied with that member.</summary>
    private const int ArrayLengthMargin = 1024;
    private const int BlockBytes = 1 << 16;

    private readonly GZipStream _gzip = new(packed, CompressionMode.Decompress);
    private readonly long _limit = context.Limits.MaxUnpackedBytes(packed.Length);
    private long _total;
    private bool _ended;

    private static Range BgzipMark => 10..16;

    /// <summary>The empty member with which bgzip ends every file.</summary>
    private static ReadOnlySpan<byte> LastBgzipMember =>
        [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 0xFF, 6, 0, (byte)'B', (byte)'C', 2, 0, 0x1B, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _total; set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        if (_ended || buffer.IsEmpty)
        {
            return 0;
        }

        var count = _gzip.Read(buffer);
        _total += count;
        if (_total > _limit)
        {
            var megabytes = _limit / TableLimits.BytesPerMegabyte;
            throw context.Error(
                $"it unpacks to more than the limit of {megabytes:N0} MB for a file of its size. "
                + "If that is right, unpack it with gunzip first.");
        }

        _ended = count == 0;
        if (_ended && !IsComplete())
        {
            throw new InvalidDataException("the gzip stream ends early");
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>
    /// GZipStream reports no error for a truncated file, but a whole file ends with its last member's unpacked size.
    /// </summary>
    private bool IsComplete()
    {
        Span<byte> last = stackalloc byte[LastBgzipMember.Length];
        packed.Position = Math.Max(0, packed.Length - last.Length);
        if (LastBgzipMember.SequenceEqual(last[..packed.ReadAtLeast(last, last.Length, throwOnEndOfStream: false)]))
        {
            return true;
        }

        // A bgzip file that was cut between two members is whole as gzip.
        packed.Position = 0;
        if (packed.ReadAtLeast(last, last.Length, throwOnEndOfStream: false) == last.Length && last is [_, _, _, 4, ..]
            && last[BgzipMark].SequenceEqual(LastBgzipMember[BgzipMark]))
        {
            throw new InvalidDataException("it lacks the block with which bgzip ends a file");
        }

        Span<byte> tail = stackalloc byte[sizeof(uint)];
        packed.Position = Math.Max(0, packed.Length - tail.Length);
        var tailLength = packed.ReadAtLeast(tail, tail.Length, throwOnEndOfStream: false);
        var lastMemberSize = BinaryPrimitives.ReadUInt32LittleEndian(tail);
        var hasTrailer = tailLength == tail.Length && packed.Length >= GzipFramingBytes;
        if (hasTrailer && lastMemberSize == (uint)_total)
        {
            return true;
        }

        var isTooLargeToCopy = packed.Length > Array.MaxLength - ArrayLengthMargin;
        return isTooLargeToCopy ? lastMemberSize <= _total : ReachesAppendedMember();
    }

    /// <summary>Checks another file of many members, by appending one more and unpacking the file again.</summary>
    /// <remarks>The appended member is reached only if the file before it is whole.</remarks>
    private bool ReachesAppendedMember()
    {
        var sentinel = "the end of the members"u8;
        using var extended = new MemoryStream((int)packed.Length + SentinelMemberBytes);
        packed.Position = 0;
        packed.CopyTo(extended);
        using (var member = new GZipStream(extended, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(sentinel);
        }

        extended.Position = 0;
        using var again = new GZipStream(extended, CompressionMode.Decompress);
        var block = new byte[BlockBytes];
        for (var left = _total; left > 0; left -= block.Length)
        {
            again.ReadExactly(block, 0, (int)Math.Min(left, block.Length));
        }

        var count = again.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
        return block.AsSpan(0, count).SequenceEqual(sentinel);
    }
}
