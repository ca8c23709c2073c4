using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Dates;

/// <summary>The first and last moment that --from and --to keep.</summary>
internal sealed record DateRange(DateTime First, DateTime Last)
{
    /// <summary>The range that the options ask for, or null.</summary>
    /// <exception cref="InputException">A bound is not a date, or the range is empty.</exception>
    public static DateRange? Of(string? from, string? to)
    {
        if (from is null && to is null)
        {
            return null;
        }

        var first = from is null ? DateTime.MinValue : Period(Opt.From, from).First;
        var last = to is null ? DateTime.MaxValue : Period(Opt.To, to).Last;
        if (first > last)
        {
            throw new InputException($"{Opt.From.Set(from!)} is after {Opt.To.Set(to!)}. Swap them.");
        }

        return new DateRange(first, last);
    }

    private static DateRange Period(Opt bound, string text)
    {
        var trimmed = text.AsSpan().Trim();
        var written = DateSyntax.Parse(trimmed) ?? DateSyntax.ParseNumber(trimmed);
        if (written is not { IsAmbiguous: false } date || DateSyntax.ToMoment(date) is not { } first)
        {
            throw new InputException(
                $"{bound.Given(text)} is not a date. "
                + $"Write it with the year first: 1992, 1992Q1, 1992-02 or 1992-02-28.");
        }

        first -= date.Offset;
        var hasTime = text.Contains(':', StringComparison.Ordinal);
        var next = date.Resolution switch
        {
            DateResolution.Day => hasTime ? first.AddTicks(1) : first.AddDays(1),
            _ => first.AddMonths(Cadence.MonthsIn(date.Resolution)),
        };
        return new DateRange(first, next.AddTicks(-1));
    }
}
