using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;

namespace Fasim.IO.Tables.Parquet;

/// <summary>How a chunk's pages are compressed.</summary>
internal enum ParquetCodec
{
    /// <summary>Not a code of the format: it marks a chunk that is encrypted.</summary>
    Encrypted = -1,
    Uncompressed,
    Snappy,
    Gzip,
    Lzo,
    Brotli,
    Lz4,
    Zstd,
    Lz4Raw,
}

/// <summary>Unpacks pages. Each codec has its own method, so that only the library that a file needs is loaded.</summary>
internal sealed class PageCodec : IDisposable
{
    /// <summary>Stands for the count of unpacked bytes where a page does not unpack to its size.</summary>
    private const int Failed = -1;

    private byte[] _buffer = [];
    private ZstdSharp.Decompressor? _zstd;

    public static bool IsRead(ParquetCodec codec) =>
        codec is >= ParquetCodec.Uncompressed and <= ParquetCodec.Lz4Raw and not ParquetCodec.Lzo;

    /// <summary>Gives exactly <paramref name="length"/> bytes, valid until the next call.</summary>
    public ReadOnlySpan<byte> Unpack(ParquetCodec codec, ReadOnlySpan<byte> packed, int length)
    {
        if (length == 0)
        {
            return [];
        }

        if (codec == ParquetCodec.Uncompressed)
        {
            return packed;
        }

        _buffer = _buffer.Length >= length ? _buffer : GC.AllocateUninitializedArray<byte>(length);
        var page = _buffer.AsSpan(0, length);
        int written;
        try
        {
            written = codec switch
            {
                ParquetCodec.Snappy => Snappy(packed, page),
                ParquetCodec.Gzip => Gzip(packed, page),
                ParquetCodec.Brotli => BrotliDecoder.TryDecompress(packed, page, out var count) ? count : Failed,
                ParquetCodec.Zstd => Zstd(packed, page),
                ParquetCodec.Lz4 when TryHadoopLz4(packed, page) => length,
                _ => Lz4(packed, page),
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InvalidDataException($"a {codec} page cannot be unpacked", error);
        }

        if (written != length)
        {
            throw new InvalidDataException($"a {codec} page unpacks to the wrong size");
        }

        return page;
    }

    public void Dispose() => _zstd?.Dispose();

    private static int Snappy(ReadOnlySpan<byte> packed, Span<byte> page) =>
        Snappier.Snappy.GetUncompressedLength(packed) == page.Length ? Snappier.Snappy.Decompress(packed, page) : Failed;

    private static int Gzip(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        using var gzip = new GZipStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
        var written = gzip.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
        return gzip.ReadByte() < 0 ? written : Failed;
    }

    private static int Lz4(ReadOnlySpan<byte> packed, Span<byte> page) => LZ4Codec.Decode(packed, page);

    /// <summary>Hadoop puts the unpacked size before each block, and the packed size before each of the block's chunks.</summary>
    /// <remarks>The sizes are big-endian. Other writers use the same codec number for a bare block.</remarks>
    private static bool TryHadoopLz4(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        while (TryTakeSize(ref packed, out var size) && size <= page.Length)
        {
            var block = page[..size];
            page = page[size..];
            while (!block.IsEmpty)
            {
                var isChunk = TryTakeSize(ref packed, out var packedSize) && packedSize <= packed.Length;
                var written = isChunk ? Lz4(packed[..packedSize], block) : Failed;
                if (written <= 0)
                {
                    return false;
                }

                packed = packed[packedSize..];
                block = block[written..];
            }
        }

        return packed.IsEmpty && page.IsEmpty;
    }

    private static bool TryTakeSize(ref ReadOnlySpan<byte> bytes, out int size)
    {
        var isSize = BinaryPrimitives.TryReadInt32BigEndian(bytes, out size) && size >= 0;
        bytes = isSize ? bytes[sizeof(int)..] : bytes;
        return isSize;
    }

    private int Zstd(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        _zstd ??= new ZstdSharp.Decompressor();
        return _zstd.Unwrap(packed, page);
    }
}
