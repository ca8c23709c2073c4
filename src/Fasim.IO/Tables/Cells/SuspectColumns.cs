using System.Globalization;
using System.Text.RegularExpressions;
using Fasim.Core.Preparation;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>Warns of columns whose numbers may not be measurements. They stay in the table.</summary>
internal static partial class SuspectColumns
{
    // A code lies more than this many standard deviations beyond all other values.
    private const double CodeDeviations = 4;

    // The fill values of scientific formats, such as netCDF's 9.97e36, are larger than this.
    private const double FillValue = 1e19;

    // Rows that rise by chance, or by so few different steps by chance, are rare from this many rows on.
    private const int FewestClockRows = 8, RowsForEachStep = 4, MostSteps = 16;

    /// <summary>Notes a value such as −999 that is repeated far from a column's other values.</summary>
    public static void NoteMissingCode(string name, double[] values, NoticeLog notices)
    {
        var summary = ColumnSummary.Of(values);
        foreach (var code in (ReadOnlySpan<double>)[summary.Least, summary.Greatest])
        {
            if (code == 0 ? HasZerosForGaps(values) : MayBeCode(code) && IsFarFromOthers(code, values))
            {
                const string Lead = "Read as values, although they look like codes for missing ones";
                var count = Wording.Count(values.Count(value => value == code), "time");
                notices.AddColumn("missing-code", Lead, name, $"{count}; if so, pass {Opt.Na.Set(Written(code))}");
            }
        }
    }

    /// <summary>Whether zeros stand among values that are all large, as an instrument writes "not measured".</summary>
    public static bool HasZerosForGaps(double[] values)
    {
        const double Large = 1e4, LargeShare = 0.75;
        var (zeros, large, others) = (0, 0, 0);
        foreach (var value in values)
        {
            zeros += value == 0 ? 1 : 0;
            large += value >= Large ? 1 : 0;
            others += Math.Abs(value) > 0 ? 1 : 0;
        }

        return zeros > 1 && large > 1 && large >= LargeShare * others;
    }

    /// <summary>Notes a predictor that only counts time, given its values in the order of the rows.</summary>
    public static void NoteClock(string name, double[] values, NoticeLog notices)
    {
        if (values.Length >= FewestClockRows && CountsTime(name, values, direction: values[^1] > values[0] ? 1 : -1))
        {
            OptionText lead = $"Used as variables, although they seem only to count time "
                + $"(name one in {Opt.DateColumn} or {Opt.Exclude}, or confirm it with {Opt.Keep})";
            notices.AddColumn("time-column", lead, name);
        }
    }

    /// <summary>A clock rises by a few different steps. Under a name such as "year" it may also stand still.</summary>
    private static bool CountsTime(string name, double[] values, int direction)
    {
        for (var row = 1; row < values.Length; row++)
        {
            if (!(direction * (values[row] - values[row - 1]) >= 0))
            {
                return false;
            }
        }

        var steps = values.Zip(values.Skip(1), (value, next) => (float)Math.Round(next - value, 6)).ToHashSet();
        var hasFewSteps = steps.Count <= Math.Min(MostSteps, values.Length / RowsForEachStep);
        return ColumnNames.SuggestsDates(name) ? values[0] != values[^1] : hasFewSteps && !steps.Contains(0);
    }

    private static string Written(double code) => code.ToString(CultureInfo.InvariantCulture);

    public static bool MayBeCode(double value)
    {
        // Most extremes have many digits, and are passed over without being written out.
        const double LeastCode = 7, Scale = 1e4;
        var size = Math.Abs(value);
        var isShort = size >= LeastCode && Math.Round(size * Scale) / Scale == size;
        return double.IsFinite(value) && (size > FillValue || (isShort && CodePattern().IsMatch(Written(value))));
    }

    private static bool IsFarFromOthers(double code, double[] values)
    {
        var others = Array.FindAll(values, value => double.IsFinite(value) && value != code);
        var summary = ColumnSummary.Of(others);
        var repeats = values.Count(value => value == code);
        var isTelling = repeats > 1 || Math.Abs(code) > 99;
        if (others.Length < 2 || !isTelling || (summary.IsConstant && code > 0))
        {
            return false;
        }

        var deviation = Math.Sqrt(others.Average(value => Math.Pow(value - summary.Mean, 2)));
        var gap = Math.Max(summary.Least - code, code - summary.Greatest);
        var breaksSign = code < 0 && summary.Least >= 0 && repeats > 1;
        return gap > CodeDeviations * deviation || breaksSign;
    }

    // −9, −99.99, 999, 99.9, 9998, −7, −77, −88, −666 and their like.
    [GeneratedRegex(@"^(-9+|99+)(\.9+)?$|^-?99+[78]$|^-(7+|8+|666)$")]
    private static partial Regex CodePattern();
}
