using System.Globalization;
using System.Runtime.CompilerServices;

namespace Fasim.IO.Tables;

/// <summary>The ways in which people write a number. Every value is the double nearest to the decimal that was written.</summary>
internal static class NumberSyntax
{
    private const int LongestNumber = 128;
    private const int MostExactDigits = 18;

    public static ReadOnlySpan<double> PowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <summary>Reads a sign, digits with at most one point or comma, and an exponent.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, out double value, out CellKind kind)
    {
        (value, kind) = (double.NaN, CellKind.Number);
        var start = text is ['-' or '+', ..] ? 1 : 0;
        var (at, mantissa) = (start, 0UL);
        var whole = ScanDigits(text, ref at, ref mantissa);
        var (mark, fraction) = (-1, 0);
        if (at < text.Length && text[at] is '.' or ',')
        {
            mark = at++;
            fraction = ScanDigits(text, ref at, ref mantissa);
            var mayGroup = fraction == 3 && whole is >= 1 and <= 3 && text[start] != '0' && at == text.Length;
            kind = text[mark] == '.' ? (mayGroup ? CellKind.PointOrGroup : CellKind.Point) : (mayGroup ? CellKind.CommaOrGroup : CellKind.Comma);
        }

        var exponent = 0;
        if (whole + fraction == 0 || (at < text.Length && !TryParseExponent(text[at..], out exponent)))
        {
            return false;
        }

        exponent -= fraction;
        var fits = whole + fraction <= MostExactDigits || text[start..at].TrimStart("0.,").Length <= MostExactDigits;
        if (fits && TryScale((long)mantissa, exponent, out value))
        {
            value = text[0] == '-' ? -value : value;
            return true;
        }

        return double.TryParse(text, NumberStyles.Float, mark >= 0 && text[mark] == ',' ? CommaFormat.Value : NumberFormatInfo.InvariantInfo, out value);
    }

    /// <summary>Reads a number with thousands separators, a percent or currency sign, another minus, or parentheses.</summary>
    public static bool TryParseDressed(ReadOnlySpan<char> text, out double value, out CellTag tag)
    {
        (value, tag) = (double.NaN, default);
        if (text.Length > LongestNumber)
        {
            return false;
        }

        Span<char> buffer = stackalloc char[text.Length];
        for (var i = 0; i < text.Length; i++)
        {
            buffer[i] = text[i] switch
            {
                '\u2212' or '\u2013' or '\u2012' or '\u2010' or '\u2011' => '-',
                '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019' => ' ',
                >= '\uFF01' and <= '\uFF5E' => (char)(text[i] - 0xFEE0),
                '\uFFE5' => '¥',
                var other => other,
            };
        }

        ReadOnlySpan<char> body = buffer;
        if (!TryUndress(ref body, out var negative, out var unit) || !TryUngroup(body, percent: unit == 1, out value, out var kind))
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
    /// multiply-add gives the quotient's exact remainder; the corrected quotient is taken unless it lies too near a tie to be sure.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(long mantissa, int exponent, out double value)
    {
        var isShort = mantissa <= 1L << 53;
        if (exponent <= -PowersOfTen.Length || exponent >= (isShort ? PowersOfTen.Length : 1))
        {
            value = double.NaN;
            return false;
        }

        var (rounded, power) = ((double)mantissa, PowersOfTen[Math.Abs(exponent)]);
        value = exponent > 0 ? rounded * power : rounded / power;
        if (isShort)
        {
            return true;
        }

        var correction = (Math.FusedMultiplyAdd(-value, power, rounded) + (mantissa - (long)rounded)) / power;
        var above = value + (correction * (1 + 1e-9));
        value += correction * (1 - 1e-9);
        return value == above;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ScanDigits(ReadOnlySpan<char> text, ref int at, ref ulong mantissa)
    {
        var (end, sum) = (at, mantissa);
        for (; end < text.Length && char.IsAsciiDigit(text[end]); end++)
        {
            sum = unchecked((sum * 10) + (uint)(text[end] - '0'));
        }

        var count = end - at;
        (at, mantissa) = (end, sum);
        return count;
    }

    private static bool TryParseExponent(ReadOnlySpan<char> text, out int exponent)
    {
        exponent = 0;
        return text is ['e' or 'E', .., >= '0' and <= '9'] && text.Length <= 6
            && int.TryParse(text[1..], NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out exponent);
    }

    /// <summary>Peels at most one sign and one unit from the ends, in any order: -$5, $-5, ($5), $(5), 5 %, 5-.</summary>
    private static bool TryUndress(ref ReadOnlySpan<char> body, out bool negative, out int unit)
    {
        (negative, unit) = (false, 0);
        for (var signed = false; !(body = body.Trim(' ')).IsEmpty;)
        {
            if (!signed && body is ['(', .., ')'] or ['-' or '+', ..] or [.., '-'])
            {
                (signed, negative) = (true, body[0] != '+');
                body = body is ['(', .., ')'] ? body[1..^1] : body[0] is '-' or '+' ? body[1..] : body[..^1];
            }
            else if (unit == 0 && Math.Max(CellTag.Units.IndexOf(body[0]), CellTag.Units.IndexOf(body[^1])) is > 0 and var found)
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

    private static bool TryUngroup(ReadOnlySpan<char> body, bool percent, out double value, out CellKind kind)
    {
        Span<char> digits = stackalloc char[body.Length + 8];
        var length = 0;
        if (TryParsePlain(body, out value, out kind))
        {
            body.Replace(digits, ',', '.');
            length = body.Length;
        }
        else
        {
            var first = body.IndexOfAnyExceptInRange('0', '9');
            if (first is < 1 or > 3 || body[0] == '0' || body[first] is not (',' or '.' or ' '))
            {
                return false;
            }

            var group = body[first];
            var mark = group == ' ' ? body.IndexOfAny('.', ',') : body.IndexOf(group == ',' ? '.' : ',');
            if (!HasWholeGroups((mark < 0 ? body : body[..mark])[(first + 1)..], group) || (mark >= 0 && body[(mark + 1)..].ContainsAnyExceptInRange('0', '9')))
            {
                return false;
            }

            foreach (var character in body)
            {
                if (character != group)
                {
                    digits[length++] = char.IsAsciiDigit(character) ? character : '.';
                }
            }

            kind = mark >= 0 ? (body[mark] == '.' ? CellKind.Point : CellKind.Comma) : group switch { ',' => CellKind.Point, '.' => CellKind.Comma, _ => CellKind.Number };
        }

        // A percentage gets its exponent lowered, not its value divided: 1.1 / 100 is not the double nearest to 0.011.
        var (end, exponent) = (digits[..length].IndexOfAny('e', 'E'), 0);
        length = end >= 0 && TryParseExponent(digits[end..length], out exponent) ? end : length;
        digits[length] = 'e';
        return (exponent - (percent ? 2 : 0)).TryFormat(digits[(length + 1)..], out var written, provider: CultureInfo.InvariantCulture)
            && double.TryParse(digits[..(length + 1 + written)], NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value);
    }

    /// <summary>Whether the groups after the first have three digits, or two before the last as in India's 12,34,567.</summary>
    private static bool HasWholeGroups(ReadOnlySpan<char> groups, char separator)
    {
        foreach (var range in groups.Split(separator))
        {
            var group = groups[range];
            var indian = group.Length == 2 && separator == ',' && range.End.Value < groups.Length;
            if ((group.Length != 3 && !indian) || group.ContainsAnyExceptInRange('0', '9'))
            {
                return false;
            }
        }

        return true;
    }

    private static class CommaFormat
    {
        public static readonly NumberFormatInfo Value = NumberFormatInfo.ReadOnly(new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = "." });
    }
}
