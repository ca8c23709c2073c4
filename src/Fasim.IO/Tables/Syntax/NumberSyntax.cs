using System.Globalization;
using System.Runtime.CompilerServices;

namespace Fasim.IO.Tables.Syntax;

/// <summary>The ways in which people write a number. Every value is the double nearest to the decimal that was written.</summary>
internal static class NumberSyntax
{
    private const int LongestNumber = 128;

    /// <summary>Any number of this many digits fits in a long.</summary>
    private const int MostExactDigits = 18;

    /// <summary>Every whole number up to this one is an exact double.</summary>
    private const long LargestExactMantissa = 1L << 53;

    /// <summary>Characters in an exponent such as e-0308.</summary>
    private const int LongestExponent = 6;

    /// <summary>Characters kept free for the exponent that is appended to a number's digits.</summary>
    private const int ExponentRoom = 8;

    /// <summary>Digits between two thousands separators.</summary>
    private const int GroupDigits = 3;

    /// <summary>The relative change of a correction that must leave the rounded result the same.</summary>
    private const double TieMargin = 1e-9;

    /// <summary>The distance from an ASCII character to its full-width form in East Asian text.</summary>
    private const int FullWidthOffset = 0xFEE0;

    public static ReadOnlySpan<double> PowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    /// <summary>Reads a sign, digits with at most one point or comma, and an exponent.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, out double value, out CellKind kind)
    {
        value = double.NaN;
        kind = CellKind.Number;
        var start = text is ['-' or '+', ..] ? 1 : 0;
        var at = start;
        var mantissa = 0UL;
        var wholeDigits = ScanDigits(text, ref at, ref mantissa);
        var fractionDigits = 0;
        var mark = -1;
        if (at < text.Length && text[at] is '.' or ',')
        {
            mark = at++;
            fractionDigits = ScanDigits(text, ref at, ref mantissa);
            var endsWithGroup = fractionDigits == GroupDigits && at == text.Length;
            var mayGroup = endsWithGroup && wholeDigits is >= 1 and <= GroupDigits && text[start] != '0';
            kind = text[mark] == '.'
                ? (mayGroup ? CellKind.PointOrGroup : CellKind.Point)
                : (mayGroup ? CellKind.CommaOrGroup : CellKind.Comma);
        }

        var digits = wholeDigits + fractionDigits;
        var exponent = 0;
        if (digits == 0 || (at < text.Length && !TryParseExponent(text[at..], out exponent)))
        {
            return false;
        }

        exponent -= fractionDigits;
        var fits = digits <= MostExactDigits || text[start..at].TrimStart("0.,").Length <= MostExactDigits;
        if (fits && TryScale((long)mantissa, exponent, out value))
        {
            value = text[0] == '-' ? -value : value;
            return true;
        }

        var format = mark >= 0 && text[mark] == ',' ? CommaFormat.Value : NumberFormatInfo.InvariantInfo;
        return double.TryParse(text, NumberStyles.Float, format, out value);
    }

    /// <summary>The number that <see cref="TryParsePlain"/> reads, or NaN.</summary>
    public static double PlainOrNaN(ReadOnlySpan<char> text) => TryParsePlain(text, out var value, out _) ? value : double.NaN;

    /// <summary>Reads a number with thousands separators, a percent or currency sign, another minus, or parentheses.</summary>
    public static bool TryParseFormatted(ReadOnlySpan<char> text, out double value, out CellTag tag)
    {
        value = double.NaN;
        tag = default;
        if (text.Length > LongestNumber)
        {
            return false;
        }

        Span<char> buffer = stackalloc char[text.Length];
        for (var i = 0; i < text.Length; i++)
        {
            // Dashes become a minus, no-break spaces and apostrophes a space, and full-width forms the usual characters.
            buffer[i] = text[i] switch
            {
                '\u2212' or '\u2013' or '\u2012' or '\u2010' or '\u2011' => '-',
                '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019' => ' ',
                >= '\uFF01' and <= '\uFF5E' => (char)(text[i] - FullWidthOffset),
                '\uFFE5' => '¥',
                var other => other,
            };
        }

        ReadOnlySpan<char> body = buffer;
        if (!TryStripSignAndUnit(ref body, out var negative, out var unit))
        {
            return false;
        }

        if (!TryParseGrouped(body, isPercent: unit == CellTag.PercentUnit, out value, out var kind))
        {
            return false;
        }

        value = negative ? -value : value;
        tag = new CellTag(double.IsInfinity(value) ? CellKind.Infinite : kind, unit);
        return true;
    }

