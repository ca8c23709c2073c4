namespace Fasim.IO.Tables;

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
}

/// <summary>The usual step from one row to the next: a number of months, or else a fixed time.</summary>
internal sealed record Cadence(Frequency Frequency, int Months, TimeSpan Step)
{
    private const double DaysPerMonth = 30.44;

    /// <summary>Finds the commonest step between sorted dates. It counts if it makes up at least 40% of the steps.</summary>
    public static Cadence Of(IReadOnlyList<DateTime> sorted, DateResolution resolution)
    {
        var (monthSteps, tickSteps, nearMonths) = (new List<long>(), new List<long>(), 0);
        for (var i = 1; i < sorted.Count; i++)
        {
            if (sorted[i] - sorted[i - 1] is { Ticks: > 0 } span)
            {
                // A daylight-saving change moves a daily timestamp by an hour, so steps of about a day or more are counted in days.
                tickSteps.Add(span.TotalHours >= 23 ? (long)Math.Round(span.TotalDays) * TimeSpan.TicksPerDay : span.Ticks);
                monthSteps.Add(MonthsBetween(sorted[i - 1], sorted[i]));
                nearMonths += Math.Abs(span.TotalDays - (DaysPerMonth * monthSteps[^1])) <= 5 ? 1 : 0;
            }
        }

        var months = (int)Usual(monthSteps);
        if (months == 0 || nearMonths < 0.8 * monthSteps.Count || !monthSteps.TrueForAll(step => step > 0 && step % months == 0))
        {
            months = resolution switch { DateResolution.Year => 12, DateResolution.Quarter => 3, DateResolution.Month => 1, _ => 0 };
        }

        if (months > 0)
        {
            return new Cadence(months % 12 == 0 ? Frequency.Annual : months % 3 == 0 ? Frequency.Quarterly : Frequency.Monthly, months, default);
        }

        var step = TimeSpan.FromTicks(Usual(tickSteps));
        if (step == TimeSpan.Zero)
        {
            return new Cadence(Frequency.Irregular, 0, TimeSpan.FromTicks(tickSteps.Count == 0 ? TimeSpan.TicksPerDay : tickSteps[tickSteps.Count / 2]));
        }

        var skipsWeekends = step.TotalDays == 1 && !sorted.Any(IsWeekend) && (sorted[^1] - sorted[0]).TotalDays >= DayOfWeek.Saturday - sorted[0].DayOfWeek;
        var frequency = skipsWeekends ? Frequency.Weekdays : step.TotalDays < 1 ? Frequency.Intraday : step.TotalDays % 7 == 0 ? Frequency.Weekly : Frequency.Daily;
        return new Cadence(frequency, 0, step);
    }

    /// <summary>Whether a row is missing between two successive dates.</summary>
    public bool IsGap(DateTime earlier, DateTime later) => Frequency switch
    {
        Frequency.Irregular => false,
        Frequency.Weekdays => later.Date > After(earlier, 1).Date,
        _ => Months > 0 ? MonthsBetween(earlier, later) > Months : later - earlier > 1.5 * Step,
    };

    /// <summary>The date some steps later, or the last date there is if that lies beyond it.</summary>
    public DateTime After(DateTime date, int steps)
    {
        var days = Months > 0 ? 31.0 * Months * steps : 1.5 * Step.TotalDays * steps;
        if (days + 7 >= (DateTime.MaxValue - date).TotalDays)
        {
            return DateTime.MaxValue;
        }

        if (Frequency != Frequency.Weekdays)
        {
            return Months > 0 ? date.AddMonths(Months * steps) : date.AddTicks(Step.Ticks * steps);
        }

        for (; steps > 0; steps--)
        {
            date = date.AddDays(date.DayOfWeek == DayOfWeek.Friday ? 3 : 1);
        }

        return date;
    }

    private static bool IsWeekend(DateTime date) => date.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

    private static int MonthsBetween(DateTime earlier, DateTime later) => (12 * (later.Year - earlier.Year)) + later.Month - earlier.Month;

    /// <summary>Sorts the steps and gives the commonest, the least among equals; zero if it is not common enough.</summary>
    private static long Usual(List<long> steps)
    {
        steps.Sort();
        var (usual, most) = (0L, 0);
        for (int start = 0, end = 1; end <= steps.Count; end++)
        {
            if (end == steps.Count || steps[end] != steps[start])
            {
                (usual, most) = end - start > most ? (steps[start], end - start) : (usual, most);
                start = end;
            }
        }

        return most >= 0.4 * steps.Count ? usual : 0;
    }
}
