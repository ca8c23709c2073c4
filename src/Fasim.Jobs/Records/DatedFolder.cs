using System.Globalization;
using Fasim.IO.Locations;
using Fasim.IO.Storage;

namespace Fasim.Jobs.Records;

/// <summary>The folder of one firing's results.</summary>
/// <param name="Name">Such as 2027-03-01T060000+0100. The offset tells apart the hour that repeats when summer time ends.</param>
/// <param name="Made">When the firing began, to the second.</param>
internal sealed record DatedFolder(string Name, DateTimeOffset Made)
{
    private const string NameFormat = "yyyy-MM-dd'T'HHmmsszzz";

    public static DatedFolder At(DateTimeOffset made) => new(
        made.ToString(NameFormat, CultureInfo.InvariantCulture).Replace(":", "", StringComparison.Ordinal),
        made.AddTicks(-(made.Ticks % TimeSpan.TicksPerSecond)));

    /// <summary>The complete ones, oldest first.</summary>
    public static DatedFolder[] In(ObjectStore output) =>
    [
        .. output.List("", depth: 2)
            .Select(file => file.Key.Split('/') is [var name, ResultFolder.RunFile] ? Named(name) : null)
            .OfType<DatedFolder>()
            .OrderBy(folder => folder.Made),
    ];

    private static DatedFolder? Named(string name) =>
        DateTimeOffset.TryParseExact(name, NameFormat, CultureInfo.InvariantCulture, DateTimeStyles.None, out var made)
            ? new(name, made)
            : null;
}
