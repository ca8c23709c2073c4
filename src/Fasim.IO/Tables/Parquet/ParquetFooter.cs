using System.Buffers.Binary;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Where one column of one row group is stored.</summary>
internal readonly record struct ColumnChunk(
    PhysicalType Type,
    ParquetCodec Codec,
    long ValueCount,
    long Start,
    long Length,
    long UnpackedLength);

/// <summary>A run of rows, with one chunk for each leaf of the schema.</summary>
internal sealed record RowGroup(long RowCount, ColumnChunk[] Chunks);

/// <summary>The metadata at the end of a Parquet file.</summary>
internal sealed record ParquetFooter(List<ParquetField> Fields, List<RowGroup> Groups, long RowCount)
{
    /// <summary>The length of "PAR1", with which a file begins and ends.</summary>
    public const int MagicLength = 4;

    /// <summary>After the metadata stand its length and the magic bytes.</summary>
    private const int TailLength = sizeof(int) + MagicLength;
    private const int FramingLength = MagicLength + TailLength;

    /// <summary>The schema as Arrow's writers store it, or null.</summary>
    public string? ArrowSchema { get; private init; }

    public static ParquetFooter Read(Stream stream)
    {
        var thrift = new ThriftReader(ReadMetadataBytes(stream));
        var elements = new List<SchemaElement>();
        var groups = new List<RowGroup>();
        var rowCount = -1L;
        string? arrowSchema = null;
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case FileMetaDataField.Schema:
                    for (var left = thrift.List(); left > 0; left--)
                    {
                        elements.Add(SchemaElement.Read(ref thrift));
                    }

                    break;
                case FileMetaDataField.NumRows:
                    rowCount = thrift.Long();
                    break;
                case FileMetaDataField.RowGroups:
                    for (var left = thrift.List(); left > 0; left--)
                    {
                        groups.Add(ReadGroup(ref thrift));
                    }

                    break;
                case FileMetaDataField.KeyValueMetadata:
                    for (var left = thrift.List(); left > 0; left--)
                    {
                        arrowSchema = ReadValue(ref thrift, ArrowZones.Key) ?? arrowSchema;
                    }

                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }

        var leaves = elements.Skip(1).Count(element => element.Children == 0);
        var groupsMatch = groups.TrueForAll(group => group.RowCount is >= 0 and <= int.MaxValue && group.Chunks.Length == leaves);
        ByteReader.Require(groupsMatch, "its row groups do not match its schema");
        ByteReader.Require(groups.Sum(group => group.RowCount) == rowCount, "its row groups do not add up to its rows");
        return new ParquetFooter(ParquetField.Of(elements), groups, rowCount) { ArrowSchema = arrowSchema };
    }

    private static byte[] ReadMetadataBytes(Stream stream)
    {
        ByteReader.Require(stream.Length >= FramingLength, "it is too short");
        Span<byte> tail = stackalloc byte[TailLength];
        stream.Position = stream.Length - TailLength;
        stream.ReadExactly(tail);

        var length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        var isValid = tail.EndsWith("PAR1"u8) && length > 0 && length <= stream.Length - FramingLength;
        ByteReader.Require(isValid, "it does not end as Parquet does");

        var bytes = new byte[length];
        stream.Position = stream.Length - TailLength - length;
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Reads a key with its value, and gives the value if the key is the wanted one.</summary>
    private static string? ReadValue(ref ThriftReader thrift, string wanted)
    {
        string? key = null, value = null;
        for (var id = 0; thrift.Next(ref id);)
        {
            if (id == KeyValueField.Key)
            {
                key = thrift.Text();
            }
            else if (id == KeyValueField.Value && key == wanted)
            {
                value = thrift.Text();
            }
            else
            {
                thrift.Skip();
            }
        }

        return value;
    }

    private static RowGroup ReadGroup(ref ThriftReader thrift)
    {
        var chunks = new List<ColumnChunk>();
        var rowCount = -1L;
        for (var id = 0; thrift.Next(ref id);)
        {
            if (id == RowGroupField.Columns)
            {
                for (var left = thrift.List(); left > 0; left--)
                {
                    chunks.Add(ReadChunk(ref thrift));
                }
            }
            else if (id == RowGroupField.NumRows)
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
        var chunk = default(ColumnChunk);
        var isEncrypted = false;
        for (var id = 0; thrift.Next(ref id);)
        {
            isEncrypted |= id == ColumnChunkField.CryptoMetadata;
            if (id == ColumnChunkField.MetaData)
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
        var chunk = default(ColumnChunk);
        var dataOffset = 0L;
        var dictionaryOffset = 0L;
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case ColumnMetaDataField.Type:
                    chunk = chunk with { Type = (PhysicalType)thrift.Long() };
                    break;
                case ColumnMetaDataField.Codec:
                    chunk = chunk with { Codec = (ParquetCodec)thrift.Long() };
                    break;
                case ColumnMetaDataField.NumValues:
                    chunk = chunk with { ValueCount = thrift.Long() };
                    break;
                case ColumnMetaDataField.TotalUncompressedSize:
                    chunk = chunk with { UnpackedLength = thrift.Long() };
                    break;
                case ColumnMetaDataField.TotalCompressedSize:
                    chunk = chunk with { Length = thrift.Long() };
                    break;
                case ColumnMetaDataField.DataPageOffset:
                    dataOffset = thrift.Long();
                    break;
                case ColumnMetaDataField.DictionaryPageOffset:
                    dictionaryOffset = thrift.Long();
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }

        // Some writers give the offset of an absent page as zero.
        var dictionaryComesFirst = dictionaryOffset > 0 && (dictionaryOffset < dataOffset || dataOffset == 0);
        return chunk with { Start = dictionaryComesFirst ? dictionaryOffset : dataOffset };
    }

    // The field numbers of parquet.thrift, one class for each struct or union, under the format's own names.
    private static class FileMetaDataField
    {
        public const int Schema = 2;
        public const int NumRows = 3;
        public const int RowGroups = 4;
        public const int KeyValueMetadata = 5;
    }

    private static class KeyValueField
    {
        public const int Key = 1;
        public const int Value = 2;
    }

    private static class RowGroupField
    {
        public const int Columns = 1;
        public const int NumRows = 3;
    }

    private static class ColumnChunkField
    {
        public const int MetaData = 3;
        public const int CryptoMetadata = 8;
    }

    private static class ColumnMetaDataField
    {
        public const int Type = 1;
        public const int Codec = 4;
        public const int NumValues = 5;
        public const int TotalUncompressedSize = 6;
        public const int TotalCompressedSize = 7;
        public const int DataPageOffset = 9;
        public const int DictionaryPageOffset = 11;
    }
}
