using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Gives the bytes of one stored value their meaning.</summary>
internal delegate T ValueReader<out T>(ReadOnlySpan<byte> bytes);

/// <summary>Turns Parquet's types into numbers or text.</summary>
/// <remarks>Dates become ISO text, and are then read as those of any other file.</remarks>
internal static class ParquetValues
{
    private const int UnixEpochJulianDay = 2_440_588;
    private const int Float16Bytes = 2;
    private const int UuidBytes = 16;
    private const int MostDecimalBytes = 128;

    /// <summary>A double holds every integer of this many bits exactly.</summary>
    private const int SignificandBits = 53;

    /// <summary>A double holds every power of ten up to 10²² exactly.</summary>
    private const int LargestExactScale = 22;

    /// <summary>The name of a type that is not read, or null.</summary>
    public static string? UnreadType(SchemaElement element)
    {
        if (Number(element) is not null || NonNumericText(element) is not null)
        {
            return null;
        }

        if (element.Logical is LogicalType.None or LogicalType.Unknown)
        {
            return element.Type is PhysicalType.FixedLengthByteArray or PhysicalType.ByteArray ? "binary" : "unknown";
        }

        return element.Logical.ToString().ToLowerInvariant();
    }

    public static bool IsText(SchemaElement element) => Number(element) is null;

    public static bool IsTemporal(SchemaElement element) =>
        element.Type == PhysicalType.Int96 || element.Logical is >= LogicalType.Date and <= LogicalType.Nanoseconds;

    /// <summary>Reads a numeric type, to the nearest double; null for any other.</summary>
    public static ValueReader<double>? Number(SchemaElement element) => (element.Type, element.Logical) switch
    {
        (PhysicalType.Double, LogicalType.None) => BinaryPrimitives.ReadDoubleLittleEndian,
        (PhysicalType.Float, LogicalType.None) => static bytes => BinaryPrimitives.ReadSingleLittleEndian(bytes),
        (PhysicalType.Boolean, LogicalType.None) => static bytes => bytes[0],
        (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.None) => static bytes => Integer(bytes),
        (PhysicalType.Int32, LogicalType.Unsigned) => static bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        (PhysicalType.Int64, LogicalType.Unsigned) => static bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        (PhysicalType.FixedLengthByteArray, LogicalType.Float16) when element.Width == Float16Bytes =>
            static bytes => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes),
        (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.Decimal) => bytes => Decimal(Integer(bytes), element.Scale),
        (PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray, LogicalType.Decimal) =>
            bytes => Decimal(bytes, element.Scale),
        _ => null,
    };

    /// <summary>Reads any type that is read at all as text. Integers keep every digit, since they may be ids.</summary>
    public static ValueReader<string> Text(SchemaElement element) => NonNumericText(element) ?? NumericText(element);

    private static ValueReader<string> NumericText(SchemaElement element)
    {
        switch (element.Type, element.Logical)
        {
            case (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.None):
                return static bytes => Integer(bytes).ToString(CultureInfo.InvariantCulture);
            case (PhysicalType.Int64, LogicalType.Unsigned):
                return static bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes).ToString(CultureInfo.InvariantCulture);
            default:
                var number = Number(element)!;
                return bytes => number(bytes).ToString(CultureInfo.InvariantCulture);
        }
    }

    private static ValueReader<string>? NonNumericText(SchemaElement element) => (element.Type, element.Logical) switch
    {
        (PhysicalType.ByteArray, LogicalType.None or LogicalType.Text) => static bytes => Encoding.UTF8.GetString(bytes),
        (PhysicalType.FixedLengthByteArray, LogicalType.Uuid) when element.Width == UuidBytes =>
            static bytes => new Guid(bytes, bigEndian: true).ToString(),
        (PhysicalType.Int32, LogicalType.Date) => static bytes => Timestamp(bytes, TimeSpan.TicksPerDay),
        (PhysicalType.Int64, LogicalType.Milliseconds) => static bytes => Timestamp(bytes, TimeSpan.TicksPerMillisecond),
        (PhysicalType.Int64, LogicalType.Microseconds) => static bytes => Timestamp(bytes, TimeSpan.TicksPerMicrosecond),
        (PhysicalType.Int64, LogicalType.Nanoseconds) => static bytes => Timestamp(Integer(bytes) / TimeSpan.NanosecondsPerTick),
        (PhysicalType.Int96, LogicalType.None) => static bytes => Int96Timestamp(bytes),
        _ => null,
    };

    private static long Integer(ReadOnlySpan<byte> bytes) => bytes.Length == sizeof(int)
        ? BinaryPrimitives.ReadInt32LittleEndian(bytes)
        : BinaryPrimitives.ReadInt64LittleEndian(bytes);

    private static string Int96Timestamp(ReadOnlySpan<byte> bytes)
    {
        var nanosecondsOfDay = Integer(bytes[..sizeof(long)]);
        var julianDay = Integer(bytes[sizeof(long)..]);
        var midnight = (Int128)(julianDay - UnixEpochJulianDay) * TimeSpan.TicksPerDay;
        return Timestamp(midnight + (nanosecondsOfDay / TimeSpan.NanosecondsPerTick));
    }

    private static string Timestamp(ReadOnlySpan<byte> unitsSince1970, long ticksPerUnit) =>
        Timestamp((Int128)Integer(unitsSince1970) * ticksPerUnit);

    private static string Timestamp(Int128 ticksSince1970)
    {
        var ticks = ticksSince1970 + DateTime.UnixEpoch.Ticks;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return "a timestamp beyond the calendar";
        }

        return DateSyntax.Iso(new DateTime((long)ticks, DateTimeKind.Unspecified));
    }

    private static double Decimal(ReadOnlySpan<byte> bigEndian, int scale)
    {
        ByteReader.Require(bigEndian.Length is > 0 and <= MostDecimalBytes, "a decimal has no digits, or too many");
        return Decimal(new BigInteger(bigEndian, isUnsigned: false, isBigEndian: true), scale);
    }

    private static double Decimal(BigInteger unscaled, int scale)
    {
        // The quotient of two exact doubles is correctly rounded.
        if (scale <= LargestExactScale && unscaled.GetBitLength() <= SignificandBits)
        {
            return (long)unscaled / NumberSyntax.PowersOfTen[scale];
        }

        var text = string.Create(CultureInfo.InvariantCulture, $"{unscaled}e-{scale}");
        return double.Parse(text, CultureInfo.InvariantCulture);
    }
}
