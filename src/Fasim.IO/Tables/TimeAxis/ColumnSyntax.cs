using System.Globalization;
using System.Text.RegularExpressions;
using Fasim.Core.Sampling;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

/// <summary>Reads one cell of a column of dates; null if it is none.</summary>
internal delegate WrittenDate? DateParser(string text);

/// <summary>The spellings that only a whole column can settle: 2000:1 is January among twelve parts, and Q1 among four.</summary>
/// <param name="Parse">Reads a cell.</param>
/// <param name="Assumption">What the user should know was assumed, or null.</param>
internal sealed partial record ColumnSyntax(DateParser Parse, (string Code, OptionText Message)? Assumption = null)
{
    public const string OriginCode = "date-origin";

    private const int Months = 12, Quarters = 4, Halves = 2, Weeks = 53, Century = 100;

    // A column of serial dates must reach this day, in 1927; smaller numbers are more likely years or counts.
    private const int LeastLatestSerial = 10_000;

    /// <summary>Settles the spelling of a column from its filled cells.</summary>
    /// <param name="name">The column's name, which may say that it holds quarters or weeks.</param>
    /// <param name="cells">Its cells that are not missing.</param>
    /// <param name="origin">Day 0 of serial numbers, unless the file or a flag gives none.</param>
    /// <param name="countsDays">Whether a flag says that the numbers count days, whatever they look like.</param>
    public static ColumnSyntax Of(string name, string[] cells, DateTime? origin, bool countsDays)
    {
        if (countsDays)
        {
            return new(text => DateSyntax.Parse(text) ?? DayCount.Read(text, origin, isDeclared: true));
        }

        return YearsWithParts(name, cells) ?? FractionalYears(cells) ?? SerialsOrCalendar(cells, origin);
    }

    /// <summary>A year and a number: 2000:1, 2000-01, 2000.1, 20001 or 200001.</summary>
    /// <remarks>Parts up to 4 in several years are quarters, but 2000-01 is one only under a name with a q.</remarks>
    private static ColumnSyntax? YearsWithParts(string name, string[] cells)
    {
        var all = cells.Select(Split).OfType<YearAndPart>().ToList();
        var zeroParts = all.Count(date => date.Part == 0);
        var isFiscal = all.Select(date => date.Year).Distinct().Count() > 1 && all.TrueForAll(IsFiscalYear);
        if (all.Count == 0 || all.Count < cells.Length || (zeroParts > 0 && !isFiscal))
        {
            return null;
        }

        var largest = all.Max(date => date.Part);
        var years = all.Select(date => date.Year).Distinct().Count();
        var says = ColumnNames.Simplify(name);
        var saysQuarters = says.Contains('q', StringComparison.Ordinal);
        var saysMonths = says.Contains("mm", StringComparison.Ordinal) || says.Contains("mon", StringComparison.Ordinal);
        var isIsoMonth = all.TrueForAll(date => date is { Mark: '-' or '/', Digits: 2 });
        var isBareDigit = all.TrueForAll(date => date is { Mark: '\0', Digits: 1 });
        var hasFewParts = saysQuarters || (years > 1 && !isIsoMonth && !saysMonths && all.Exists(date => date.Part > 1));
        if (isFiscal)
        {
            return Reading(date => new(date.Year, 1, 1, DateResolution.Year));
        }

        // 20001, 20002, 20003 could count days too, but then 20004 is not followed by 20011.
        if (largest <= Quarters && hasFewParts && !IsFractional(all))
        {
            var areHalves = largest == Halves && years > Halves && !saysQuarters;
            var (parts, noun) = areHalves ? (Halves, "half-years") : (Quarters, "quarters");
            var assumption = $"The dates were read as {noun}, because no year has more than {parts} parts.";
            return Reading(date => DateSyntax.Part(date.Year, date.Part, parts)) with
            {
                Assumption = saysQuarters ? null : ("assumed-periods", assumption),
            };
        }

        var isFraction = all.Exists(date => date.Mark == '.');
        var saysWeeks = says.Contains("ww", StringComparison.Ordinal) || says.Contains("week", StringComparison.Ordinal);
        var hasManyParts = all.Select(date => date.Part).Where(part => part > Months).Distinct().Count() > Quarters;
        if (largest <= Weeks && !isBareDigit && (saysWeeks || (hasManyParts && !isFraction)))
        {
            return Reading(date => DateSyntax.Week(date.Year, date.Part));
        }

        // A spreadsheet drops the zero of October, 1871.10.
        var months = all.ConvertAll(MonthOf);
        return isFraction && months.Max() <= Months && all.Exists(date => date.Digits == 2)
            ? Reading(date => new(date.Year, MonthOf(date), 1, DateResolution.Month))
            : null;

        static ColumnSyntax Reading(Func<YearAndPart, WrittenDate?> read) =>
            new(text => Split(text) is { } date ? read(date) : null);

        static bool IsFiscalYear(YearAndPart date) =>
            date is { Mark: '-' or '/', Digits: 2 } && date.Part == (date.Year + 1) % Century;

        // Among 2000.1, 2000.2 and 2000.04, the first two are no quarters.
        static bool IsFractional(List<YearAndPart> dates) =>
            dates.Exists(date => date is { Mark: '.', Digits: 1 }) && dates.Exists(date => date is { Mark: '.', Digits: 2 });

        static int MonthOf(YearAndPart date) => date.Digits == 1 ? 10 * date.Part : date.Part;
    }

