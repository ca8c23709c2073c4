using System.Text;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Reads Thrift's compact protocol, in which Parquet writes its footer and page headers.</summary>
/// <remarks>A struct is read as <c>for (var id = 0; thrift.Next(ref id);)</c>, taking or skipping each field.</remarks>
internal ref struct ThriftReader(ReadOnlySpan<byte> bytes)
{
    private const int DeepestNesting = 32;
    private const int UuidBytes = 16;

    /// <summary>The byte that ends a struct.</summary>
    private const byte Stop = 0;

    /// <summary>
    /// A header byte has the type in its low four bits, and above them a field id's increase or a list's length.
    /// </summary>
    private const int TypeBits = 4;
    private const int TypeMask = (1 << TypeBits) - 1;

    /// <summary>In a list's header, says that the length follows as a number of its own.</summary>
    private const int LongListMarker = 15;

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
        _type = (WireType)(header & TypeMask);
        if (header == Stop)
        {
            return false;
        }

        var increase = header >> TypeBits;
        id = increase == 0 ? (int)_bytes.Signed() : id + increase;
        return true;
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
        _type = (WireType)(header & TypeMask);
        var shortCount = header >> TypeBits;
        var count = shortCount == LongListMarker ? _bytes.Count() : shortCount;
        ByteReader.Require(count <= Rest.Length, "its metadata has a list that is too long");
        return count;
    }

    public void Skip() => Skip(_type, depth: 0);

    private void Skip(WireType type, int depth)
    {
        ByteReader.Require(depth < DeepestNesting, "its metadata is nested too deeply");
        switch (type)
        {
            case WireType.True or WireType.False:
                break;
            case WireType.Byte or WireType.Double or WireType.Uuid:
                _bytes.Take(type switch { WireType.Byte => 1, WireType.Double => sizeof(double), _ => UuidBytes });
                break;
            case WireType.Int16 or WireType.Int32 or WireType.Int64:
                _bytes.Unsigned();
                break;
            case WireType.Binary:
                _bytes.Take(_bytes.Count());
                break;
            case WireType.List or WireType.Set:
                var count = List();

                // A Boolean field is held in its header, but a Boolean in a list takes a byte.
                var elementType = _type is WireType.True or WireType.False ? WireType.Byte : _type;
                for (var i = 0; i < count; i++)
                {
                    Skip(elementType, depth + 1);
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
