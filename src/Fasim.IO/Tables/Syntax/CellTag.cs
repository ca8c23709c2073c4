namespace Fasim.IO.Tables.Syntax;

/// <summary>How a cell was written.</summary>
internal enum CellKind : byte
{
    Empty,

    /// <summary>NA, or another marker of a missing value.</summary>
    Missing,

    /// <summary>A number that reads the same with either decimal mark, or one that the file stores in binary.</summary>
    Number,

    /// <summary>A number that makes sense only with a decimal point: 1.5, or 1,234,567.</summary>
    Point,

    /// <summary>A number that makes sense only with a decimal comma: 1,5, or 1.234.567.</summary>
    Comma,

    /// <summary>1.234, held as a fraction until the decimal mark is known.</summary>
    PointOrGroup,

    /// <summary>1,234, held as a fraction until the decimal mark is known.</summary>
    CommaOrGroup,
    Boolean,
    Infinite,
    Word,
}

/// <summary>A cell's kind and its percent or currency sign, in one byte.</summary>
internal readonly struct CellTag(CellKind kind, int unit = 0)
{
    /// <summary>The signs that a number may carry; position 0 stands for none.</summary>
    public const string Units = "\0%$€£¥₹₩₽¢₺₪₫₴₦฿";

    /// <summary>The position of % in <see cref="Units"/>.</summary>
    public const int PercentUnit = 1;

    // The low four bits hold the kind, and the high four the unit's position.
    private const int UnitShift = 4;
    private const int KindMask = (1 << UnitShift) - 1;

    private readonly byte _bits = (byte)((int)kind | (unit << UnitShift));

    public CellKind Kind => (CellKind)(_bits & KindMask);

    public char Unit => Units[_bits >> UnitShift];

    public bool HasUnit => _bits > KindMask;

    public bool IsNumber => Kind is >= CellKind.Number and <= CellKind.Infinite;
}
