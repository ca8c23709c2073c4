using System.Buffers.Binary;

namespace Fasim.IO.Tables.Parquet;

/// <summary>How the values of a page are laid out.</summary>
internal enum PageEncoding
{
    Plain = 0,
    PlainDictionary = 2,
    Rle = 3,
    BitPacked = 4,
    DeltaBinaryPacked = 5,
    DeltaLengthByteArray = 6,
    DeltaByteArray = 7,
    RleDictionary = 8,
    ByteStreamSplit = 9,
}

/// <summary>Parquet's encodings of values and of repetition and definition levels.</summary>
internal static class PageEncodings
{
    private const int IntBits = 32;
    private const int LongBits = 64;

    /// <summary>Bit-packed values come in groups of this many, so that each group fills whole bytes.</summary>
    private const long ValuesPerGroup = 8;
    private const string InvalidDeltaPage = "a delta page is not valid";

    /// <summary>Fills <paramref name="values"/> from a page that is not dictionary-encoded.</summary>
    /// <returns>False if the encoding is not known for the type.</returns>
    public static bool TryDecode<T>(
        PageEncoding encoding,
        ReadOnlySpan<byte> page,
        SchemaElement element,
        ValueReader<T> read,
        Span<T> values)
    {
        var bytes = new ByteReader(page);
        switch (encoding, element.Type)
        {
            case (PageEncoding.Plain or PageEncoding.Rle, PhysicalType.Boolean):
                DecodeBooleans(encoding, ref bytes, read, values);
                return true;
            case (PageEncoding.Plain, _):
                var width = element.Width;
                foreach (ref var value in values)
                {
                    value = read(width == 0 ? bytes.TakePrefixed() : bytes.Take(width));
                }

                return true;
            case (PageEncoding.DeltaBinaryPacked, PhysicalType.Int32 or PhysicalType.Int64):
                DecodeDeltaIntegers(ref bytes, element.Width, read, values);
                return true;
            case (PageEncoding.DeltaLengthByteArray, PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray):
                DecodeDeltaByteArrays(ref bytes, hasPrefixes: false, element.Width, read, values);
                return true;
            case (PageEncoding.DeltaByteArray, PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray):
                DecodeDeltaByteArrays(ref bytes, hasPrefixes: true, element.Width, read, values);
                return true;
            case (PageEncoding.ByteStreamSplit, not (PhysicalType.Boolean or PhysicalType.ByteArray)):
                DecodeByteStreamSplit(page, element.Width, read, values);
                return true;
            default:
                return false;
        }
    }

    /// <summary>The hybrid of runs and bit packing: a header's lowest bit says which follows, and the rest how much.</summary>
    public static void DecodeRleHybrid(ReadOnlySpan<byte> data, int bitWidth, Span<int> values)
    {
        ByteReader.Require(bitWidth <= IntBits, "a page has too many bits a value");
        for (var bytes = new ByteReader(data); !values.IsEmpty;)
        {
            var header = bytes.Count();
            var isRun = (header & 1) == 0;
            var length = header >> 1;
            var count = (int)Math.Min(isRun ? length : ValuesPerGroup * length, values.Length);
            if (isRun)
            {
                var repeated = bytes.Take(BytesFor(bitWidth));
                values[..count].Fill((int)Bits(repeated, 0, IntBits));
            }
            else
            {
                var packed = bytes.Take(BytesFor((long)count * bitWidth));
                for (var i = 0; i < count; i++)
                {
                    values[i] = (int)Bits(packed, (long)i * bitWidth, bitWidth);
                }
            }

            values = values[count..];
        }
    }

    private static long BytesFor(long bits) => (bits + 7) / 8;

    /// <summary>Reads <paramref name="width"/> bits, the lowest first; bits past the end are zero.</summary>
    private static ulong Bits(ReadOnlySpan<byte> packed, long position, int width)
    {
        var rest = packed[(int)(position >> 3)..];
        var shift = (int)(position & 7);
        var word = 0UL;
        if (rest.Length >= sizeof(ulong))
        {
            word = BinaryPrimitives.ReadUInt64LittleEndian(rest) >> shift;
            if (shift + width > LongBits)
            {
                word |= (ulong)rest[sizeof(ulong)] << (LongBits - shift);
            }
        }
        else
        {
            for (var i = 0; i < rest.Length; i++)
            {
                word |= (ulong)rest[i] << (8 * i);
            }

            word >>= shift;
        }

        return width == LongBits ? word : word & ((1UL << width) - 1);
    }

