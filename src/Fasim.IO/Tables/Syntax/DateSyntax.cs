using System.Globalization;

namespace Fasim.IO.Tables.Syntax;

/// <summary>The span of time that a written date stands for.</summary>
internal enum DateResolution
{
    Day,
    Month,
    Quarter,
    Year,

    /// <summary>A period that has only a number: see counter of periods.</summary>
    Count,
}

/// <summary>A date as it was written. Its column settles an ambiguous order, and the century of a short year.</summary>
/// <param name="Year">The year; below 100 if it was written with two digits.</param>
/// <param name="Month">The month, or the first number of an ambiguous date.</param>
/// <param name="Day">The day, or the second number of an ambiguous date.</param>
/// <param name="Resolution">The span that it stands for.</param>
internal sealed record WrittenDate(int Year, int Month, int Day, DateResolution Resolution)
{
    /// <summary>The separator of a date like 1/2/2020, whose order is ambiguous; otherwise zero.</summary>
    public char AmbiguousSeparator { get; init; }

    public bool IsAmbiguous => AmbiguousSeparator != '\0';

    public bool HasShortYear => Year < 100;

    public TimeSpan Time { get; init; }

    public TimeSpan Offset { get; init; }

    /// <summary>Whether it is an instant: it has an offset, or says that it is in UTC.</summary>
    public bool IsZoned { get; init; }
}

/// <summary>The ways in which people write one date.</summary>
internal static class DateSyntax
{
    private const int ShortestDate = 4;
    private const int LongestDate = 48;
    private const int MonthsInYear = 12;

    // The years that a date may have.
    private const int FirstYear = 1000;
    private const int LastYear = 9000;

    // The years for which a bare number is taken as a date.
    private const int FirstBareYear = 1500;
    private const int LastBareYear = 2200;

    /// <summary>Fewer letters do not name a month.</summary>
    private const int ShortestMonthName = 3;

    /// <summary>The most numbers and words that are read from one date.</summary>
    private const int MostParts = 4;

    /// <summary>The decimals of a second that a DateTime holds.</summary>
    private const int SecondDecimals = 7;

    /// <summary>Each month's names in English, German, French and Spanish.</summary>
    private static readonly string[] Months =
    [
        "january januar janvier enero jän",
        "february februar février febrero fév",
        "march märz mars marzo mrz",
        "april avril abril",
        "may mai mayo",
        "june juni juin junio",
        "july juli juillet julio",
        "august août agosto",
        "september septembre septiembre",
        "october oktober octobre octubre",
        "november novembre noviembre",
        "december dezember décembre diciembre",
    ];

    private static readonly string[] RomanQuarters = ["I", "II", "III", "IV"];

    private static readonly string[] TimeFormats =
        ["H:mm", "H:mm:ss", "H:mm:ss.FFFFFFF", "h:mm tt", "h:mm:ss tt", "h:mmtt", "h:mm:sstt"];

    private static readonly string[] OffsetFormats = ["hh\\:mm", "hhmm", "hh"];

