using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Reads bytes and variable-length integers, and treats running out of them as damage.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private const int VarintBitsPerByte = 7;
    private const int VarintValueMask = 0x7F;
    private const int VarintContinuationBit = 0x80;

    /// <summary>Ten bytes hold any 64-bit number.</summary>
    private const int MostVarintBits = 10 * VarintBitsPerByte;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    /// <summary>Reports the file as damaged if a condition of the format does not hold.</summary>
    public static void Require([DoesNotReturnIf(false)] bool condition, string otherwise)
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
    public ReadOnlySpan<byte> TakePrefixed() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int))));

    /// <summary>ULEB128: seven bits a byte, the lowest first.</summary>
    public ulong Unsigned()
    {
        var value = 0UL;
        for (var shift = 0; ; shift += VarintBitsPerByte)
        {
            Require(shift < MostVarintBits, "a number is too long");
            var next = Byte();
            value |= (ulong)(next & VarintValueMask) << shift;
            if (next < VarintContinuationBit)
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
