using System.Globalization;

namespace Fasim.IO.Tables;

/// <summary>The span of time that a written date stands for.</summary>
internal enum DateResolution
{
    Day,
    Month,
    Quarter,
    Year,
}

/// <summary>A date as it was written. Its column settles the order of an open date and the century of a short year.</summary>
/// <param name="Year">The year; below 100 if it was written with two digits.</param>
/// <param name="Month">The month, or the first number of an open date.</param>
/// <param name="Day">The day, or the second number of an open date.</param>
/// <param name="Resolution">The span that it stands for.</param>
internal sealed record WrittenDate(int Year, int Month, int Day, DateResolution Resolution)
{
    /// <summary>The separator of a date like 1/2/2020, whose order is open; otherwise zero.</summary>
    public char Open { get; init; }

    public TimeSpan Time { get; init; }

    public TimeSpan Offset { get; init; }
}

/// <summary>The ways in which people write one date.</summary>
internal static class DateSyntax
{
    private static readonly string[] s_months =
    [
        "january januar janvier enero jän", "february februar février febrero fév", "march märz mars marzo mrz", "april avril abril",
        "may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto", "september septembre septiembre",
        "october oktober octobre octubre", "november novembre noviembre", "december dezember décembre diciembre",
    ];

    private static readonly string[] s_times = ["H:mm", "H:mm:ss", "H:mm:ss.FFFFFFF", "h:mm tt", "h:mm:ss tt", "h:mmtt", "h:mm:sstt"];

