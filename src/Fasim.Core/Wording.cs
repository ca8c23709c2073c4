using System.Globalization;

namespace Fasim.Core;

/// <summary>Counts, lists and numbers as they appear in messages.</summary>
internal static class Wording
{
    private const int ItemsListed = 20;

    // Numbers outside this range are written with an exponent.
    private const double SmallNumber = 1e-4, LargeNumber = 1e6;

    // Makes a value that rounds up to a power of ten, such as 9.996, count as that power.
    private const double RoundingUp = 1.0005;

    /// <summary>"1 row", "1,200 rows".</summary>
    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>"a, b, c and 7 more".</summary>
    public static string List(IEnumerable<string> items, int most = ItemsListed)
    {
        var all = items.ToList();
        return FirstOf([.. all.Take(most)], all.Count);
    }

    /// <summary>As <see cref="List"/>, given only the first items of <paramref name="total"/>.</summary>
    public static string FirstOf(IReadOnlyList<string> first, int total)
    {
        var listed = string.Join(", ", first);
        var more = total - first.Count;
        return more > 0 ? string.Create(CultureInfo.InvariantCulture, $"{listed} and {more:N0} more") : listed;
    }

    /// <summary>"a, b or c", for two or more items.</summary>
    public static string Joined(string[] items, string conjunction) =>
        $"{string.Join(", ", items[..^1])} {conjunction} {items[^1]}";

    /// <summary>Three significant digits, with an exponent only for very large or very small values.</summary>
    public static string Number(double value) => Math.Abs(value) switch
    {
        double.NaN => "n/a",
        0 => "0",
        >= LargeNumber or < SmallNumber => value.ToString("0.0#e0", CultureInfo.InvariantCulture),
        var size => value.ToString("F" + Decimals(size), CultureInfo.InvariantCulture),
    };

    /// <summary>"95%", "97.5%".</summary>
    public static string Percent(double share) => (100 * share).ToString("0.####", CultureInfo.InvariantCulture) + "%";

    private static int Decimals(double size) => Math.Max(0, 2 - (int)Math.Floor(Math.Log10(size * RoundingUp)));
}
