namespace Fasim.IO.Tables;

/// <summary>What a page holds.</summary>
internal enum PageType
{
    Data,
    Index,
    Dictionary,
    DataV2,
}

/// <summary>The header before each page, with the fields of its three kinds merged.</summary>
internal struct PageHeader
{
    public PageType Type;
    public int UnpackedLength;
    public int Length;
    public uint? Checksum;
    public int ValueCount;
    public PageEncoding Encoding;
    public PageEncoding DefinitionEncoding;
    public PageEncoding RepetitionEncoding;

    /// <summary>In a version 2 page, the bytes of levels that stand unpacked before the values.</summary>
    public int DefinitionLength;
    public int RepetitionLength;
    public bool IsStored;

    public static PageHeader Read(ref ByteReader bytes)
    {
        var thrift = new ThriftReader(bytes.Rest);
        var header = default(PageHeader);
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case 1: header.Type = (PageType)thrift.Int(); break;
                case 2: header.UnpackedLength = thrift.Int(); break;
                case 3: header.Length = thrift.Int(); break;
                case 4: header.Checksum = (uint)thrift.Int(); break;
                case 5 or 7 or 8: header.ReadDetails(ref thrift, id); break;
                default: thrift.Skip(); break;
            }
        }

        bytes.Take(bytes.Rest.Length - thrift.Rest.Length);
        ByteReader.Require(header is { ValueCount: >= 0, DefinitionLength: >= 0, RepetitionLength: >= 0 }, "a page header is not valid");
        ByteReader.Require(header.UnpackedLength >= (long)header.DefinitionLength + header.RepetitionLength, "a page header is not valid");
        return header;
    }

    private void ReadDetails(ref ThriftReader thrift, int kind)
    {
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (kind, id)
            {
                case (_, 1): ValueCount = thrift.Int(); break;
                case (5 or 7, 2) or (8, 4): Encoding = (PageEncoding)thrift.Int(); break;
                case (5, 3): DefinitionEncoding = (PageEncoding)thrift.Int(); break;
                case (5, 4): RepetitionEncoding = (PageEncoding)thrift.Int(); break;
                case (8, 5): DefinitionLength = thrift.Int(); break;
                case (8, 6): RepetitionLength = thrift.Int(); break;
                case (8, 7): IsStored = !thrift.Boolean(); break;
                default: thrift.Skip(); break;
            }
        }
    }
}
