using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;

namespace Fasim.IO.Tables;

/// <summary>Gives the bytes of one stored value their meaning.</summary>
internal delegate T ValueReader<out T>(ReadOnlySpan<byte> bytes);

/// <summary>Turns Parquet's types into numbers or text. Dates become ISO text, and are then read as those of any other file.</summary>
internal static class ParquetValues
{
    private const int UnixEpochJulianDay = 2_440_588;

    /// <summary>The name of a type that is not read, or null.</summary>
    public static string? UnreadType(SchemaElement element) =>
        Number(element) is not null || Words(element) is not null ? null
        : element.Logical is LogicalType.None or LogicalType.Unknown ? (element.Type is PhysicalType.FixedLengthByteArray or PhysicalType.ByteArray ? "binary" : "unknown")
        : element.Logical.ToString().ToLowerInvariant();

    public static bool IsText(SchemaElement element) => Number(element) is null;

    public static bool IsTemporal(SchemaElement element) => element.Type == PhysicalType.Int96 || element.Logical is >= LogicalType.Date and <= LogicalType.Nanoseconds;

    /// <summary>Reads a numeric type, to the nearest double; null for any other.</summary>
    public static ValueReader<double>? Number(SchemaElement element) => (element.Type, element.Logical) switch
    {
        (PhysicalType.Double, LogicalType.None) => BinaryPrimitives.ReadDoubleLittleEndian,
        (PhysicalType.Float, LogicalType.None) => static bytes => BinaryPrimitives.ReadSingleLittleEndian(bytes),
        (PhysicalType.Boolean, LogicalType.None) => static bytes => bytes[0],
        (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.None) => static bytes => Integer(bytes),
        (PhysicalType.Int32, LogicalType.Unsigned) => static bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        (PhysicalType.Int64, LogicalType.Unsigned) => static bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        (PhysicalType.FixedLengthByteArray, LogicalType.Float16) when element.Width == 2 => static bytes => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes),
        (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.Decimal) => bytes => Decimal(Integer(bytes), element.Scale),
        (PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray, LogicalType.Decimal) => bytes => Decimal(bytes, element.Scale),
        _ => null,
    };

    /// <summary>Reads any type that is read at all as text. Integers keep every digit, since they may be ids.</summary>
    public static ValueReader<string> Text(SchemaElement element) =>
        Words(element) ?? (element.Type, element.Logical, Number(element)!) switch
        {
            (PhysicalType.Int32 or PhysicalType.Int64, LogicalType.None, _) => static bytes => Integer(bytes).ToString(CultureInfo.InvariantCulture),
            (PhysicalType.Int64, LogicalType.Unsigned, _) => static bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes).ToString(CultureInfo.InvariantCulture),
            var (_, _, number) => bytes => number(bytes).ToString(CultureInfo.InvariantCulture),
        };

    private static ValueReader<string>? Words(SchemaElement element) => (element.Type, element.Logical) switch
    {
        (PhysicalType.ByteArray, LogicalType.None or LogicalType.Text) => static bytes => Encoding.UTF8.GetString(bytes).Trim(),
        (PhysicalType.FixedLengthByteArray, LogicalType.Uuid) when element.Width == 16 => static bytes => new Guid(bytes, bigEndian: true).ToString(),
        (PhysicalType.Int32, LogicalType.Date) => static bytes => Moment((Int128)Integer(bytes) * TimeSpan.TicksPerDay),
        (PhysicalType.Int64, LogicalType.Milliseconds) => static bytes => Moment((Int128)Integer(bytes) * TimeSpan.TicksPerMillisecond),
        (PhysicalType.Int64, LogicalType.Microseconds) => static bytes => Moment((Int128)Integer(bytes) * TimeSpan.TicksPerMicrosecond),
        (PhysicalType.Int64, LogicalType.Nanoseconds) => static bytes => Moment(Integer(bytes) / TimeSpan.NanosecondsPerTick),
        (PhysicalType.Int96, LogicalType.None) => static bytes =>
            Moment(((Int128)(Integer(bytes[8..]) - UnixEpochJulianDay) * TimeSpan.TicksPerDay) + (Integer(bytes[..8]) / TimeSpan.NanosecondsPerTick)),
        _ => null,
    };

    private static long Integer(ReadOnlySpan<byte> bytes) => bytes.Length == 4 ? BinaryPrimitives.ReadInt32LittleEndian(bytes) : BinaryPrimitives.ReadInt64LittleEndian(bytes);

    private static string Moment(Int128 ticksSince1970) =>
        ticksSince1970 + DateTime.UnixEpoch.Ticks is var ticks && ticks >= 0 && ticks <= DateTime.MaxValue.Ticks
            ? DateSyntax.Iso(new DateTime((long)ticks, DateTimeKind.Unspecified))
            : "a timestamp beyond the calendar";

    private static double Decimal(ReadOnlySpan<byte> bigEndian, int scale)
    {
        ByteReader.Require(bigEndian.Length is > 0 and <= 128, "a decimal has no digits, or too many");
        return Decimal(new BigInteger(bigEndian, isUnsigned: false, isBigEndian: true), scale);
    }

    private static double Decimal(BigInteger unscaled, int scale) =>
        scale <= 22 && unscaled.GetBitLength() <= 53
            ? (long)unscaled / NumberSyntax.PowersOfTen[scale]
            : double.Parse(string.Create(CultureInfo.InvariantCulture, $"{unscaled}e-{scale}"), CultureInfo.InvariantCulture);
}
