namespace Fasim.IO.Tables.Parquet;

/// <summary>How Parquet stores a value.</summary>
internal enum PhysicalType
{
    Boolean,
    Int32,
    Int64,
    Int96,
    Float,
    Double,
    ByteArray,
    FixedLengthByteArray,
}

/// <summary>What a stored value means.</summary>
internal enum LogicalType
{
    None,
    Text,
    Unsigned,
    Decimal,
    Float16,
    Date,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    Uuid,
    Time,
    Interval,
    Map,
    Unknown,
}

/// <summary>One node of a Parquet schema, which the file lists depth first.</summary>
internal sealed class SchemaElement
{
    /// <summary>Far more decimal places than any writer uses; a larger scale is taken for damage.</summary>
    private const int LargestScale = 1000;
    private const int Int96Bytes = 12;

    /// <summary>The type of a group, which stores no values.</summary>
    private const PhysicalType NoType = (PhysicalType)(-1);

    private enum FieldRepetitionType
    {
        Required = 0,
        Optional = 1,
        Repeated = 2,
    }

    /// <summary>The annotation of older writers.</summary>
    private enum ConvertedType
    {
        Utf8 = 0,
        Map = 1,
        MapKeyValue = 2,
        List = 3,
        Enum = 4,
        Decimal = 5,
        Date = 6,
        TimeMillis = 7,
        TimeMicros = 8,
        TimestampMillis = 9,
        TimestampMicros = 10,
        UInt8 = 11,
        UInt16 = 12,
        UInt32 = 13,
        UInt64 = 14,
        Int8 = 15,
        Int16 = 16,
        Int32 = 17,
        Int64 = 18,
        Json = 19,
        Bson = 20,
        Interval = 21,
    }

    public string Name { get; private set; } = "";

    public PhysicalType Type { get; private set; } = NoType;

    public LogicalType Logical { get; private set; }

    public int Scale { get; private set; }

    /// <summary>
    /// Whether timestamps are instants in UTC. They are, unless the newer kind of type says that they are local.
    /// </summary>
    public bool IsInUtc => (Type == PhysicalType.Int96 || Logical is >= LogicalType.Milliseconds and <= LogicalType.Nanoseconds)
        && !IsLocal;

    public int Children { get; private set; }

    public bool IsRequired => Repetition == FieldRepetitionType.Required;

    public bool IsRepeated => Repetition == FieldRepetitionType.Repeated;

    /// <summary>The bytes of one value, or 0 if that varies. A Boolean is unpacked to one byte.</summary>
    public int Width => Type switch
    {
        PhysicalType.Boolean => 1,
        PhysicalType.Int32 or PhysicalType.Float => sizeof(int),
        PhysicalType.Int64 or PhysicalType.Double => sizeof(long),
        PhysicalType.Int96 => Int96Bytes,
        PhysicalType.FixedLengthByteArray => TypeLength,
        _ => 0,
    };

    private bool IsLocal { get; set; }

    private int TypeLength { get; set; }

    private FieldRepetitionType Repetition { get; set; }

