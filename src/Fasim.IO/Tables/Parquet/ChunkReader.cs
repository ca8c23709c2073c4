using System.Buffers;
using System.IO.Hashing;
using System.Numerics;
using System.Text.Json;
using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Takes one page: a level of each kind for every entry, and a value for each entry that is not null.</summary>
internal delegate void PageSink<T>(ReadOnlySpan<int> repetitions, ReadOnlySpan<int> definitions, ReadOnlySpan<T> values);

/// <summary>Reads the column chunks of one Parquet file, each with a single read of its bytes.</summary>
internal sealed class ChunkReader(Stream stream, ReadContext context) : IDisposable
{
    /// <summary>Old versions of parquet-mr leave the dictionary page's header out of a chunk's length.</summary>
    private const int DictionaryHeaderAllowance = 100;

    /// <summary>A page of up to this size is accepted, even if its chunk claims to be smaller.</summary>
    private const int SmallPageBytes = 1 << 20;

    /// <summary>The smallest value, a Boolean, takes one bit.</summary>
    private const long MostValuesPerByte = 8;

    private readonly PageCodec _codec = new();
    private readonly long _fileLength = stream.Length;
    private long _unpacked;
    private byte[] _bytes = [];
    private int[] _levels = [];

    public void Read<T>(ColumnChunk chunk, ParquetField field, ValueReader<T> read, PageSink<T> sink)
    {
        if (!PageCodec.IsRead(chunk.Codec))
        {
            throw UnsupportedCodec(chunk.Codec, field);
        }

        ByteReader.Require(chunk.Type == field.Element.Type, "a column's type differs from its schema");
        var bytes = new ByteReader(Load(chunk));
        T[]? dictionary = null;
        for (var left = chunk.ValueCount; left > 0;)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var header = PageHeader.Read(ref bytes);
            var page = bytes.Take(header.PackedLength);
            var isIntact = header.Checksum is null || header.Checksum == Crc32.HashToUInt32(page);
            ByteReader.Require(isIntact, "a page's checksum is wrong");
            CountUnpacked(header, chunk);
            if (header.Type == PageType.DictionaryPage)
            {
                var valuesFit = header.ValueCount <= MostValuesPerByte * header.UnpackedLength;
                ByteReader.Require(valuesFit && dictionary is null, "a dictionary page is not valid");
                dictionary = new T[header.ValueCount];
                var encoding = header.Encoding == PageEncoding.PlainDictionary ? PageEncoding.Plain : header.Encoding;
                var data = _codec.Unpack(chunk.Codec, page, header.UnpackedLength);
                Decode(encoding, data, field, read, dictionary: null, values: dictionary);
            }
            else if (header.Type is PageType.DataPage or PageType.DataPageV2)
            {
                left -= header.ValueCount;
                ByteReader.Require(left >= 0, "a page has too many values");
                ReadDataPage(header, page, chunk.Codec, field, read, dictionary, sink);
            }
        }
    }

    public void Dispose()
    {
        _codec.Dispose();
        stream.Dispose();
    }

    /// <summary>A code's name as the Parquet format writes it, such as DELTA_BYTE_ARRAY.</summary>
    private static string NameInFormat<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseUpper.ConvertName(value.ToString());

    private ReadOnlySpan<byte> Load(ColumnChunk chunk)
    {
        var bytesLeft = _fileLength - chunk.Start;
        var isInFile = chunk.Start >= ParquetFooter.MagicLength && chunk.Length >= 0 && chunk.Length <= bytesLeft;
        ByteReader.Require(isInFile, "a column lies outside the file");
        var length = Math.Min(chunk.Length + DictionaryHeaderAllowance, bytesLeft);
        if (length > Array.MaxLength)
        {
            throw context.Error(
                "one column of a row group is larger than the limit of 2 GB. Save the file with smaller row groups.");
        }

        _bytes = _bytes.Length >= length ? _bytes : GC.AllocateUninitializedArray<byte>((int)length);
        stream.Position = chunk.Start;
        stream.ReadExactly(_bytes, 0, (int)length);
        return _bytes.AsSpan(0, (int)length);
    }

    private void CountUnpacked(PageHeader header, ColumnChunk chunk)
    {
        var fitsInChunk = header.UnpackedLength <= Math.Max(chunk.UnpackedLength, SmallPageBytes);
        ByteReader.Require(chunk.Codec == ParquetCodec.Uncompressed || fitsInChunk, "a page is larger than its column");
        _unpacked += header.UnpackedLength;
        var limit = context.Limits.MaxUnpackedBytes(_fileLength);
        if (_unpacked > limit)
        {
            var megabytes = limit / TableLimits.BytesPerMegabyte;
            throw context.Error(
                $"it unpacks to more than the limit of {megabytes:N0} MB for a file of its size. Save it without compression.");
        }
    }

    private void ReadDataPage<T>(
        PageHeader header,
        ReadOnlySpan<byte> page,
        ParquetCodec codec,
        ParquetField field,
        ValueReader<T> read,
        T[]? dictionary,
        PageSink<T> sink)
    {
        var count = header.ValueCount;
        _levels = _levels.Length >= 2L * count ? _levels : new int[2L * count];
        var repetitions = _levels.AsSpan(0, count);
        var definitions = _levels.AsSpan(count, count);
        var maxRepetition = field.IsList ? 1 : 0;
        ReadOnlySpan<byte> data;
        if (header.Type == PageType.DataPage)
        {
            var bytes = new ByteReader(_codec.Unpack(codec, page, header.UnpackedLength));
            var repetitionBytes = TakeLevelBytes(ref bytes, header.RepetitionEncoding, maxRepetition, field);
            DecodeLevels(repetitionBytes, maxRepetition, repetitions);
            var definitionBytes = TakeLevelBytes(ref bytes, header.DefinitionEncoding, field.MaxDefinition, field);
            DecodeLevels(definitionBytes, field.MaxDefinition, definitions);
            data = bytes.Rest;
        }
        else
        {
            var bytes = new ByteReader(page);
            DecodeLevels(bytes.Take(header.RepetitionLength), maxRepetition, repetitions);
            DecodeLevels(bytes.Take(header.DefinitionLength), field.MaxDefinition, definitions);
            var valueCodec = header.IsUncompressed ? ParquetCodec.Uncompressed : codec;
            var valueLength = header.UnpackedLength - header.RepetitionLength - header.DefinitionLength;
            data = _codec.Unpack(valueCodec, bytes.Rest, valueLength);
        }

        var present = definitions.Count(field.MaxDefinition);
        var values = ArrayPool<T>.Shared.Rent(present);
        Decode(header.Encoding, data, field, read, dictionary, values.AsSpan(0, present));
        sink(repetitions, definitions, values.AsSpan(0, present));
        ArrayPool<T>.Shared.Return(values, clearArray: !typeof(T).IsValueType);
    }

    private ReadOnlySpan<byte> TakeLevelBytes(ref ByteReader bytes, PageEncoding encoding, int maximum, ParquetField field)
    {
        if (maximum == 0)
        {
            return [];
        }

        if (encoding != PageEncoding.Rle)
        {
            throw UnsupportedEncoding(encoding, field);
        }

        return bytes.TakePrefixed();
    }

    private static void DecodeLevels(ReadOnlySpan<byte> data, int maximum, Span<int> levels)
    {
        levels.Clear();
        if (maximum > 0)
        {
            var bitWidth = BitOperations.Log2((uint)maximum) + 1;
            PageEncodings.DecodeRleHybrid(data, bitWidth, levels);
            ByteReader.Require(!levels.ContainsAnyExceptInRange(0, maximum), "a page's levels are out of range");
        }
    }

    private void Decode<T>(
        PageEncoding encoding,
        ReadOnlySpan<byte> data,
        ParquetField field,
        ValueReader<T> read,
        T[]? dictionary,
        Span<T> values)
    {
        if (values.IsEmpty)
        {
            return;
        }

        if (encoding is PageEncoding.PlainDictionary or PageEncoding.RleDictionary)
        {
            ByteReader.Require(dictionary is not null && !data.IsEmpty, "a dictionary is missing");
            var indices = ArrayPool<int>.Shared.Rent(values.Length);
            var bitWidth = data[0];
            PageEncodings.DecodeRleHybrid(data[1..], bitWidth, indices.AsSpan(0, values.Length));
            for (var i = 0; i < values.Length; i++)
            {
                ByteReader.Require((uint)indices[i] < dictionary.Length, "a value lies outside its dictionary");
                values[i] = dictionary[indices[i]];
            }

            ArrayPool<int>.Shared.Return(indices);
        }
        else if (!PageEncodings.TryDecode(encoding, data, field.Element, read, values))
        {
            throw UnsupportedEncoding(encoding, field);
        }
    }

    private InputException UnsupportedCodec(ParquetCodec codec, ParquetField field)
    {
        var how = codec == ParquetCodec.Encrypted ? "is encrypted" : $"is compressed with the codec {NameInFormat(codec)}";
        return context.Error(
            $"column {Quoting.Quote(field.Name)} {how}, which is not read. "
            + "Save the file with Snappy, Zstandard or gzip, and no encryption.");
    }

    private InputException UnsupportedEncoding(PageEncoding encoding, ParquetField field) => context.Error(
        $"column {Quoting.Quote(field.Name)} uses the encoding {NameInFormat(encoding)}, which is not read for its type. "
        + "Save the file again with a writer's default settings.");
}
