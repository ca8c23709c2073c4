using System.Buffers;
using System.IO.Hashing;
using System.Numerics;
using System.Text.Json;

namespace Fasim.IO.Tables;

/// <summary>Takes one page: a level of each kind for every entry, and a value for each entry that is not null.</summary>
internal delegate void PageSink<T>(ReadOnlySpan<int> repetitions, ReadOnlySpan<int> definitions, ReadOnlySpan<T> values);

/// <summary>Reads the column chunks of one Parquet file, each with a single read of its bytes.</summary>
internal sealed class ChunkReader(Stream stream, ReadContext context) : IDisposable
{
    /// <summary>Old versions of parquet-mr leave the dictionary page's header out of a chunk's length.</summary>
    private const int Slack = 100;
    private readonly PageCodec _codec = new();
    private readonly long _fileLength = stream.Length;
    private long _unpacked;
    private byte[] _bytes = [];
    private int[] _levels = [];

    public void Read<T>(ColumnChunk chunk, ParquetField field, ValueReader<T> read, PageSink<T> sink)
    {
        if (!PageCodec.IsRead(chunk.Codec))
        {
            var how = chunk.Codec == ParquetCodec.Encrypted ? "is encrypted" : $"is compressed with the codec {Spell(chunk.Codec)}";
            throw context.Error($"column {Quoting.Quote(field.Name)} {how}, which is not read. Save the file with Snappy, Zstandard or gzip, and no encryption.");
        }

        ByteReader.Require(chunk.Type == field.Element.Type, "a column's type differs from its schema");
        var bytes = new ByteReader(Load(chunk));
        T[]? dictionary = null;
        for (var left = chunk.ValueCount; left > 0;)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var header = PageHeader.Read(ref bytes);
            var page = bytes.Take(header.Length);
            ByteReader.Require(header.Checksum is null || header.Checksum == Crc32.HashToUInt32(page), "a page's checksum is wrong");
            CountUnpacked(header, chunk);
            if (header.Type == PageType.Dictionary)
            {
                ByteReader.Require(header.ValueCount <= 8L * header.UnpackedLength && dictionary is null, "a dictionary page is not valid");
                dictionary = new T[header.ValueCount];
                var encoding = header.Encoding == PageEncoding.PlainDictionary ? PageEncoding.Plain : header.Encoding;
                Decode(encoding, _codec.Unpack(chunk.Codec, page, header.UnpackedLength), field, read, null, dictionary);
            }
            else if (header.Type is PageType.Data or PageType.DataV2)
            {
                ByteReader.Require((left -= header.ValueCount) >= 0, "a page has too many values");
                ReadData(header, page, chunk.Codec, field, read, dictionary, sink);
            }
        }
    }

    public void Dispose()
    {
        _codec.Dispose();
        stream.Dispose();
    }

    private static string Spell<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseUpper.ConvertName(value.ToString());

    private ReadOnlySpan<byte> Load(ColumnChunk chunk)
    {
        ByteReader.Require(chunk is { Start: >= 4, Length: >= 0 } && chunk.Length <= _fileLength - chunk.Start, "a column lies outside the file");
        var length = Math.Min(chunk.Length + Slack, _fileLength - chunk.Start);
        if (length > Array.MaxLength)
        {
            throw context.Error("one column of a row group is larger than the limit of 2 GB. Save the file with smaller row groups.");
        }

        _bytes = _bytes.Length >= length ? _bytes : GC.AllocateUninitializedArray<byte>((int)length);
        stream.Position = chunk.Start;
        stream.ReadExactly(_bytes, 0, (int)length);
        return _bytes.AsSpan(0, (int)length);
    }

    private void CountUnpacked(PageHeader header, ColumnChunk chunk)
    {
        ByteReader.Require(chunk.Codec == ParquetCodec.Uncompressed || header.UnpackedLength <= Math.Max(chunk.UnpackedLength, 1 << 20), "a page is larger than its column");
        if ((_unpacked += header.UnpackedLength) > context.Limits.MostUnpacked(_fileLength))
        {
            throw context.Error($"it unpacks to more than the limit of {context.Limits.MostUnpacked(_fileLength) >> 20:N0} MB for a file of its size. Save it without compression.");
        }
    }

    private void ReadData<T>(PageHeader header, ReadOnlySpan<byte> page, ParquetCodec codec, ParquetField field, ValueReader<T> read, T[]? dictionary, PageSink<T> sink)
    {
        var count = header.ValueCount;
        _levels = _levels.Length >= 2L * count ? _levels : new int[2L * count];
        var repetitions = _levels.AsSpan(0, count);
        var definitions = _levels.AsSpan(count, count);
        var maxRepetition = field.IsList ? 1 : 0;
        ReadOnlySpan<byte> data;
        if (header.Type == PageType.Data)
        {
            var bytes = new ByteReader(_codec.Unpack(codec, page, header.UnpackedLength));
            Levels(LevelBytes(ref bytes, header.RepetitionEncoding, maxRepetition, field), maxRepetition, repetitions);
            Levels(LevelBytes(ref bytes, header.DefinitionEncoding, field.MaxDefinition, field), field.MaxDefinition, definitions);
            data = bytes.Rest;
        }
        else
        {
            var bytes = new ByteReader(page);
            Levels(bytes.Take(header.RepetitionLength), maxRepetition, repetitions);
            Levels(bytes.Take(header.DefinitionLength), field.MaxDefinition, definitions);
            data = _codec.Unpack(header.IsStored ? ParquetCodec.Uncompressed : codec, bytes.Rest, header.UnpackedLength - header.RepetitionLength - header.DefinitionLength);
        }

        var present = definitions.Count(field.MaxDefinition);
        var values = ArrayPool<T>.Shared.Rent(present);
        Decode(header.Encoding, data, field, read, dictionary, values.AsSpan(0, present));
        sink(repetitions, definitions, values.AsSpan(0, present));
        ArrayPool<T>.Shared.Return(values, clearArray: !typeof(T).IsValueType);
    }

    private ReadOnlySpan<byte> LevelBytes(ref ByteReader bytes, PageEncoding encoding, int maximum, ParquetField field) =>
        maximum == 0 ? [] : encoding == PageEncoding.Rle ? bytes.TakePrefixed() : throw Unread(encoding, field);

    private static void Levels(ReadOnlySpan<byte> data, int maximum, Span<int> levels)
    {
        levels.Clear();
        if (maximum > 0)
        {
            PageEncodings.Hybrid(data, BitOperations.Log2((uint)maximum) + 1, levels);
            ByteReader.Require(!levels.ContainsAnyExceptInRange(0, maximum), "a page's levels are out of range");
        }
    }

    private void Decode<T>(PageEncoding encoding, ReadOnlySpan<byte> data, ParquetField field, ValueReader<T> read, T[]? dictionary, Span<T> values)
    {
        if (values.IsEmpty)
        {
            return;
        }

        if (encoding is PageEncoding.PlainDictionary or PageEncoding.RleDictionary)
        {
            ByteReader.Require(dictionary is not null && !data.IsEmpty, "a dictionary is missing");
            var indices = ArrayPool<int>.Shared.Rent(values.Length);
            PageEncodings.Hybrid(data[1..], data[0], indices.AsSpan(0, values.Length));
            for (var i = 0; i < values.Length; i++)
            {
                ByteReader.Require((uint)indices[i] < dictionary.Length, "a value lies outside its dictionary");
                values[i] = dictionary[indices[i]];
            }

            ArrayPool<int>.Shared.Return(indices);
        }
        else if (!PageEncodings.TryDecode(encoding, data, field.Element, read, values))
        {
            throw Unread(encoding, field);
        }
    }

    private Core.InputException Unread(PageEncoding encoding, ParquetField field) =>
        context.Error($"column {Quoting.Quote(field.Name)} uses the encoding {Spell(encoding)}, which is not read for its type. Save the file again with a writer's default settings.");
}
