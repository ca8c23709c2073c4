namespace Fasim.IO.Tables;

/// <summary>Reads bytes and variable-length integers, and treats running out of them as damage.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    /// <summary>Reports damage unless a condition that every sound file meets holds.</summary>
    public static void Require([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    public ReadOnlySpan<byte> Take(long count)
    {
        Require(count >= 0 && count <= Rest.Length, "its data ends early");
        var taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    /// <summary>Takes as many bytes as the four-byte length before them says.</summary>
    public ReadOnlySpan<byte> TakePrefixed() => Take(System.Buffers.Binary.BinaryPrimitives.ReadInt32LittleEndian(Take(4)));

    /// <summary>ULEB128: seven bits a byte, the lowest first.</summary>
    public ulong Unsigned()
    {
        var value = 0UL;
        for (var shift = 0; ; shift += 7)
        {
            Require(shift < 70, "a number is too long");
            var next = Byte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    /// <summary>Zigzag: 0, −1, 1, −2, …</summary>
    public long Signed()
    {
        var value = Unsigned();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }

    public int Count()
    {
        var value = Unsigned();
        Require(value <= int.MaxValue, "a count is too large");
        return (int)value;
    }
}
