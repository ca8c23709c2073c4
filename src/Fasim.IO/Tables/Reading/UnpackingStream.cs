using System.Buffers.Binary;
using System.IO.Compression;
using Fasim.IO.Storage;

namespace Fasim.IO.Tables;

/// <summary>Unpacks gzip up to the limit on unpacked size, and notices a file that was cut short.</summary>
internal sealed class UnpackingStream(Stream packed, ReadContext context) : ReadOnlyStream
{
    private readonly GZipStream _gzip = new(packed, CompressionMode.Decompress);
    private readonly long _limit = context.Limits.MostUnpacked(packed.Length);
    private long _total;
    private bool _ended;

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
        if ((_total += count) > _limit)
        {
            throw context.Error($"it unpacks to more than the limit of {_limit >> 20:N0} MB for a file of its size. If that is right, unpack it with gunzip first.");
        }

        _ended = count == 0;
        return !_ended || IsComplete() ? count : throw new InvalidDataException("the gzip stream ends early");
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
    /// GZipStream ends quietly at a cut, but a whole file ends with the unpacked size of its last member. Where that is not the
    /// total, as with bgzip's many members, a member is appended and the file unpacked again: only after a whole file is it reached.
    /// </summary>
    private bool IsComplete()
    {
        Span<byte> size = stackalloc byte[4];
        packed.Position = Math.Max(0, packed.Length - size.Length);
        if (packed.ReadAtLeast(size, size.Length, throwOnEndOfStream: false) == size.Length && packed.Length >= 18 && BinaryPrimitives.ReadUInt32LittleEndian(size) == (uint)_total)
        {
            return true;
        }

        var sentinel = "the end of the members"u8;
        if (packed.Length > Array.MaxLength - 1024)
        {
            return BinaryPrimitives.ReadUInt32LittleEndian(size) <= _total;
        }

        using var extended = new MemoryStream((int)packed.Length + 128);
        packed.Position = 0;
        packed.CopyTo(extended);
        using (var member = new GZipStream(extended, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(sentinel);
        }

        extended.Position = 0;
        using var again = new GZipStream(extended, CompressionMode.Decompress);
        var block = new byte[1 << 16];
        for (var left = _total; left > 0; left -= block.Length)
        {
            again.ReadExactly(block, 0, (int)Math.Min(left, block.Length));
        }

        return block.AsSpan(0, again.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)).SequenceEqual(sentinel);
    }
}