    /// <summary>Reads a date with separators or letters. Bare numbers are dates only in context: see <see cref="ParseNumber"/>.</summary>
    public static WrittenDate? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < 4 or > 48)
        {
            return null;
        }

        var colon = text.IndexOf(':');
        var cut = colon < 0 ? -1 : text[..colon].LastIndexOfAny(' ', 'T');
        if (cut < 0)
        {
            return ParseCalendar(text);
        }

        return ParseCalendar(text[..cut]) is { Resolution: DateResolution.Day } date && TryParseTime(text[(cut + 1)..], out var time, out var offset)
            ? date with { Time = time, Offset = offset }
            : null;
    }

    /// <summary>Reads 2020, 202001, 20200131 or 2020.01.</summary>
    public static WrittenDate? ParseNumber(ReadOnlySpan<char> text)
    {
        text = text.EndsWith(".0") ? text[..^2] : text;
        if (text is [_, _, _, _, '.', _, _])
        {
            return ParseNumber(string.Concat(text[..4], text[5..]));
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
        return date is { Year: >= 1500 and <= 2200, Month: >= 1 and <= 12, Day: >= 1 and <= 31 } ? date : null;
    }

    /// <summary>Reads the days since 30 December 1899 by which spreadsheets count, or Unix seconds or milliseconds from 1980 on.</summary>
    public static WrittenDate? ParseSerial(ReadOnlySpan<char> text)
    {
        const double UnixEpochSerial = 25_569;
        DateTime? counted = (NumberSyntax.TryParsePlain(text, out var count, out _) ? count : 0) switch
        {
            >= 367 and < 110_000 => DateTime.UnixEpoch.AddSeconds(Math.Round((count - UnixEpochSerial) * 86_400)),
            >= 3e8 and < 5e9 => DateTime.UnixEpoch.AddSeconds(count),
            >= 3e11 and < 5e12 => DateTime.UnixEpoch.AddMilliseconds(count),
            _ => null,
        };
        return counted is { } moment ? new WrittenDate(moment.Year, moment.Month, moment.Day, DateResolution.Day) { Time = moment.TimeOfDay } : null;
    }

    /// <summary>The moment of a date whose order and century are settled, or null if the calendar has no such day.</summary>
    public static DateTime? ToMoment(WrittenDate date) =>
        date is { Year: >= 1000 and <= 9000, Month: >= 1 and <= 12, Day: >= 1 } && date.Day <= DateTime.DaysInMonth(date.Year, date.Month)
            ? new DateTime(date.Year, date.Month, date.Day, 0, 0, 0, DateTimeKind.Unspecified) + date.Time
            : null;

    /// <summary>Writes a moment in ISO form, with its time only if it has one.</summary>
    public static string Iso(DateTime moment) =>
        moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    /// <summary>Reduces the text to a shape, with Y for four digits, n for one or two, b for a month's name, and Q or M for themselves.</summary>
    private static WrittenDate? ParseCalendar(ReadOnlySpan<char> text)
    {
        Span<char> shape = stackalloc char[4];
        Span<int> parts = stackalloc int[4];
        var (count, separator) = (0, '\0');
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

            if (at == start || count == shape.Length || (shape[count] = Symbol(text[start..at], out parts[count])) == '\0')
            {
                return null;
            }

            count++;
        }

        var (a, b, c) = (parts[0], parts[1], parts[2]);
        return shape[..count] switch
        {
            "Ynn" or "Ybn" => new(a, b, c, DateResolution.Day),
            "nnY" or "nnn" when separator is '/' or '-' or '.' => new(c, a, b, DateResolution.Day) { Open = separator },
            "nbY" or "nbn" => new(c, b, a, DateResolution.Day),
            "bnY" or "bnn" => new(c, a, b, DateResolution.Day),
            "Yn" when separator is '-' or '/' or '年' or ':' => new(a, b, 1, DateResolution.Month),
            "nY" when separator is '-' or '/' => new(b, a, 1, DateResolution.Month),
            "Yb" => new(a, b, 1, DateResolution.Month),
            "bY" => new(b, a, 1, DateResolution.Month),
            "bn" when text.Length > 5 && char.IsAsciiDigit(text[^2]) => new(b, a, 1, DateResolution.Month),
            "YMn" => new(a, c, 1, DateResolution.Month),
            "YQn" => new(a, (3 * c) - 2, 1, DateResolution.Quarter),
            "QnY" => new(c, (3 * b) - 2, 1, DateResolution.Quarter),
            "nQY" => new(c, (3 * a) - 2, 1, DateResolution.Quarter),
            _ => null,
        };
    }

    private static char Symbol(ReadOnlySpan<char> token, out int value)
    {
        if (int.TryParse(token, NumberStyles.None, CultureInfo.InvariantCulture, out value))
        {
            return token.Length switch { 4 when value >= 1000 => 'Y', 1 or 2 => 'n', _ => '\0' };
        }

        for (var month = 0; month < s_months.Length && token.Length >= 3; month++)
        {
            foreach (var name in s_months[month].AsSpan().Split(' '))
            {
                if (s_months[month].AsSpan(name).StartsWith(token, StringComparison.OrdinalIgnoreCase))
                {
                    value = month + 1;
                    return 'b';
                }
            }
        }

        return token is "Q" or "q" ? 'Q' : token is "M" or "m" ? 'M' : '\0';
    }

    private static bool TryParseTime(ReadOnlySpan<char> text, out TimeSpan time, out TimeSpan offset)
    {
        (time, offset) = (default, default);
        text = text.EndsWith("UTC") || text.EndsWith("GMT") ? text[..^3] : text.TrimEnd('Z');
        if (text.IndexOfAny('+', '-') is >= 0 and var sign)
        {
            if (!TimeSpan.TryParseExact(text[(sign + 1)..], ["hh\\:mm", "hhmm", "hh"], CultureInfo.InvariantCulture, out offset))
            {
                return false;
            }

            offset = text[sign] == '-' ? -offset : offset;
            text = text[..sign];
        }

        // pandas writes nanoseconds, two digits more than a DateTime holds.
        text = text.IndexOf('.') is >= 0 and var point && text.Length > point + 8 ? text[..(point + 8)] : text;
        var isTime = TimeOnly.TryParseExact(text.Trim(), s_times, CultureInfo.InvariantCulture, DateTimeStyles.None, out var clock);
        time = clock.ToTimeSpan();
        return isTime;
    }
}
