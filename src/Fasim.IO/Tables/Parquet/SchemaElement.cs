namespace Fasim.IO.Tables;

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
    public string Name { get; private set; } = "";

    public PhysicalType Type { get; private set; } = (PhysicalType)(-1);

    public LogicalType Logical { get; private set; }

    public int Scale { get; private set; }

    public int Children { get; private set; }

    public bool IsRequired => Repetition == 0;

    public bool IsRepeated => Repetition == 2;

    /// <summary>The bytes of one value, or 0 if that varies. A Boolean is unpacked to one byte.</summary>
    public int Width => Type switch
    {
        PhysicalType.Boolean => 1,
        PhysicalType.Int32 or PhysicalType.Float => 4,
        PhysicalType.Int64 or PhysicalType.Double => 8,
        PhysicalType.Int96 => 12,
        PhysicalType.FixedLengthByteArray => TypeLength,
        _ => 0,
    };

    private int TypeLength { get; set; }

    private int Repetition { get; set; }

    public static SchemaElement Read(ref ThriftReader thrift)
    {
        var element = new SchemaElement();
        for (var id = 0; thrift.Next(ref id);)
        {
            switch (id)
            {
                case 1: element.Type = (PhysicalType)thrift.Int(); break;
                case 2: element.TypeLength = thrift.Int(); break;
                case 3: element.Repetition = thrift.Int(); break;
                case 4: element.Name = thrift.Text(); break;
                case 5: element.Children = thrift.Int(); break;
                case 6: element.Logical = FromConvertedType(thrift.Int()); break;
                case 7: element.Scale = thrift.Int(); break;
                case 10: element.ReadLogicalType(ref thrift); break;
                default: thrift.Skip(); break;
            }
        }

        ByteReader.Require(element is { Children: >= 0, Repetition: >= 0 and <= 2, Scale: >= 0 and <= 1000 }, "its schema is not valid");
        ByteReader.Require(element.Type != PhysicalType.FixedLengthByteArray || element.TypeLength > 0, "its schema is not valid");
        return element;
    }

    /// <summary>The annotation of older writers.</summary>
    private static LogicalType FromConvertedType(int code) => code switch
    {
        0 or 4 or 19 => LogicalType.Text,
        1 or 2 => LogicalType.Map,
        3 or (>= 15 and <= 18) => LogicalType.None,
        5 => LogicalType.Decimal,
        6 => LogicalType.Date,
        7 or 8 => LogicalType.Time,
        9 => LogicalType.Milliseconds,
        10 => LogicalType.Microseconds,
        >= 11 and <= 14 => LogicalType.Unsigned,
        21 => LogicalType.Interval,
        _ => LogicalType.Unknown,
    };

    /// <summary>A union: the one field that is set names the type, and is a struct of its parameters.</summary>
    private void ReadLogicalType(ref ThriftReader thrift)
    {
        for (var kind = 0; thrift.Next(ref kind);)
        {
            Logical = kind switch
            {
                1 or 4 or 12 => LogicalType.Text,
                2 => LogicalType.Map,
                3 or 10 or 11 => LogicalType.None,
                5 => LogicalType.Decimal,
                6 => LogicalType.Date,
                7 => LogicalType.Time,
                14 => LogicalType.Uuid,
                15 => LogicalType.Float16,
                _ => LogicalType.Unknown,
            };
            for (var id = 0; thrift.Next(ref id);)
            {
                switch (kind, id)
                {
                    case (5, 1):
                        Scale = thrift.Int();
                        break;
                    case (8, 2):
                        for (var unit = 0; thrift.Next(ref unit); thrift.Skip())
                        {
                            Logical = unit switch { 1 => LogicalType.Milliseconds, 2 => LogicalType.Microseconds, 3 => LogicalType.Nanoseconds, _ => LogicalType.Unknown };
                        }

                        break;
                    case (10, 2):
                        Logical = thrift.Boolean() ? LogicalType.None : LogicalType.Unsigned;
                        break;
                    default:
                        thrift.Skip();
                        break;
                }
            }
        }
    }
}