    /// <summary>Gives the double nearest to mantissa × 10^exponent, where that can be done quickly.</summary>
    /// <remarks>
    /// Up to 2⁵³ and 10²² both factors are exact doubles, so one operation rounds correctly. For a longer mantissa, a fused
    /// multiply-add gives the quotient's exact remainder; the corrected quotient is taken unless it is too near a tie.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(long mantissa, int exponent, out double value)
    {
        var isShort = mantissa <= LargestExactMantissa;
        if (exponent <= -PowersOfTen.Length || exponent >= (isShort ? PowersOfTen.Length : 1))
        {
            value = double.NaN;
            return false;
        }

        var rounded = (double)mantissa;
        var power = PowersOfTen[Math.Abs(exponent)];
        value = exponent > 0 ? rounded * power : rounded / power;
        if (isShort)
        {
            return true;
        }

        var correction = (Math.FusedMultiplyAdd(-value, power, rounded) + (mantissa - (long)rounded)) / power;
        var above = value + (correction * (1 + TieMargin));
        value += correction * (1 - TieMargin);
        return value == above;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ScanDigits(ReadOnlySpan<char> text, ref int at, ref ulong mantissa)
    {
        var end = at;
        var sum = mantissa;
        for (; end < text.Length && char.IsAsciiDigit(text[end]); end++)
        {
            sum = unchecked((sum * 10) + (uint)(text[end] - '0'));
        }

        var count = end - at;
        at = end;
        mantissa = sum;
        return count;
    }

    private static bool TryParseExponent(ReadOnlySpan<char> text, out int exponent)
    {
        exponent = 0;
        return text is ['e' or 'E', .., >= '0' and <= '9'] && text.Length <= LongestExponent
            && int.TryParse(text[1..], NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out exponent);
    }

    /// <summary>Removes at most one sign and one unit from the ends, in any order: -$5, $-5, ($5), $(5), 5 %, 5-.</summary>
    private static bool TryStripSignAndUnit(ref ReadOnlySpan<char> body, out bool negative, out int unit)
    {
        negative = false;
        unit = 0;
        var hasSign = false;
        for (body = body.Trim(' '); !body.IsEmpty; body = body.Trim(' '))
        {
            if (!hasSign && body is ['(', .., ')'] or ['-' or '+', ..] or [.., '-'])
            {
                hasSign = true;
                negative = body[0] != '+';
                body = body switch
                {
                    ['(', .., ')'] => body[1..^1],
                    ['-' or '+', ..] => body[1..],
                    _ => body[..^1],
                };
            }
            else if (unit == 0 && UnitAtEitherEnd(body) is > 0 and var found)
            {
                unit = found;
                body = body[0] == CellTag.Units[unit] ? body[1..] : body[..^1];
            }
            else
            {
                return char.IsAsciiDigit(body[0]) || body[0] is '.' or ',';
            }
        }

        return false;
    }

    private static int UnitAtEitherEnd(ReadOnlySpan<char> body) =>
        Math.Max(CellTag.Units.IndexOf(body[0]), CellTag.Units.IndexOf(body[^1]));

    /// <summary>Reads a number without sign or unit, which may have thousands separators.</summary>
    private static bool TryParseGrouped(ReadOnlySpan<char> body, bool isPercent, out double value, out CellKind kind)
    {
        Span<char> digits = stackalloc char[body.Length + ExponentRoom];
        var length = 0;
        if (TryParsePlain(body, out value, out kind))
        {
            body.Replace(digits, ',', '.');
            length = body.Length;
        }
        else if (TryFindGrouping(body, out var separator, out var mark))
        {
            foreach (var character in body)
            {
                if (character != separator)
                {
                    digits[length++] = char.IsAsciiDigit(character) ? character : '.';
                }
            }

            kind = mark >= 0 ? KindWithMark(body[mark]) : KindWithSeparator(separator);
        }
        else
        {
            return false;
        }

        var exponent = 0;
        var exponentStart = digits[..length].IndexOfAny('e', 'E');
        if (exponentStart >= 0 && TryParseExponent(digits[exponentStart..length], out exponent))
        {
            length = exponentStart;
        }

        // A percentage gets its exponent lowered, not its value divided: 1.1 / 100 is not the double nearest to 0.011.
        exponent -= isPercent ? 2 : 0;
        digits[length++] = 'e';
        return exponent.TryFormat(digits[length..], out var written, provider: CultureInfo.InvariantCulture)
            && double.TryParse(digits[..(length + written)], NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value);
    }

    /// <summary>Finds the thousands separator of a number like 1,234.5, and the position of its decimal mark or −1.</summary>
    private static bool TryFindGrouping(ReadOnlySpan<char> body, out char separator, out int mark)
    {
        separator = '\0';
        mark = -1;
        var firstDigits = body.IndexOfAnyExceptInRange('0', '9');
        if (firstDigits is < 1 or > GroupDigits || body[0] == '0' || body[firstDigits] is not (',' or '.' or ' '))
        {
            return false;
        }

        separator = body[firstDigits];
        mark = separator switch
        {
            ',' => body.IndexOf('.'),
            '.' => body.IndexOf(','),
            _ => body.IndexOfAny('.', ','),
        };
        var whole = mark < 0 ? body : body[..mark];
        var fraction = mark < 0 ? [] : body[(mark + 1)..];
        return HasWholeGroups(whole[(firstDigits + 1)..], separator) && !fraction.ContainsAnyExceptInRange('0', '9');
    }

    private static CellKind KindWithMark(char decimalMark) => decimalMark == '.' ? CellKind.Point : CellKind.Comma;

    /// <summary>Commas between the thousands imply a decimal point, and points a decimal comma.</summary>
    private static CellKind KindWithSeparator(char thousandsSeparator) => thousandsSeparator switch
    {
        ',' => CellKind.Point,
        '.' => CellKind.Comma,
        _ => CellKind.Number,
    };

    /// <summary>Whether the groups after the first have three digits, or two before the last as in India's 12,34,567.</summary>
    private static bool HasWholeGroups(ReadOnlySpan<char> groups, char separator)
    {
        foreach (var range in groups.Split(separator))
        {
            var group = groups[range];
            var isIndian = group.Length == 2 && separator == ',' && range.End.Value < groups.Length;
            if ((group.Length != GroupDigits && !isIndian) || group.ContainsAnyExceptInRange('0', '9'))
            {
                return false;
            }
        }

        return true;
    }

    private static class CommaFormat
    {
        public static readonly NumberFormatInfo Value =
            NumberFormatInfo.ReadOnly(new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = "." });
    }
}