    /// <summary>R's 2000, 2000.25, 2000.5. A value may be the start of its period, or the middle.</summary>
    private static ColumnSyntax? FractionalYears(string[] cells)
    {
        const double StepTolerance = 0.25, RoundingAllowance = 0.25;
        double[] years = [.. cells.Select(text => NumberSyntax.PlainOrNaN(text)).Distinct().Order()];
        if (years.Length < 2 || !years.All(DateSyntax.IsBareYear) || years.All(double.IsInteger))
        {
            return null;
        }

        var perYear = 1 / Quantiles.Median([.. years.Zip(years.Skip(1), (year, next) => next - year)]);
        var parts = Array.Find([1, Halves, Quarters, Months], count => Math.Abs((perYear / count) - 1) < StepTolerance);
        return new(text =>
        {
            var value = NumberSyntax.PlainOrNaN(text);
            if (!DateSyntax.IsBareYear(value))
            {
                return null;
            }

            if (parts > 0)
            {
                var (year, part) = Math.DivRem((int)((value * parts) + RoundingAllowance), parts);
                return DateSyntax.Part(year, part + 1, parts);
            }

            var start = new DateTime((int)value, 1, 1);
            var days = (value - start.Year) * (start.AddYears(1) - start).TotalDays;
            return DateSyntax.Day(start.AddDays(Math.Floor(days + RoundingAllowance)));
        });
    }

    /// <summary>Bare numbers are all read alike: 2020 is a year among years, but a day in 1905 among serials.</summary>
    private static ColumnSyntax SerialsOrCalendar(string[] cells, DateTime? origin)
    {
        var calendarNumbers = cells.Count(text => DateSyntax.ParseNumber(text) is not null);
        var serials = Array.FindAll(cells, text => DateSyntax.ParseNumber(text) is null && Serial(text) is not null);
        if (serials.Length <= calendarNumbers || !serials.Any(text => NumberSyntax.PlainOrNaN(text) >= LeastLatestSerial))
        {
            return new(text => DateSyntax.Parse(text) ?? DateSyntax.ParseNumber(text));
        }

        OptionText message = $"The dates are plain numbers, and {DayCount.Describe(serials[0], origin)}. "
            + $"If they count from another day, pass {Opt.DateOrigin}, "
            + $"such as 1960-01-01 for Stata and SAS or 1970-01-01 for R.";
        return new(text => DateSyntax.Parse(text) ?? Serial(text), (OriginCode, message));

        WrittenDate? Serial(string text) => DayCount.Read(text, origin, isDeclared: false);
    }

    private static YearAndPart? Split(string text)
    {
        if (YearAndPartPattern().Match(text) is not { Success: true, Groups: [_, var year, var mark, var part] })
        {
            return null;
        }

        var date = new YearAndPart(Number(year), mark.Length > 0 ? mark.Value[0] : '\0', Number(part), part.Length);
        return DateSyntax.IsBareYear(date.Year) ? date : null;

        static int Number(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);
    }

    // pandas writes a whole number as 20001.0 in a column that has a gap.
    [GeneratedRegex(@"^([0-9]{4})([-/:. ]?)([0-9]{1,2})(?:(?<=^[0-9]{5,6})\.0)?$")]
    private static partial Regex YearAndPartPattern();

    private sealed record YearAndPart(int Year, char Mark, int Part, int Digits);
}
