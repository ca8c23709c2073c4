namespace Fasim.IO.Tables.Parquet;

/// <summary>What a page holds.</summary>
internal enum PageType
{
    DataPage,
    IndexPage,
    DictionaryPage,
    DataPageV2,
}

/// <summary>The header before each page, with the fields of its three kinds merged.</summary>
internal struct PageHeader
{
    private const string NotValid = "a page header is not valid";

    public PageType Type;
    public int UnpackedLength;
    public int PackedLength;
    public uint? Checksum;
    public int ValueCount;
    public PageEncoding Encoding;
    public PageEncoding DefinitionEncoding;
    public PageEncoding RepetitionEncoding;

    /// <summary>In a version 2 page, the bytes of levels that stand unpacked before the values.</summary>
    public int DefinitionLength;
    public int RepetitionLength;

    /// <summary>Whether a version 2 page holds its values uncompressed, whatever the chunk's codec.</summary>
    public bool IsUncompressed;

    public static PageHeader Read(ref ByteReader bytes)
    {
        var thrift = new ThriftReader(bytes.Rest);
        var header = default(PageHeader);
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case PageHeaderField.Type:
                    header.Type = (PageType)thrift.Int();
                    break;
                case PageHeaderField.UncompressedPageSize:
                    header.UnpackedLength = thrift.Int();
                    break;
                case PageHeaderField.CompressedPageSize:
                    header.PackedLength = thrift.Int();
                    break;
                case PageHeaderField.Crc:
                    header.Checksum = (uint)thrift.Int();
                    break;
                case PageHeaderField.DataPageHeader:
                    header.ReadDataPageHeader(ref thrift);
                    break;
                case PageHeaderField.DictionaryPageHeader:
                    header.ReadDictionaryPageHeader(ref thrift);
                    break;
                case PageHeaderField.DataPageHeaderV2:
                    header.ReadDataPageHeaderV2(ref thrift);
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }

        var headerLength = bytes.Rest.Length - thrift.Rest.Length;
        bytes.Take(headerLength);
        ByteReader.Require(header is { ValueCount: >= 0, DefinitionLength: >= 0, RepetitionLength: >= 0 }, NotValid);
        ByteReader.Require(header.UnpackedLength >= (long)header.DefinitionLength + header.RepetitionLength, NotValid);
        return header;
    }

    private void ReadDataPageHeader(ref ThriftReader thrift)
    {
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case DataPageHeaderField.NumValues:
                    ValueCount = thrift.Int();
                    break;
                case DataPageHeaderField.Encoding:
                    Encoding = (PageEncoding)thrift.Int();
                    break;
                case DataPageHeaderField.DefinitionLevelEncoding:
                    DefinitionEncoding = (PageEncoding)thrift.Int();
                    break;
                case DataPageHeaderField.RepetitionLevelEncoding:
                    RepetitionEncoding = (PageEncoding)thrift.Int();
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }
    }

    private void ReadDictionaryPageHeader(ref ThriftReader thrift)
    {
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case DictionaryPageHeaderField.NumValues:
                    ValueCount = thrift.Int();
                    break;
                case DictionaryPageHeaderField.Encoding:
                    Encoding = (PageEncoding)thrift.Int();
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }
    }

    private void ReadDataPageHeaderV2(ref ThriftReader thrift)
    {
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case DataPageHeaderV2Field.NumValues:
                    ValueCount = thrift.Int();
                    break;
                case DataPageHeaderV2Field.Encoding:
                    Encoding = (PageEncoding)thrift.Int();
                    break;
                case DataPageHeaderV2Field.DefinitionLevelsByteLength:
                    DefinitionLength = thrift.Int();
                    break;
                case DataPageHeaderV2Field.RepetitionLevelsByteLength:
                    RepetitionLength = thrift.Int();
                    break;
                case DataPageHeaderV2Field.IsCompressed:
                    IsUncompressed = !thrift.Boolean();
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }
    }

    // The field numbers of parquet.thrift, one class for each struct or union, under the format's own names.
    private static class PageHeaderField
    {
        public const int Type = 1;
        public const int UncompressedPageSize = 2;
        public const int CompressedPageSize = 3;
        public const int Crc = 4;
        public const int DataPageHeader = 5;
        public const int DictionaryPageHeader = 7;
        public const int DataPageHeaderV2 = 8;
    }

    private static class DataPageHeaderField
    {
        public const int NumValues = 1;
        public const int Encoding = 2;
        public const int DefinitionLevelEncoding = 3;
        public const int RepetitionLevelEncoding = 4;
    }

    private static class DictionaryPageHeaderField
    {
        public const int NumValues = 1;
        public const int Encoding = 2;
    }

    private static class DataPageHeaderV2Field
    {
        public const int NumValues = 1;
        public const int Encoding = 4;
        public const int DefinitionLevelsByteLength = 5;
        public const int RepetitionLevelsByteLength = 6;
        public const int IsCompressed = 7;
    }
}
