using System.Buffers.Binary;
using System.Text;
using Fasim.IO.Tables.Dates;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Parquet stores instants in UTC. pandas, Polars and R keep each column's zone in Arrow's schema beside them.</summary>
/// <remarks>The schema is a FlatBuffer. Arrow's library would allocate whatever size a damaged one claims.</remarks>
internal static class ArrowZones
{
    public const string Key = "ARROW:schema";

    // A message follows a marker and its length.
    private const int PrefixLength = 2 * sizeof(int);

    // The positions of members in Arrow's Message, Schema, Field and Timestamp, and the last one's number in the union of types.
    private const int MessageHeader = 2, SchemaFields = 1, FieldName = 0, FieldTypeKind = 2, FieldType = 3, TimestampZone = 1;
    private const byte TimestampKind = 10;

    /// <summary>The zone of a column; null if the schema gives none that is known here, or cannot be read.</summary>
    public static TimeZoneInfo? Find(string encodedSchema, string column)
    {
        try
        {
            var message = new Place(Convert.FromBase64String(encodedSchema), PrefixLength).Target;
            var fields = message.Member(MessageHeader)?.Target.Member(SchemaFields)?.Target;
            for (var at = 1; at <= fields?.Number; at++)
            {
                var field = (fields with { Offset = checked(fields.Offset + (at * sizeof(int))) }).Target;
                if (field.Member(FieldTypeKind)?.Byte == TimestampKind && field.Member(FieldName)?.Target.Text == column)
                {
                    return field.Member(FieldType)?.Target.Member(TimestampZone)?.Target.Text is { } zone
                        ? LocalDays.FindZone(zone)
                        : null;
                }
            }

            return null;
        }
        catch (Exception error) when (error is FormatException or ArgumentException or OverflowException)
        {
            return null;
        }
    }

    /// <summary>A position in a FlatBuffer. Reading beyond its bytes throws an <see cref="ArgumentException"/>.</summary>
    private sealed record Place(byte[] Bytes, int Offset)
    {
        public int Number => BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(Offset));

        public byte Byte => Bytes.AsSpan(Offset, 1)[0];

        public string Text => Encoding.UTF8.GetString(Bytes.AsSpan(Offset + sizeof(int), Number));

        /// <summary>What the offset at this place points to.</summary>
        public Place Target => this with { Offset = Offset + Number };

        /// <summary>A member of the table here; null if it is absent. Its directory starts with two sizes.</summary>
        public Place? Member(int index)
        {
            var directory = Bytes.AsSpan(Offset - Number);
            var entry = (2 + index) * sizeof(ushort);
            var isListed = entry < BinaryPrimitives.ReadUInt16LittleEndian(directory);
            var distance = isListed ? BinaryPrimitives.ReadUInt16LittleEndian(directory[entry..]) : 0;
            return distance == 0 ? null : this with { Offset = Offset + distance };
        }
    }
}
