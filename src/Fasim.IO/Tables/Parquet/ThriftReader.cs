using System.Text;

namespace Fasim.IO.Tables;

/// <summary>Reads Thrift's compact protocol, in which Parquet writes its footer and page headers.</summary>
/// <remarks>A struct is read as <c>for (var id = 0; thrift.Next(ref id);)</c>, taking or skipping each field.</remarks>
internal ref struct ThriftReader(ReadOnlySpan<byte> bytes)
{
    private const int DeepestNesting = 32;
    private ByteReader _bytes = new(bytes);
    private WireType _type;

    private enum WireType
    {
        True = 1,
        False,
        Byte,
        Int16,
        Int32,
        Int64,
        Double,
        Binary,
        List,
        Set,
        Map,
        Struct,
        Uuid,
    }

    public readonly ReadOnlySpan<byte> Rest => _bytes.Rest;

    /// <summary>Moves to a struct's next field; false at its end.</summary>
    public bool Next(ref int id)
    {
        var header = _bytes.Byte();
        _type = (WireType)(header & 15);
        if (header != 0)
        {
            id = header >> 4 == 0 ? (int)_bytes.Signed() : id + (header >> 4);
        }

        return header != 0;
    }

    public readonly bool Boolean() => _type == WireType.True;

    public long Long()
    {
        ByteReader.Require(_type is >= WireType.Byte and <= WireType.Int64, "its metadata has a field of the wrong type");
        return _type == WireType.Byte ? (sbyte)_bytes.Byte() : _bytes.Signed();
    }

    public int Int()
    {
        var value = Long();
        ByteReader.Require(value == (int)value, "its metadata has a number out of range");
        return (int)value;
    }

    public string Text() => Encoding.UTF8.GetString(_bytes.Take(_bytes.Count()));

    /// <summary>Enters a list, and gives its length.</summary>
    public int List()
    {
        var header = _bytes.Byte();
        _type = (WireType)(header & 15);
        var count = header >> 4 == 15 ? _bytes.Count() : header >> 4;
        ByteReader.Require(count <= Rest.Length, "its metadata has a list that is too long");
        return count;
    }

    public void Skip() => Skip(_type, 0);

    private void Skip(WireType type, int depth)
    {
        ByteReader.Require(depth < DeepestNesting, "its metadata is nested too deeply");
        switch (type)
        {
            case WireType.True or WireType.False:
                break;
            case WireType.Byte or WireType.Double or WireType.Uuid:
                _bytes.Take(type switch { WireType.Byte => 1, WireType.Double => 8, _ => 16 });
                break;
            case WireType.Int16 or WireType.Int32 or WireType.Int64:
                _bytes.Unsigned();
                break;
            case WireType.Binary:
                _bytes.Take(_bytes.Count());
                break;
            case WireType.List or WireType.Set:
                for (var (left, element) = (List(), _type); left > 0; left--)
                {
                    Skip(element is WireType.True or WireType.False ? WireType.Byte : element, depth + 1);
                }

                break;
            case WireType.Struct:
                for (var id = 0; Next(ref id);)
                {
                    Skip(_type, depth + 1);
                }

                break;
            default:
                throw new InvalidDataException("its metadata has a field of an unknown type");
        }
    }
}
