using System.Buffers.Binary;

namespace Fasim.IO.Tables;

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
    /// <summary>Fills <paramref name="values"/> from a page that is not dictionary-encoded; false if the encoding is not known for the type.</summary>
    public static bool TryDecode<T>(PageEncoding encoding, ReadOnlySpan<byte> page, SchemaElement element, ValueReader<T> read, Span<T> values)
    {
        var bytes = new ByteReader(page);
        switch (encoding, element.Type)
        {
            case (PageEncoding.Plain or PageEncoding.Rle, PhysicalType.Boolean):
                Booleans(encoding, ref bytes, read, values);
                return true;
            case (PageEncoding.Plain, _):
                var width = element.Width;
                foreach (ref var value in values)
                {
                    value = read(width == 0 ? bytes.TakePrefixed() : bytes.Take(width));
                }

                return true;
            case (PageEncoding.DeltaBinaryPacked, PhysicalType.Int32 or PhysicalType.Int64):
                Integers(ref bytes, element.Width, read, values);
                return true;
            case (PageEncoding.DeltaLengthByteArray or PageEncoding.DeltaByteArray, PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray):
                ByteArrays(ref bytes, hasPrefixes: encoding == PageEncoding.DeltaByteArray, element.Width, read, values);
                return true;
            case (PageEncoding.ByteStreamSplit, not (PhysicalType.Boolean or PhysicalType.ByteArray)):
                SplitStreams(page, element.Width, read, values);
                return true;
            default:
                return false;
        }
    }

    /// <summary>The hybrid of runs and bit packing: a header's lowest bit says which follows, and the rest how much.</summary>
    public static void Hybrid(ReadOnlySpan<byte> data, int bitWidth, Span<int> values)
    {
        ByteReader.Require(bitWidth <= 32, "a page has too many bits a value");
        for (var bytes = new ByteReader(data); !values.IsEmpty;)
        {
            var header = bytes.Count();
            var count = (int)Math.Min((header & 1) == 0 ? header >> 1 : 8L * (header >> 1), values.Length);
            if ((header & 1) == 0)
            {
                values[..count].Fill((int)Bits(bytes.Take((bitWidth + 7) / 8), 0, 32));
            }
            else
            {
                var packed = bytes.Take((((long)count * bitWidth) + 7) / 8);
                for (var i = 0; i < count; i++)
                {
                    values[i] = (int)Bits(packed, (long)i * bitWidth, bitWidth);
                }
            }

            values = values[count..];
        }
    }

    /// <summary>Reads <paramref name="width"/> bits, the lowest first; bits past the end are zero.</summary>
    private static ulong Bits(ReadOnlySpan<byte> packed, long position, int width)
    {
        var rest = packed[(int)(position >> 3)..];
        var shift = (int)(position & 7);
        var word = 0UL;
        if (rest.Length >= 8)
        {
            word = (BinaryPrimitives.ReadUInt64LittleEndian(rest) >> shift) | (shift + width > 64 ? (ulong)rest[8] << (64 - shift) : 0);
        }
        else
        {
            for (var i = 0; i < rest.Length; i++)
            {
                word |= (ulong)rest[i] << (8 * i);
            }

            word >>= shift;
        }

        return width == 64 ? word : word & ((1UL << width) - 1);
    }

    private static void Booleans<T>(PageEncoding encoding, ref ByteReader bytes, ValueReader<T> read, Span<T> values)
    {
        var bits = new int[values.Length];
        var packed = encoding == PageEncoding.Plain ? bytes.Take((values.Length + 7L) / 8) : bytes.TakePrefixed();
        if (encoding == PageEncoding.Rle)
        {
            Hybrid(packed, 1, bits);
        }

        var (no, yes) = (read([0]), read([1]));
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = (encoding == PageEncoding.Plain ? (int)Bits(packed, i, 1) : bits[i]) == 0 ? no : yes;
        }
    }

    private static void Integers<T>(ref ByteReader bytes, int width, ValueReader<T> read, Span<T> values)
    {
        Span<byte> value = stackalloc byte[8];
        var integers = Deltas(ref bytes, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteInt64LittleEndian(value, integers[i]);
            values[i] = read(value[..width]);
        }
    }

    /// <summary>A first value, then blocks of differences above each block's least, bit-packed in miniblocks. Sums wrap around.</summary>
    private static long[] Deltas(ref ByteReader bytes, int count)
    {
        var (blockSize, miniblocks, total, last) = (bytes.Count(), bytes.Count(), bytes.Count(), bytes.Signed());
        ByteReader.Require(total == count && miniblocks > 0 && blockSize > 0 && blockSize % (8L * miniblocks) == 0, "a delta page is not valid");
        var (values, size) = (new long[count], blockSize / miniblocks);
        values.AsSpan(0, Math.Min(1, count)).Fill(last);
        for (var at = 1; at < count;)
        {
            var least = bytes.Signed();
            var widths = bytes.Take(miniblocks);
            for (var block = 0; block < miniblocks && at < count; block++)
            {
                ByteReader.Require(widths[block] <= 64, "a delta page is not valid");
                var needed = ((Math.Min(size, count - at) * (long)widths[block]) + 7) / 8;
                var packed = bytes.Take(Math.Max(needed, Math.Min(size / 8L * widths[block], bytes.Rest.Length)));
                for (var i = 0L; i < size && at < count; i++)
                {
                    values[at++] = last = unchecked(last + least + (long)Bits(packed, i * widths[block], widths[block]));
                }
            }
        }

        return values;
    }

    /// <summary>Lengths as deltas, then all the bytes; before them, if there are prefixes, how much each value shares with the last.</summary>
    private static void ByteArrays<T>(ref ByteReader bytes, bool hasPrefixes, int width, ValueReader<T> read, Span<T> values)
    {
        var prefixes = hasPrefixes ? Deltas(ref bytes, values.Length) : new long[values.Length];
        var lengths = Deltas(ref bytes, values.Length);
        byte[] last = [];
        for (var i = 0; i < values.Length; i++)
        {
            ByteReader.Require(prefixes[i] >= 0 && prefixes[i] <= last.Length, "a delta page is not valid");
            last = [.. last.AsSpan(0, (int)prefixes[i]), .. bytes.Take(lengths[i])];
            ByteReader.Require(width == 0 || last.Length == width, "a delta page is not valid");
            values[i] = read(last);
        }
    }

    /// <summary>The first bytes of all values, then the second bytes, and so on.</summary>
    private static void SplitStreams<T>(ReadOnlySpan<byte> page, int width, ValueReader<T> read, Span<T> values)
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
