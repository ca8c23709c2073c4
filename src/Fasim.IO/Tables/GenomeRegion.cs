using System.Globalization;
using System.Text.RegularExpressions;

namespace Fasim.IO.Tables;

/// <summary>A chromosome, or a stretch of one with both ends included.</summary>
internal sealed partial record GenomeRegion(string Chromosome, long First, long Last)
{
    /// <summary>Reads <c>6</c>, <c>chrX</c> or <c>6:29,000,000-34,000,000</c>.</summary>
    public static GenomeRegion Parse(string text)
    {
        var match = Syntax().Match(text.Trim());
        if (!match.Success)
        {
            throw new InputException(
                $"{Opt.Region.Quoted(text)} is no region. Give a chromosome, or a stretch such as 6:29000000-34000000.");
        }

        var region = new GenomeRegion(Locus.Canonical(match.Groups["name"].Value), End("first", 0), End("last", long.MaxValue));
        return region.First <= region.Last
            ? region
            : throw new InputException($"{Opt.Region.Quoted(text)} ends before it begins. Put the lower position first.");

        long End(string name, long whole) => match.Groups[name] is { Success: true } end
            ? long.Parse(end.Value, NumberStyles.AllowThousands, CultureInfo.InvariantCulture)
            : whole;
    }

    public bool Holds(Locus locus) =>
        locus.Position >= First && locus.Position <= Last && Locus.Canonical(locus.Chromosome) == Chromosome;

    [GeneratedRegex("^(?<name>[^:, ]+)(:(?<first>[0-9][0-9,]{0,15})-(?<last>[0-9][0-9,]{0,15}))?$")]
    private static partial Regex Syntax();
}
