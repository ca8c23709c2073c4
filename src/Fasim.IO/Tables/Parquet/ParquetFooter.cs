using System.Buffers.Binary;

namespace Fasim.IO.Tables;

/// <summary>Where one column of one row group is stored.</summary>
internal readonly record struct ColumnChunk(PhysicalType Type, ParquetCodec Codec, long ValueCount, long Start, long Length, long UnpackedLength);

/// <summary>A run of rows, with one chunk for each leaf of the schema.</summary>
internal sealed record RowGroup(long RowCount, ColumnChunk[] Chunks);

/// <summary>The metadata at the end of a Parquet file. The field numbers are those of the format's parquet.thrift.</summary>
internal sealed record ParquetFooter(List<ParquetField> Fields, List<RowGroup> Groups, long RowCount)
{
    public static ParquetFooter Read(Stream stream)
    {
        Span<byte> tail = stackalloc byte[8];
        ByteReader.Require(stream.Length >= 12, "it is too short");
        stream.Position = stream.Length - tail.Length;
        stream.ReadExactly(tail);
        var length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        ByteReader.Require(tail.EndsWith("PAR1"u8) && length > 0 && length <= stream.Length - 12, "it does not end as Parquet does");
        var bytes = new byte[length];
        stream.Position = stream.Length - tail.Length - length;
        stream.ReadExactly(bytes);

        var thrift = new ThriftReader(bytes);
        var (elements, groups, rowCount) = (new List<SchemaElement>(), new List<RowGroup>(), -1L);
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case 2:
                    for (var left = thrift.List(); left > 0; left--)
                    {
                        elements.Add(SchemaElement.Read(ref thrift));
                    }

                    break;
                case 3:
                    rowCount = thrift.Long();
                    break;
                case 4:
                    for (var left = thrift.List(); left > 0; left--)
                    {
                        groups.Add(ReadGroup(ref thrift));
                    }

                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }

        var leaves = elements.Skip(1).Count(element => element.Children == 0);
        ByteReader.Require(groups.TrueForAll(group => group.RowCount is >= 0 and <= int.MaxValue && group.Chunks.Length == leaves), "its row groups do not match its schema");
        ByteReader.Require(groups.Sum(group => group.RowCount) == rowCount, "its row groups do not add up to its rows");
        return new ParquetFooter(ParquetField.Of(elements), groups, rowCount);
    }

    private static RowGroup ReadGroup(ref ThriftReader thrift)
    {
        var (chunks, rowCount) = (new List<ColumnChunk>(), -1L);
        for (var id = 0; thrift.Next(ref id);)
        {
            if (id == 1)
            {
                for (var left = thrift.List(); left > 0; left--)
                {
                    chunks.Add(ReadChunk(ref thrift));
                }
            }
            else if (id == 3)
            {
                rowCount = thrift.Long();
            }
            else
            {
                thrift.Skip();
            }
        }

        return new RowGroup(rowCount, [.. chunks]);
    }

    private static ColumnChunk ReadChunk(ref ThriftReader thrift)
    {
        var (chunk, isEncrypted) = (default(ColumnChunk), false);
        for (var id = 0; thrift.Next(ref id);)
        {
            isEncrypted |= id == 8;
            if (id == 3)
            {
                chunk = ReadChunkMetadata(ref thrift);
            }
            else
            {
                thrift.Skip();
            }
        }

        return isEncrypted ? chunk with { Codec = ParquetCodec.Encrypted } : chunk;
    }

    private static ColumnChunk ReadChunkMetadata(ref ThriftReader thrift)
    {
        Span<long> fields = stackalloc long[12];
        for (var id = 0; thrift.Next(ref id);)
        {
            if (id is 1 or (>= 4 and <= 7) or 9 or 11)
            {
                fields[id] = thrift.Long();
            }
            else
            {
                thrift.Skip();
            }
        }

        // Some writers give the offset of an absent page as zero.
        var (data, dictionary) = (fields[9], fields[11]);
        var start = dictionary > 0 && (dictionary < data || data == 0) ? dictionary : data;
        return new ColumnChunk((PhysicalType)fields[1], (ParquetCodec)fields[4], fields[5], start, fields[7], fields[6]);
    }
}
