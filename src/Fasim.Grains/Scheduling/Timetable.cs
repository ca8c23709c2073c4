using Cronos;
using TimeZoneConverter;

namespace Fasim.Grains.Scheduling;

/// <summary>A cron expression read on the clock of one time zone.</summary>
/// <remarks>
/// A time that summer time skips fires when the clock has jumped; a fixed time that occurs twice fires the first time.
/// </remarks>
internal sealed class Timetable
{
    private const int FieldsWithSeconds = 6;

    private readonly CronExpression _cron;
    private readonly TimeZoneInfo _zone;

    public Timetable(string cron, string timeZone)
    {
        var parts = cron.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        try
        {
            var format = parts.Length == FieldsWithSeconds ? CronFormat.IncludeSeconds : CronFormat.Standard;
            _cron = CronExpression.Parse(cron, format);
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InputException(
                $"{Opt.Cron.Quoted(cron)} is not a cron expression. "
                + $"Give minute, hour, day, month and weekday, as in \"0 6 1 * *\".",
                error);
        }

        NeedsDayAndWeekday = parts is [.., not ['*' or '?', ..], _, not ['*' or '?', ..]];

        // Without ICU, .NET knows only IANA names on Unix and only Windows names on Windows.
        _zone = TZConvert.TryGetTimeZoneInfo(timeZone, out var zone) ? zone : throw Unknown(timeZone);
    }

    /// <summary>Whether it restricts both the day and the weekday. Both must then hold, where crontab needs either.</summary>
    public bool NeedsDayAndWeekday { get; }

    /// <summary>The first firing strictly after a moment, or null if there is none.</summary>
    public DateTimeOffset? After(DateTimeOffset moment) => _cron.GetNextOccurrence(moment, _zone);

    public DateTimeOffset StartOf(DateOnly day)
    {
        var midnight = day.ToDateTime(TimeOnly.MinValue);
        return new(midnight, _zone.GetUtcOffset(midnight));
    }

    public DateTimeOffset ToLocalTime(DateTimeOffset moment) => TimeZoneInfo.ConvertTime(moment, _zone);

    private static InputException Unknown(string zone)
    {
        if (TZConvert.KnownIanaTimeZoneNames.Contains(zone))
        {
            return new InputException(
                $"{Opt.TimeZone.Quoted(zone)} is missing from this system's time zone data. "
                + $"Install or update it; on Linux the package is tzdata.");
        }

        var suggestion = NearestName.Suggest(zone, TZConvert.KnownIanaTimeZoneNames);
        return new InputException($"{Opt.TimeZone.Quoted(zone)} is not known.{suggestion} Give a name such as Europe/London.");
    }
}
