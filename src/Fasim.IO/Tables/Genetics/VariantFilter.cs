using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Genetics;

/// <summary>The calls of one variant in some samples.</summary>
internal readonly record struct CallCount(int Called, double Alleles);

/// <summary>
/// Drops variants by id, region, missing calls and frequency, in PLINK's order, and counts what each rule drops.
/// </summary>
/// <remarks>
/// As in PLINK, missing calls are counted in all samples of the file and frequencies in its founders, of whom a male has one X.
/// </remarks>
internal sealed class VariantFilter(ReadContext context, PlinkSamples samples)
{
    // A frequency that equals its limit must pass, however both are rounded.
    private const double Rounding = 1e-12;

    private readonly HashSet<string>? _ids = context.Options.Extract?.ToHashSet();
    private readonly GenomeRegion[] _regions = [.. (context.Options.Regions ?? []).Select(GenomeRegion.Parse)];
    private readonly int[] _dropped = new int[Enum.GetValues<Rule>().Length];
    private RowChoice? _founders, _males;

    private enum Rule
    {
        Extract,
        Region,
        MaxMissing,
        Maf,
    }

    /// <summary>Whether the variant's id and place pass.</summary>
    public bool Admits(Variant variant) =>
        Passes(Rule.Extract, _ids is null || _ids.Contains(variant.Id) || _ids.Contains(variant.Name))
        && Passes(Rule.Region, _regions.Length == 0 || (variant.Locus is { } locus && _regions.Any(one => one.Holds(locus))));

    /// <summary>Whether its calls pass, which <paramref name="count"/> counts in the given samples.</summary>
    public bool Admits(Variant variant, CallCount all, Func<RowChoice, CallCount> count) =>
        Passes(Rule.MaxMissing, !(1 - ((double)all.Called / samples.Count) > context.Options.MaxMissing + Rounding))
        && Passes(Rule.Maf, context.Options.Maf is not { } least || MinorFrequency(variant, count) >= least - Rounding);

    public static CallCount Count(ReadOnlySpan<double> values, RowChoice rows)
    {
        var (called, alleles) = (0, 0.0);
        foreach (var row in rows.Rows)
        {
            (called, alleles) = double.IsNaN(values[row]) ? (called, alleles) : (called + 1, alleles + values[row]);
        }

        return new(called, alleles);
    }

    /// <summary>Says what was dropped, and refuses a table with nothing left.</summary>
    public void Report(int left)
    {
        var options = context.Options;
        (Rule Rule, bool IsOn, OptionText Words)[] rules =
        [
            (Rule.Extract, _ids is not null, $"not listed in {Opt.Extract}"),
            (Rule.Region, _regions.Length > 0, $"outside {Opt.Region}"),
            (Rule.MaxMissing, options.MaxMissing is not null, $"over {Opt.MaxMissing.Set(options.MaxMissing ?? 0)}"),
            (Rule.Maf, options.Maf is not null, $"under {Opt.Maf.Set(options.Maf ?? 0)}"),
        ];
        var counts = rules.Where(rule => rule.IsOn).Select(rule => OptionText.Of($"{_dropped[(int)rule.Rule]:N0} {rule.Words}"));
        if (counts.Any())
        {
            var listed = OptionText.Join(counts, ", ");
            var all = Wording.Count(left + _dropped.Sum(), "variant");
            if (left == 0)
            {
                throw context.Error($"none of its {all} is left. Dropped in turn: {listed}. Loosen a filter.");
            }

            context.Notices.Add("filtered-variants", $"Kept {left:N0} of {all}. Dropped in turn: {listed}.");
        }
    }

    private bool Passes(Rule rule, bool passes)
    {
        _dropped[(int)rule] += passes ? 0 : 1;
        return passes;
    }

    private double MinorFrequency(Variant variant, Func<RowChoice, CallCount> count)
    {
        var founders = count(_founders ??= samples.Founders(onlyMales: false));
        if (_founders.Count == 0)
        {
            throw context.Error($"every sample has a parent, and {Opt.Maf} counts only founders. Leave it out.");
        }

        var isX = variant.Locus is { } locus && Locus.Canonical(locus.Chromosome) == "X";
        var males = isX && (_males ??= samples.Founders(onlyMales: true)).Count > 0 ? count(_males) : default;
        var frequency = (founders.Alleles - (males.Alleles / 2)) / ((2 * founders.Called) - males.Called);
        return founders.Called == 0 ? 0.5 : Math.Min(frequency, 1 - frequency);
    }
}
