using System.CommandLine;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Genetics;

namespace Fasim.Client.Flags;

/// <summary>The flags that choose among the variants of a PLINK or VCF file.</summary>
internal sealed class VariantFlags
{
    private const double MostMinorFrequency = 0.5;

    private readonly Option<double?> _maf =
        Flag.Number<double>("--maf", "Drop variants whose rarer allele has a lower frequency than this.", "X");

    private readonly Option<double?> _maxMissing =
        Flag.Number<double>("--max-missing", "Drop variants with a larger share of missing calls, as PLINK's --geno does.", "X");

    private readonly Option<string> _extract = Flag.Text("--extract", "Use only the variants whose ids this file lists.", "FILE");

    private readonly Option<string[]> _regions =
        Flag.Texts("--region", "Use only this chromosome or stretch, such as 6:29000000-34000000; may be repeated.", "PLACE");

    public VariantFlags(Command command) => command.AddOptions(_maf, _maxMissing, _extract, _regions);

    public ReadOptions AddTo(ReadOptions options, ParseResult parsed)
    {
        var (maf, maxMissing) = (parsed.GetValue(_maf), parsed.GetValue(_maxMissing));
        if (maf is not (null or (>= 0 and <= MostMinorFrequency)))
        {
            throw new InputException($"{Opt.Maf.Set(maf)} is out of range: it must be from 0 to 0.5, such as 0.01.");
        }

        if (maxMissing is not (null or (>= 0 and < 1)))
        {
            throw new InputException(
                $"{Opt.MaxMissing.Set(maxMissing)} is out of range: it is the share of calls that may be missing, such as 0.05.");
        }

        var regions = parsed.GetValue(_regions) is [_, ..] and var given ? given : null;
        Array.ForEach(regions ?? [], region => GenomeRegion.Parse(region));
        return options with
        {
            Maf = maf,
            MaxMissing = maxMissing,
            Extract = parsed.GetValue(_extract) is { } path ? VariantIds.Read(TableFinder.Open(path)) : null,
            Regions = regions,
        };
    }
}