    public static SchemaElement Read(ref ThriftReader thrift)
    {
        var element = new SchemaElement();
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case SchemaElementField.Type:
                    element.Type = (PhysicalType)thrift.Int();
                    break;
                case SchemaElementField.TypeLength:
                    element.TypeLength = thrift.Int();
                    break;
                case SchemaElementField.RepetitionType:
                    element.Repetition = (FieldRepetitionType)thrift.Int();
                    break;
                case SchemaElementField.Name:
                    element.Name = thrift.Text();
                    break;
                case SchemaElementField.NumChildren:
                    element.Children = thrift.Int();
                    break;
                case SchemaElementField.ConvertedType:
                    element.Logical = FromConvertedType((ConvertedType)thrift.Int());
                    break;
                case SchemaElementField.Scale:
                    element.Scale = thrift.Int();
                    break;
                case SchemaElementField.LogicalType:
                    element.ReadLogicalType(ref thrift);
                    break;
                default:
                    thrift.Skip();
                    break;
            }
        }

        var isInRange = element is
        {
            Children: >= 0,
            Repetition: FieldRepetitionType.Required or FieldRepetitionType.Optional or FieldRepetitionType.Repeated,
            Scale: >= 0 and <= LargestScale,
        };
        var lacksLength = element is { Type: PhysicalType.FixedLengthByteArray, TypeLength: <= 0 };
        ByteReader.Require(isInRange && !lacksLength, "its schema is not valid");
        return element;
    }

    private static LogicalType FromConvertedType(ConvertedType type) => type switch
    {
        ConvertedType.Utf8 or ConvertedType.Enum or ConvertedType.Json => LogicalType.Text,
        ConvertedType.Map or ConvertedType.MapKeyValue => LogicalType.Map,
        ConvertedType.List => LogicalType.None,
        ConvertedType.Int8 or ConvertedType.Int16 or ConvertedType.Int32 or ConvertedType.Int64 => LogicalType.None,
        ConvertedType.UInt8 or ConvertedType.UInt16 or ConvertedType.UInt32 or ConvertedType.UInt64 => LogicalType.Unsigned,
        ConvertedType.Decimal => LogicalType.Decimal,
        ConvertedType.Date => LogicalType.Date,
        ConvertedType.TimeMillis or ConvertedType.TimeMicros => LogicalType.Time,
        ConvertedType.TimestampMillis => LogicalType.Milliseconds,
        ConvertedType.TimestampMicros => LogicalType.Microseconds,
        ConvertedType.Interval => LogicalType.Interval,
        _ => LogicalType.Unknown,
    };

    /// <summary>The type before its parameters are read. A timestamp is unknown until its unit is.</summary>
    private static LogicalType FromLogicalTypeField(int id) => id switch
    {
        LogicalTypeField.String or LogicalTypeField.Enum or LogicalTypeField.Json => LogicalType.Text,
        LogicalTypeField.Map => LogicalType.Map,
        LogicalTypeField.List or LogicalTypeField.Integer or LogicalTypeField.Unknown => LogicalType.None,
        LogicalTypeField.Decimal => LogicalType.Decimal,
        LogicalTypeField.Date => LogicalType.Date,
        LogicalTypeField.Time => LogicalType.Time,
        LogicalTypeField.Uuid => LogicalType.Uuid,
        LogicalTypeField.Float16 => LogicalType.Float16,
        _ => LogicalType.Unknown,
    };

    /// <summary>A union: the one field that is set names the type, and is a struct of its parameters.</summary>
    private void ReadLogicalType(ref ThriftReader thrift)
    {
        for (var kind = 0; thrift.Next(ref kind);)
        {
            Logical = FromLogicalTypeField(kind);
            for (var id = 0; thrift.Next(ref id);)
            {
                switch (kind, id)
                {
                    case (LogicalTypeField.Decimal, DecimalTypeField.Scale):
                        Scale = thrift.Int();
                        break;
                    case (LogicalTypeField.Timestamp, TimestampTypeField.IsAdjustedToUtc):
                        IsLocal = !thrift.Boolean();
                        break;
                    case (LogicalTypeField.Timestamp, TimestampTypeField.Unit):
                        ReadTimeUnit(ref thrift);
                        break;
                    case (LogicalTypeField.Integer, IntTypeField.IsSigned):
                        Logical = thrift.Boolean() ? LogicalType.None : LogicalType.Unsigned;
                        break;
                    default:
                        thrift.Skip();
                        break;
                }
            }
        }
    }

    /// <summary>A union of empty structs: the field that is set names the unit.</summary>
    private void ReadTimeUnit(ref ThriftReader thrift)
    {
        for (var unit = 0; thrift.Next(ref unit);)
        {
            Logical = unit switch
            {
                TimeUnitField.Millis => LogicalType.Milliseconds,
                TimeUnitField.Micros => LogicalType.Microseconds,
                TimeUnitField.Nanos => LogicalType.Nanoseconds,
                _ => LogicalType.Unknown,
            };
            thrift.Skip();
        }
    }

    // The field numbers of parquet.thrift, one class for each struct or union, under the format's own names.
    private static class SchemaElementField
    {
        public const int Type = 1;
        public const int TypeLength = 2;
        public const int RepetitionType = 3;
        public const int Name = 4;
        public const int NumChildren = 5;
        public const int ConvertedType = 6;
        public const int Scale = 7;
        public const int LogicalType = 10;
    }

    private static class LogicalTypeField
    {
        public const int String = 1;
        public const int Map = 2;
        public const int List = 3;
        public const int Enum = 4;
        public const int Decimal = 5;
        public const int Date = 6;
        public const int Time = 7;
        public const int Timestamp = 8;
        public const int Integer = 10;

        /// <summary>A column that is always null.</summary>
        public const int Unknown = 11;
        public const int Json = 12;
        public const int Uuid = 14;
        public const int Float16 = 15;
    }

    private static class DecimalTypeField
    {
        public const int Scale = 1;
    }

    private static class TimestampTypeField
    {
        public const int IsAdjustedToUtc = 1;
        public const int Unit = 2;
    }

    private static class IntTypeField
    {
        public const int IsSigned = 2;
    }

    private static class TimeUnitField
    {
        public const int Millis = 1;
        public const int Micros = 2;
        public const int Nanos = 3;
    }
}
