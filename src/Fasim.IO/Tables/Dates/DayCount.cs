using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Dates;

/// <summary>Dates that count days, seconds or milliseconds from an origin. The size of a number tells its unit.</summary>
internal static class DayCount
{
    // From a spreadsheet's origin these are the days from 1901 to about 2200, and from 1970 the times from about 1980 to 2128.
    private const double FirstDay = 367, DayLimit = 110_000;
    private const double FirstSecond = 3e8, SecondLimit = 5e9;

    private static readonly DateTime SpreadsheetOrigin = new(1899, 12, 30);

    /// <summary>The origin in workbooks that use the 1904 date system.</summary>
    public static DateTime MacOrigin { get; } = new(1904, 1, 1);

    /// <summary>The day that --date-origin gives, or null.</summary>
    public static DateTime? OriginOf(string? day) => day switch
    {
        null => null,
        var text when DateSyntax.Parse(text.Trim()) is { IsAmbiguous: false, Resolution: DateResolution.Day } date
            && DateSyntax.ToMoment(date) is { } origin => origin,
        var text => throw new InputException(
            $"{Opt.DateOrigin.Given(text)} is not a day. Write it with the year first, such as 1960-01-01."),
    };

    /// <summary>Without an origin, days count as in spreadsheets, and times as in Unix.</summary>
    /// <param name="text">The cell.</param>
    /// <param name="origin">Day 0, or null.</param>
    /// <param name="isDeclared">
    /// Whether a flag gave the origin, so that it holds for times, and days may be few or negative.
    /// </param>
    public static WrittenDate? Read(string text, DateTime? origin, bool isDeclared)
    {
        var count = NumberSyntax.PlainOrNaN(text);
        var epoch = isDeclared ? origin!.Value : DateTime.UnixEpoch;
        DateTime? moment = count switch
        {
            > -DayLimit and < DayLimit when isDeclared || count >= FirstDay =>
                (origin ?? SpreadsheetOrigin).AddSeconds(Math.Round(count * TimeSpan.SecondsPerDay)),
            >= FirstSecond and < SecondLimit => epoch.AddSeconds(count),
            >= 1000 * FirstSecond and < 1000 * SecondLimit => epoch.AddMilliseconds(count),
            _ => null,
        };
        return moment is { } known ? DateSyntax.Day(known) with { Time = known.TimeOfDay, IsZoned = count >= FirstSecond } : null;
    }

    /// <summary>"43831 was read as 2020-01-01, counted from 1899-12-30".</summary>
    public static string Describe(string text, DateTime? origin)
    {
        var moment = DateSyntax.ToMoment(Read(text, origin, isDeclared: false)!).GetValueOrDefault();
        var start = NumberSyntax.PlainOrNaN(text) < DayLimit ? origin ?? SpreadsheetOrigin : DateTime.UnixEpoch;
        return $"{text} was read as {DateSyntax.Iso(moment)}, counted from {DateSyntax.Iso(start)}";
    }
}
