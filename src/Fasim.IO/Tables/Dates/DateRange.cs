using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>The first and last moment that --from and --to keep.</summary>
internal sealed record DateRange(DateTime First, DateTime Last)
{
    /// <summary>The range that the options ask for, or null.</summary>
    /// <exception cref="InputException">A bound is not a date, or the range is empty.</exception>
    public static DateRange? Of(ReadOptions options)
    {
        if (options is { From: null, To: null })
        {
            return null;
        }

        var range = new DateRange(
            options.From is null ? DateTime.MinValue : Period("--from", options.From).First,
            options.To is null ? DateTime.MaxValue : Period("--to", options.To).Last);
        return range.First <= range.Last ? range : throw new InputException($"--from {options.From} is after --to {options.To}. Swap them.");
    }

    private static DateRange Period(string flag, string text)
    {
        var written = DateSyntax.Parse(text.AsSpan().Trim()) ?? DateSyntax.ParseNumber(text.AsSpan().Trim());
        if (written is not { Open: '\0' } date || DateSyntax.ToMoment(date) is not { } first)
        {
            throw new InputException($"{flag} {Quoting.Quote(text)} is not a date. Write it with the year first: 1992, 1992Q1, 1992-02 or 1992-02-28.");
        }

        first -= date.Offset;
        var next = date.Resolution switch
        {
            DateResolution.Year => first.AddYears(1),
            DateResolution.Quarter => first.AddMonths(3),
            DateResolution.Month => first.AddMonths(1),
            _ => text.Contains(':', StringComparison.Ordinal) ? first.AddTicks(1) : first.AddDays(1),
        };
        return new DateRange(first, next.AddTicks(-1));
    }
}
