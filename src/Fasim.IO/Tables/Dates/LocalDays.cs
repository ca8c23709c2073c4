using System.Globalization;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Dates;

/// <summary>Finds the local days of timestamps. Midnight of 1 January in Berlin is still 31 December in UTC.</summary>
internal static class LocalDays
{
    private const string Code = "utc-dates";

    // East of Greenwich, midnight falls after this time of the day before in UTC.
    private static readonly TimeSpan EarliestEasternMidnight = TimeSpan.FromHours(10);
    private static readonly TimeSpan SummerTime = TimeSpan.FromHours(1);
    private static readonly TimeSpan ZoneStep = TimeSpan.FromMinutes(15);

    /// <summary>The zone that --date-zone names, or null.</summary>
    public static TimeZoneInfo? ZoneOf(string? name) => name is null
        ? null
        : FindZone(name) ?? throw new InputException(
            $"{Opt.DateZone.Given(name)} is not known here. Give a name such as Europe/Berlin, or +01:00.");

    /// <summary>A zone by its name, or by an offset such as +01:00; null if there is none.</summary>
    public static TimeZoneInfo? FindZone(string name)
    {
        const int MostHours = 14;
        var culture = CultureInfo.InvariantCulture;
        if (name is ['+' or '-', .. var size] && TimeSpan.TryParseExact(size, "hh\\:mm", culture, out var offset))
        {
            return offset.TotalHours <= MostHours
                ? TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name)
                : null;
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone : null;
    }

    /// <summary>The same instants on the clock of a zone. A date without a zone stays as it is.</summary>
    public static WrittenDate?[] InZone(WrittenDate?[] dates, TimeZoneInfo zone) => Array.ConvertAll(dates, date =>
    {
        if (date is not { IsZoned: true, IsAmbiguous: false } || DateSyntax.ToMoment(date) is not { } moment)
        {
            return date;
        }

        var local = TimeZoneInfo.ConvertTime(new DateTimeOffset(moment - date.Offset, TimeSpan.Zero), zone);
        return DateSyntax.Day(local.DateTime) with { Time = local.TimeOfDay, Offset = local.Offset, IsZoned = true };
    });

    /// <summary>
    /// Moves UTC times to the next midnight if their calendar shows that they are local midnights, and says so.
    /// </summary>
    public static WrittenDate?[] Recovered(WrittenDate?[] dates, NoticeLog notices)
    {
        var known = dates.OfType<WrittenDate>().ToList();
        if (!known.TrueForAll(date => date is { IsZoned: true, IsAmbiguous: false, Offset.Ticks: 0 }))
        {
            return dates;
        }

        DateTime[] moments = [.. known.Select(DateSyntax.ToMoment).OfType<DateTime>().Distinct()];
        TimeSpan[] early = [.. moments.Select(moment => NextMidnight(moment) - moment).Distinct().Order()];
        var couldBeMidnights = early is [var least, ..]
            && early[^1] > TimeSpan.Zero
            && early[^1] - least <= SummerTime
            && early[^1] < TimeSpan.FromDays(1) - EarliestEasternMidnight
            && early.All(shift => shift.Ticks % ZoneStep.Ticks == 0)
            && moments.DistinctBy(NextMidnight).Count() == moments.Length;
        if (!couldBeMidnights)
        {
            return dates;
        }

        var first = moments.First(moment => moment != NextMidnight(moment));
        var example = $"{DateSyntax.Iso(first)} UTC";
        var next = DateSyntax.Iso(NextMidnight(first));
        if (!FitsCalendarBetter(moments, early))
        {
            notices.Add(
                Code,
                $"The dates were read in UTC. If {example} is midnight of {next} in your zone, pass {Opt.DateZone}.");
            return dates;
        }

        var keeping = Opt.DateZone.Set("UTC");
        notices.Add(Code, $"The dates were read as local midnights: {example} as {next}. To keep them, pass {keeping}.");
        return Array.ConvertAll(
            dates,
            date => date is not null && DateSyntax.ToMoment(date) is { } moment ? DateSyntax.Day(NextMidnight(moment)) : date);
    }

    private static DateTime NextMidnight(DateTime moment) => moment.TimeOfDay == TimeSpan.Zero ? moment : moment.Date.AddDays(1);

    /// <summary>The next days all start months, or lose the Sundays of a working week, or follow Europe's summer time.</summary>
    private static bool FitsCalendarBetter(DateTime[] moments, TimeSpan[] early)
    {
        var days = Array.ConvertAll(moments, NextMidnight);
        var isWorkingWeek = moments.Any(moment => moment.DayOfWeek == DayOfWeek.Sunday)
            && days.All(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));
        return days.All(day => day.Day == 1) || isWorkingWeek || (early.Length == 2 && early[^1] <= 2 * SummerTime);
    }
}