    private static void DecodeBooleans<T>(PageEncoding encoding, ref ByteReader bytes, ValueReader<T> read, Span<T> values)
    {
        var bits = new int[values.Length];
        var packed = encoding == PageEncoding.Plain ? bytes.Take(BytesFor(values.Length)) : bytes.TakePrefixed();
        if (encoding == PageEncoding.Rle)
        {
            DecodeRleHybrid(packed, bitWidth: 1, bits);
        }

        var falseValue = read([0]);
        var trueValue = read([1]);
        for (var i = 0; i < values.Length; i++)
        {
            var bit = encoding == PageEncoding.Plain ? (int)Bits(packed, i, 1) : bits[i];
            values[i] = bit == 0 ? falseValue : trueValue;
        }
    }

    private static void DecodeDeltaIntegers<T>(ref ByteReader bytes, int width, ValueReader<T> read, Span<T> values)
    {
        Span<byte> value = stackalloc byte[sizeof(long)];
        var integers = DecodeDeltas(ref bytes, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteInt64LittleEndian(value, integers[i]);
            values[i] = read(value[..width]);
        }
    }

    /// <summary>A first value, then blocks of differences above each block's minimum, bit-packed in miniblocks.</summary>
    /// <remarks>Sums wrap around.</remarks>
    private static long[] DecodeDeltas(ref ByteReader bytes, int count)
    {
        var blockSize = bytes.Count();
        var miniblocks = bytes.Count();
        var totalCount = bytes.Count();
        var value = bytes.Signed();
        var hasWholeGroups = miniblocks > 0 && blockSize > 0 && blockSize % (ValuesPerGroup * miniblocks) == 0;
        ByteReader.Require(totalCount == count && hasWholeGroups, InvalidDeltaPage);

        var miniblockSize = blockSize / miniblocks;
        var values = new long[count];
        if (count > 0)
        {
            values[0] = value;
        }

        for (var at = 1; at < count;)
        {
            var minDelta = bytes.Signed();
            var bitWidths = bytes.Take(miniblocks);
            for (var miniblock = 0; miniblock < miniblocks && at < count; miniblock++)
            {
                int bitWidth = bitWidths[miniblock];
                ByteReader.Require(bitWidth <= LongBits, InvalidDeltaPage);

                // The last miniblock may lack its padding.
                var neededBytes = BytesFor(Math.Min(miniblockSize, count - at) * (long)bitWidth);
                var paddedBytes = miniblockSize / ValuesPerGroup * bitWidth;
                var packed = bytes.Take(Math.Max(neededBytes, Math.Min(paddedBytes, bytes.Rest.Length)));
                for (var i = 0L; i < miniblockSize && at < count; i++)
                {
                    value = unchecked(value + minDelta + (long)Bits(packed, i * bitWidth, bitWidth));
                    values[at++] = value;
                }
            }
        }

        return values;
    }

    /// <summary>Lengths as deltas, then all the bytes.</summary>
    /// <remarks>Any prefix lengths come first, and say how many bytes each value shares with the one before.</remarks>
    private static void DecodeDeltaByteArrays<T>(
        ref ByteReader bytes,
        bool hasPrefixes,
        int width,
        ValueReader<T> read,
        Span<T> values)
    {
        var prefixes = hasPrefixes ? DecodeDeltas(ref bytes, values.Length) : new long[values.Length];
        var lengths = DecodeDeltas(ref bytes, values.Length);
        byte[] last = [];
        for (var i = 0; i < values.Length; i++)
        {
            ByteReader.Require(prefixes[i] >= 0 && prefixes[i] <= last.Length, InvalidDeltaPage);
            last = [.. last.AsSpan(0, (int)prefixes[i]), .. bytes.Take(lengths[i])];
            ByteReader.Require(width == 0 || last.Length == width, InvalidDeltaPage);
            values[i] = read(last);
        }
    }

    /// <summary>The first bytes of all values, then the second bytes, and so on.</summary>
    private static void DecodeByteStreamSplit<T>(ReadOnlySpan<byte> page, int width, ValueReader<T> read, Span<T> values)
    {
        ByteReader.Require(page.Length == (long)width * values.Length, "a byte-stream-split page has the wrong size");
        var value = new byte[width];
        for (var i = 0; i < values.Length; i++)
        {
            for (var k = 0; k < width; k++)
            {
                value[k] = page[(k * values.Length) + i];
            }

            values[i] = read(value);
        }
    }
}