    /// <summary>Reads a date with separators or letters.</summary>
    /// <remarks>Bare numbers are dates only in context: see <see cref="ParseNumber"/>.</remarks>
    public static WrittenDate? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < ShortestDate or > LongestDate)
        {
            return null;
        }

        // The World Bank heads its years "2020 [YR2020]".
        text = text.EndsWith(']') && text.IndexOf(" [YR") is > 0 and var code ? text[(code + 2)..^1] : text;
        var colon = text.IndexOf(':');
        var dateEnd = colon < 0 ? -1 : text[..colon].LastIndexOfAny(' ', 'T');
        if (dateEnd < 0)
        {
            return ParseCalendar(text);
        }

        if (ParseCalendar(text[..dateEnd]) is not { Resolution: DateResolution.Day } date)
        {
            return null;
        }

        var clock = text[(dateEnd + 1)..];
        var isZoned = clock.ContainsAny("+-Z") || clock.EndsWith("UTC") || clock.EndsWith("GMT");
        var isTime = TryParseTime(clock, out var time, out var offset);
        return isTime ? date with { Time = time, Offset = offset, IsZoned = isZoned } : null;
    }

    /// <summary>Reads 2020, 202001, 20200131 or 2020.01.</summary>
    public static WrittenDate? ParseNumber(ReadOnlySpan<char> text)
    {
        text = text.EndsWith(".0") ? text[..^2] : text;
        if (text is [.. { Length: 4 } year, '.', _, _])
        {
            var month = text[^2..];
            return ParseNumber(string.Concat(year, month));
        }

        if (!int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            return null;
        }

        WrittenDate? date = text.Length switch
        {
            4 => new(number, 1, 1, DateResolution.Year),
            6 => new(number / 100, number % 100, 1, DateResolution.Month),
            8 => new(number / 10_000, number / 100 % 100, number % 100, DateResolution.Day),
            _ => null,
        };
        return date is { Year: >= FirstBareYear and <= LastBareYear, Month: >= 1 and <= 12, Day: >= 1 and <= 31 } ? date : null;
    }

    /// <summary>Whether a bare number is in the range in which it may be a year.</summary>
    public static bool IsBareYear(double number) => number is >= FirstBareYear and < LastBareYear + 1;

    public static WrittenDate Day(DateTime moment) => new(moment.Year, moment.Month, moment.Day, DateResolution.Day);

    /// <summary>One of the equal parts of a year, counted from 1.</summary>
    public static WrittenDate Part(int year, int part, int partsInYear)
    {
        var resolution = partsInYear switch
        {
            1 => DateResolution.Year,
            MonthsInYear => DateResolution.Month,
            _ => DateResolution.Quarter,
        };
        return new(year, 1 + ((part - 1) * MonthsInYear / partsInYear), 1, resolution);
    }

    /// <summary>A day of an ISO week, which is Monday unless another is given; null if the year has no such week.</summary>
    public static WrittenDate? Week(int year, int week, int day = 1) =>
        year is >= FirstYear and <= LastYear && week >= 1 && week <= ISOWeek.GetWeeksInYear(year) && day is >= 1 and <= 7
            ? Day(ISOWeek.ToDateTime(year, week, (DayOfWeek)day))
            : null;

    /// <summary>The moment of a date whose order and century are settled, or null if the calendar has no such day.</summary>
    public static DateTime? ToMoment(WrittenDate date)
    {
        var isRealMonth = date is { Year: >= FirstYear and <= LastYear, Month: >= 1 and <= 12 };
        var isRealDay = isRealMonth && date.Day >= 1 && date.Day <= DateTime.DaysInMonth(date.Year, date.Month);
        return isRealDay ? new DateTime(date.Year, date.Month, date.Day, 0, 0, 0, DateTimeKind.Unspecified) + date.Time : null;
    }

    /// <summary>Writes a moment in ISO form, with its time only if it has one.</summary>
    public static string Iso(DateTime moment)
    {
        var format = moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF";
        return moment.ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>Reads a date without a time by its shape, which has one <see cref="Symbol"/> for each number or word.</summary>
    private static WrittenDate? ParseCalendar(ReadOnlySpan<char> text)
    {
        Span<char> shape = stackalloc char[MostParts];
        Span<int> parts = stackalloc int[MostParts];
        var count = 0;
        var separator = '\0';
        for (var at = 0; at < text.Length;)
        {
            if (at > 0 && text[at..] is ['-' or '/' or '.' or ' ' or ':' or '年' or '月' or '日', ..] or [',', ' ', ..])
            {
                separator = separator == '\0' ? text[at] : separator;
                at++;
                continue;
            }

            var start = at;
            var isDigit = char.IsAsciiDigit(text[at]);
            while (at < text.Length && (isDigit ? char.IsAsciiDigit(text[at]) : char.IsLetter(text[at])))
            {
                at++;
            }

            if (at == start || count == shape.Length)
            {
                return null;
            }

            shape[count] = Symbol(text[start..at], out parts[count]);
            if (shape[count] == '\0')
            {
                return null;
            }

            count++;
        }

        var first = parts[0];
        var second = parts[1];
        var third = parts[2];
        return shape[..count] switch
        {
            "Ynn" or "Ybn" => Day(year: first, month: second, day: third),
            "nnY" or "nnn" when separator is '/' or '-' or '.' =>
                new(Year: third, Month: first, Day: second, DateResolution.Day) { AmbiguousSeparator = separator },
            "nbY" or "nbn" => Day(year: third, month: second, day: first),
            "bnY" or "bnn" => Day(year: third, month: first, day: second),
            "Yn" when separator is '-' or '/' or '年' or ':' => Month(year: first, month: second),
            "nY" when separator is '-' or '/' => Month(year: second, month: first),
            "Yb" => Month(year: first, month: second),
            "bY" => Month(year: second, month: first),
            "bn" when text.Length >= "Jan-20".Length && char.IsAsciiDigit(text[^2]) => Month(year: second, month: first),
            "YMn" => Month(year: first, month: third),
            "YQn" => Quarter(year: first, quarter: third),
            "QnY" => Quarter(year: third, quarter: second),
            "nQY" => Quarter(year: third, quarter: first),
            "Yq" => Quarter(year: first, quarter: second),
            "qY" => Quarter(year: second, quarter: first),
            "Qnn" when separator != '\0' && text.Length == "Q1-20".Length => Quarter(year: third, quarter: second),
            "nQn" when text is [_, 'Q', _, _] => Quarter(year: third, quarter: first),
            "nQn" when text is [_, _, 'Q', _] => Quarter(year: first, quarter: third),
            "YHn" when third is 1 or 2 => Part(year: first, part: third, partsInYear: 2),
            "HnY" when second is 1 or 2 => Part(year: third, part: second, partsInYear: 2),
            "YWn" => Week(year: first, week: third),
            "YWnn" => Week(year: first, week: third, day: parts[3]),
            "WnY" => Week(year: third, week: second),
            "AY" when IsBareYear(second) => Part(year: second, part: 1, partsInYear: 1),
            "YY" when second == first + 1 && IsBareYear(first) => Part(year: first, part: 1, partsInYear: 1),
            _ => null,
        };

        static WrittenDate Day(int year, int month, int day) => new(year, month, day, DateResolution.Day);
        static WrittenDate Month(int year, int month) => new(year, month, 1, DateResolution.Month);
        static WrittenDate Quarter(int year, int quarter) => Part(year, quarter, partsInYear: 4);
    }

    /// <summary>
    /// Y for four digits, n for one or two, b for a month's name and q for a Roman quarter. Q, M, H, W and A stand for the marks
    /// of quarters, months, half-years, weeks and years. Anything else is zero.
    /// </summary>
    private static char Symbol(ReadOnlySpan<char> token, out int value)
    {
        if (int.TryParse(token, NumberStyles.None, CultureInfo.InvariantCulture, out value))
        {
            return token.Length switch
            {
                4 when value >= FirstYear => 'Y',
                1 or 2 => 'n',
                _ => '\0',
            };
        }

        for (var month = 0; month < Months.Length && token.Length >= ShortestMonthName; month++)
        {
            foreach (var name in Months[month].AsSpan().Split(' '))
            {
                if (Months[month].AsSpan(name).StartsWith(token, StringComparison.OrdinalIgnoreCase))
                {
                    value = month + 1;
                    return 'b';
                }
            }
        }

        value = 1 + Array.IndexOf(RomanQuarters, token.Length <= "III".Length ? token.ToString() : "");
        return value > 0 ? 'q' : token switch
        {
            "Q" or "q" or "T" or "K" or "Qtr" => 'Q',
            "M" or "m" => 'M',
            "H" or "h" or "S" => 'H',
            "W" or "w" or "KW" => 'W',
            "FY" or "CY" or "YR" => 'A',
            _ => '\0',
        };
    }

    private static bool TryParseTime(ReadOnlySpan<char> text, out TimeSpan time, out TimeSpan offset)
    {
        time = default;
        offset = default;
        var culture = CultureInfo.InvariantCulture;
        text = text.EndsWith("UTC") || text.EndsWith("GMT") ? text[..^"UTC".Length] : text.TrimEnd('Z');
        if (text.IndexOfAny('+', '-') is >= 0 and var sign)
        {
            if (!TimeSpan.TryParseExact(text[(sign + 1)..], OffsetFormats, culture, out offset))
            {
                return false;
            }

            offset = text[sign] == '-' ? -offset : offset;
            text = text[..sign];
        }

        // pandas writes nanoseconds, two digits more than a DateTime holds.
        if (text.IndexOf('.') is >= 0 and var point)
        {
            text = text[..Math.Min(text.Length, point + 1 + SecondDecimals)];
        }

        var isTime = TimeOnly.TryParseExact(text.Trim(), TimeFormats, culture, DateTimeStyles.None, out var clock);
        time = clock.ToTimeSpan();
        return isTime;
    }
}
