using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>A column's dates under one order of day, month and year, with short years put in their century.</summary>
internal sealed class DateReading
{
    private const int Century = 100;

    /// <summary>A run of two-digit years that ends below this one ends in the 2000s, and any other in the 1900s.</summary>
    private const int CenturyPivot = 50;

    private int? _gapCount;

    public DateReading(WrittenDate?[] written, DateOrder order)
    {
        var dates = Array.ConvertAll(written, date => date is { IsAmbiguous: true } ? InOrder(date, order) : date);
        var lastYear = LastShortYear(dates);

        // Timestamps at one local time of day stand for their local days; others are compared in UTC.
        var isTimed = dates.OfType<WrittenDate>().DistinctBy(date => date.Time).Skip(1).Any();
        Order = order;
        Moments = new DateTime?[dates.Length];
        for (var i = 0; i < dates.Length; i++)
        {
            if (dates[i] is { } date)
            {
                var localMoment = DateSyntax.ToMoment(WithCentury(date, lastYear));
                Moments[i] = isTimed ? localMoment - date.Offset : localMoment;
                ValidCount += Moments[i] is null ? 0 : 1;
            }
        }
    }

    public DateOrder Order { get; }

    /// <summary>Each date, or null where the cell is none in this order.</summary>
    public DateTime?[] Moments { get; }

    public int ValidCount { get; }

    /// <summary>How many steps are gaps; every step counts as one unless the usual step is one that people use.</summary>
    public int GapCount => _gapCount ??= CountGaps();

    /// <summary>An ambiguous date holds its numbers as month, day and year; this gives them their meaning in an order.</summary>
    private static WrittenDate InOrder(WrittenDate date, DateOrder order) => order switch
    {
        DateOrder.Dmy => date with { Month = date.Day, Day = date.Month },
        DateOrder.Ymd => date with { Year = date.Month, Month = date.Day, Day = date.Year },
        _ => date,
    };

    /// <summary>Puts a two-digit year among the hundred years that end with <paramref name="lastYear"/>.</summary>
    private static WrittenDate WithCentury(WrittenDate date, int lastYear) =>
        date.HasShortYear ? date with { Year = lastYear - ((lastYear - date.Year) % Century) } : date;

    /// <summary>
    /// Two-digit years lie on a circle, and the run ends before the widest stretch without any: 59…99, 00…25 ends in 2025.
    /// </summary>
    private static int LastShortYear(WrittenDate?[] dates)
    {
        var seen = new bool[Century];
        foreach (var date in dates.Where(date => date is { HasShortYear: true }))
        {
            seen[date!.Year] = true;
        }

        var last = 0;
        var widestStretch = -1;
        for (var year = 0; year < Century; year++)
        {
            if (!seen[year])
            {
                continue;
            }

            var stretch = 0;
            while (!seen[(year + stretch + 1) % Century])
            {
                stretch++;
            }

            if (stretch > widestStretch)
            {
                last = year;
                widestStretch = stretch;
            }
        }

        return last + (last < CenturyPivot ? 2000 : 1900);
    }

    /// <summary>Whether people use this step: a day or less, 1 or 2 weeks, a month, a quarter, a half-year or a year.</summary>
    private static bool IsCustomary(Cadence cadence) =>
        cadence.Frequency != Frequency.Irregular
        && cadence is { Months: 1 or 3 or 6 or 12 } or { Step.TotalDays: (> 0 and <= 1) or 7 or 14 };

    private int CountGaps()
    {
        var ticks = new List<long>(ValidCount);
        foreach (var moment in Moments)
        {
            if (moment is { } valid)
            {
                ticks.Add(valid.Ticks);
            }
        }

        ticks.Sort();
        var sorted = ticks.ConvertAll(count => new DateTime(count, DateTimeKind.Unspecified));
        var cadence = Cadence.Of(sorted, DateResolution.Day);
        var isCustomary = IsCustomary(cadence);
        var gaps = 0;
        for (var i = 1; i < sorted.Count; i++)
        {
            var isStep = sorted[i] != sorted[i - 1];
            gaps += isStep && (!isCustomary || cadence.IsGap(sorted[i - 1], sorted[i])) ? 1 : 0;
        }

        return gaps;
    }
}
