namespace Fasim.IO.Tables;

/// <summary>A column's dates under one order of day, month and year, with short years put in their century.</summary>
internal sealed class DateReading
{
    private const int CenturyPivot = 50;
    private int? _roughness;

    public DateReading(WrittenDate?[] written, DateOrder order)
    {
        var dates = Array.ConvertAll(written, date => date is not { Open: not '\0' } ? date : order switch
        {
            DateOrder.Dmy => date with { Month = date.Day, Day = date.Month },
            DateOrder.Ymd => date with { Year = date.Month, Month = date.Day, Day = date.Year },
            _ => date,
        });
        var lastYear = LastShortYear(dates);

        // Timestamps at local midnight are dates, and stay so; others are compared in UTC.
        var isTimed = Array.Exists(dates, date => date?.Time > TimeSpan.Zero);
        (Order, Moments) = (order, new DateTime?[dates.Length]);
        for (var i = 0; i < dates.Length; i++)
        {
            if (dates[i] is { } date)
            {
                Moments[i] = DateSyntax.ToMoment(date.Year < 100 ? date with { Year = lastYear - ((lastYear - date.Year) % 100) } : date) - (isTimed ? date.Offset : TimeSpan.Zero);
                ValidCount += Moments[i] is null ? 0 : 1;
            }
        }
    }

    public DateOrder Order { get; }

    /// <summary>Each date, or null where the cell is none in this order.</summary>
    public DateTime?[] Moments { get; }

    public int ValidCount { get; }

    /// <summary>How many steps are gaps; every step counts as one unless the usual step is one that people use.</summary>
    public int Roughness => _roughness ??= CountGaps();

    /// <summary>Two-digit years lie on a circle, and the run ends before the widest stretch without any: 59…99, 00…25 ends in 2025.</summary>
    private static int LastShortYear(WrittenDate?[] dates)
    {
        var seen = new bool[100];
        foreach (var date in dates.Where(date => date?.Year < 100))
        {
            seen[date!.Year] = true;
        }

        var (last, widest) = (0, -1);
        for (var year = 0; year < 100; year++)
        {
            var room = 0;
            while (seen[year] && !seen[(year + room + 1) % 100])
            {
                room++;
            }

            (last, widest) = seen[year] && room > widest ? (year, room) : (last, widest);
        }

        return last + (last < CenturyPivot ? 2000 : 1900);
    }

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
        var isUsual = cadence.Frequency != Frequency.Irregular && cadence is { Months: 1 or 3 or 6 or 12 } or { Step.TotalDays: <= 1 and > 0 or 7 or 14 };
        var gaps = 0;
        for (var i = 1; i < sorted.Count; i++)
        {
            gaps += sorted[i] != sorted[i - 1] && (!isUsual || cadence.IsGap(sorted[i - 1], sorted[i])) ? 1 : 0;
        }

        return gaps;
    }
}
