using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Dates;

/// <summary>How often a dated table has a row.</summary>
internal enum Frequency
{
    /// <summary>No step is usual, or there is only one date.</summary>
    Irregular,
    Intraday,
    Daily,

    /// <summary>Every day from Monday to Friday.</summary>
    Weekdays,
    Weekly,
    Monthly,
    Quarterly,
    Annual,

    /// <summary>The rows have a counter in place of dates.</summary>
    Counted,
}

/// <summary>The usual step from one row to the next: a number of months, or else a fixed time.</summary>
internal sealed record Cadence(Frequency Frequency, int Months, TimeSpan Step)
{
    private const double DaysPerMonth = 30.44;
    private const double LongestMonthDays = 31;
    private const int MonthsPerQuarter = 3;
    private const int MonthsPerYear = 12;
    private const int DaysPerWeek = 7;
    private const int WeeksPerYear = 52;
    private const int DaysFromFridayToMonday = 3;

    /// <summary>A daylight-saving change makes one day an hour shorter.</summary>
    private const int ShortestDayHours = 23;

    /// <summary>The share of all steps that the commonest must make up to count as usual.</summary>
    private const double LeastUsualShare = 0.4;

    /// <summary>A step within this many days of a whole number of months counts as one of whole months.</summary>
    private const int MonthToleranceDays = 5;

    /// <summary>The share of all steps that must be of whole months for the dates to be counted in months.</summary>
    private const double LeastWholeMonthShare = 0.8;

    /// <summary>A step longer than this many usual steps is a gap.</summary>
    private const double GapFactor = 1.5;

    /// <summary>Markets close for up to this many weekdays in a row. A whole week that is missing is a gap.</summary>
    private const int MostHolidays = 4;

    /// <summary>How many steps of months or weeks make a year; 0 if no whole number does.</summary>
    public int StepsInYear => Months > 0 ? Whole(MonthsPerYear, Months)
        : Frequency == Frequency.Weekly ? Whole(WeeksPerYear, Step.Days / DaysPerWeek)
        : 0;

    /// <summary>Finds the commonest step between sorted dates, if it is common enough.</summary>
    public static Cadence Of(IReadOnlyList<DateTime> sorted, DateResolution resolution)
    {
        var monthSteps = new List<long>();
        var tickSteps = new List<long>();
        var wholeMonthSteps = 0;
        for (var i = 1; i < sorted.Count; i++)
        {
            if (sorted[i] - sorted[i - 1] is { Ticks: > 0 } span)
            {
                var monthStep = MonthsBetween(sorted[i - 1], sorted[i]);
                monthSteps.Add(monthStep);
                tickSteps.Add(RoundedTicks(span));
                wholeMonthSteps += Math.Abs(span.TotalDays - (DaysPerMonth * monthStep)) <= MonthToleranceDays ? 1 : 0;
            }
        }

        if (resolution == DateResolution.Count)
        {
            return new Cadence(Frequency.Counted, 0, TimeSpan.FromTicks(Math.Max(1, Usual(tickSteps))));
        }

        var usualMonths = (int)Usual(monthSteps);
        var stepsByMonths = usualMonths != 0
            && wholeMonthSteps >= LeastWholeMonthShare * monthSteps.Count
            && monthSteps.TrueForAll(step => step > 0 && step % usualMonths == 0);
        var months = stepsByMonths ? usualMonths : MonthsIn(resolution);
        if (months > 0)
        {
            return new Cadence(FrequencyOfMonths(months), months, default);
        }

        var step = TimeSpan.FromTicks(Usual(tickSteps));
        if (step == TimeSpan.Zero)
        {
            var medianTicks = tickSteps.Count == 0 ? TimeSpan.TicksPerDay : tickSteps[tickSteps.Count / 2];
            return new Cadence(Frequency.Irregular, 0, TimeSpan.FromTicks(medianTicks));
        }

        var frequency = step.TotalDays switch
        {
            < 1 => Frequency.Intraday,
            1 when SkipsWeekends(sorted) => Frequency.Weekdays,
            var days when days % DaysPerWeek == 0 => Frequency.Weekly,
            _ => Frequency.Daily,
        };
        return new Cadence(frequency, 0, step);
    }

