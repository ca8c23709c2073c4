using System.Globalization;
using System.Text.RegularExpressions;
using Fasim.IO.Locations;

namespace Fasim.Grains.Scheduling;

/// <summary>A schedule's tables as they stood on one day.</summary>
/// <param name="Day">The start of that day, on the schedule's clock.</param>
/// <param name="Inputs">Where each is.</param>
/// <param name="Names">The name of each as a panel, which is the same in all vintages.</param>
[GenerateSerializer, Immutable]
internal sealed record Vintage(DateTimeOffset Day, string[] Inputs, string[] Names);

/// <summary>Sorts tables into vintages by the dates in their names, or else in their folders' names.</summary>
internal static partial class Vintages
{
    /// <param name="tables">All that were found.</param>
    /// <param name="onlyPanel">The schedule's table, if it has just one. A vintage of one table gets its name.</param>
    /// <param name="timetable">The schedule's clock.</param>
    public static Vintage[] Of(IEnumerable<FoundTable> tables, string? onlyPanel, Timetable timetable) =>
    [
        .. tables.Select(Dated).GroupBy(table => table.Day).OrderBy(day => day.Key).Select(day => new Vintage(
            timetable.StartOf(day.Key),
            [.. day.Select(table => table.Location.ToString())],
            day.Count() == 1 && onlyPanel is not null
                ? [onlyPanel]
                : DistinctNames([.. day.Select(table => table.Name)], day.Key))),
    ];

    private static string[] DistinctNames(string[] names, DateOnly day) => names.Distinct().Count() == names.Length
        ? names
        : throw new InputException($"two tables of {day:yyyy-MM-dd} have the same name. Keep one of each day.");

    private static (DateOnly Day, Location Location, string Name) Dated(FoundTable table)
    {
        if (table is not { Problem: null, Files: [{ Location: { } location }] })
        {
            throw new InputException(table.Problem ?? $"{table.Name} is not a single file, so it cannot be a vintage.");
        }

        var inName = Date().Match(location.Name);
        var date = inName.Success ? inName : Date().Match(location.Parent.Name);
        var text =
            $"{date.Groups["year"]}-{date.Groups["month"]}-{(date.Groups["day"].Success ? date.Groups["day"].Value : "01")}";
        if (!DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day))
        {
            throw new InputException(
                $"{table.Name} has no date in its name or its folder's. Name it like 2016-10-27.csv, or move it.");
        }

        var name = location.Name.Remove(inName.Index, inName.Length);
        var stem = Path.GetFileNameWithoutExtension(name).Trim('-', '_', ' ');
        return (day, location, (stem.Length > 0 ? stem : location.Parent.Name) + Path.GetExtension(name));
    }

    [GeneratedRegex("(?<![0-9])(?<year>[12][0-9]{3})[-_]?(?<month>[01][0-9])([-_]?(?<day>[0-3][0-9]))?(?![0-9])")]
    private static partial Regex Date();
}