    /// <summary>The months that a written date stands for; zero for a day.</summary>
    public static int MonthsIn(DateResolution resolution) => resolution switch
    {
        DateResolution.Year => MonthsPerYear,
        DateResolution.Quarter => MonthsPerQuarter,
        DateResolution.Month => 1,
        _ => 0,
    };

    /// <summary>Whether a row is missing between two successive dates.</summary>
    public bool IsGap(DateTime earlier, DateTime later) => Frequency switch
    {
        Frequency.Irregular => false,
        Frequency.Weekdays => later.Date > After(earlier, 1 + MostHolidays).Date,
        _ => Months > 0 ? MonthsBetween(earlier, later) > Months : later - earlier > GapFactor * Step,
    };

    /// <summary>The date some steps later, or the last date there is if that lies beyond it.</summary>
    public DateTime After(DateTime date, int steps)
    {
        // With its share of the weekends, a step from one weekday to the next takes 7/5 days.
        const double WeekendAllowance = 1.5;
        var mostDays = Months > 0 ? LongestMonthDays * Months * steps : WeekendAllowance * Step.TotalDays * steps;
        if (mostDays + DaysPerWeek >= (DateTime.MaxValue - date).TotalDays)
        {
            return DateTime.MaxValue;
        }

        if (Frequency != Frequency.Weekdays)
        {
            return Months > 0 ? date.AddMonths(Months * steps) : date.AddTicks(Step.Ticks * steps);
        }

        for (; steps > 0; steps--)
        {
            date = date.AddDays(date.DayOfWeek == DayOfWeek.Friday ? DaysFromFridayToMonday : 1);
        }

        return date;
    }

    /// <summary>Steps of about a day or more are rounded to days, since daylight saving moves a timestamp by an hour.</summary>
    private static long RoundedTicks(TimeSpan span) =>
        span.TotalHours >= ShortestDayHours ? (long)Math.Round(span.TotalDays) * TimeSpan.TicksPerDay : span.Ticks;

    private static Frequency FrequencyOfMonths(int months) => months switch
    {
        _ when months % MonthsPerYear == 0 => Frequency.Annual,
        _ when months % MonthsPerQuarter == 0 => Frequency.Quarterly,
        _ => Frequency.Monthly,
    };

    /// <summary>Whether the dates span a weekend, and none falls on one.</summary>
    private static bool SkipsWeekends(IReadOnlyList<DateTime> sorted)
    {
        var daysToSaturday = DayOfWeek.Saturday - sorted[0].DayOfWeek;
        return !sorted.Any(IsWeekend) && (sorted[^1] - sorted[0]).TotalDays >= daysToSaturday;
    }

    private static bool IsWeekend(DateTime date) => date.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

    private static int MonthsBetween(DateTime earlier, DateTime later) =>
        (MonthsPerYear * (later.Year - earlier.Year)) + later.Month - earlier.Month;

    /// <summary>Sorts the steps and gives the commonest, the least among equals; zero if it is not common enough.</summary>
    private static long Usual(List<long> steps)
    {
        steps.Sort();
        var usual = 0L;
        var longestRun = 0;
        for (int start = 0, end = 1; end <= steps.Count; end++)
        {
            if (end == steps.Count || steps[end] != steps[start])
            {
                if (end - start > longestRun)
                {
                    usual = steps[start];
                    longestRun = end - start;
                }

                start = end;
            }
        }

        return longestRun >= LeastUsualShare * steps.Count ? usual : 0;
    }

    private static int Whole(int total, int step) => total % step == 0 ? total / step : 0;
}
