using Fasim.Core.Inference;
using Fasim.Core.Preparation;
using Fasim.Core.Sampling;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Analysis;

/// <summary>A row of associations.csv: one predictor of the table, which may be a dropped copy.</summary>
internal sealed record AssociationRow(
    string Name,
    double PMarginal,
    double PMixed,
    double EffectPerSd,
    string? CopyOf,
    Locus? Locus,
    double Estimate,
    double StdError,
    double Mean);

/// <summary>One response's signals and associations, with the places of the predictors.</summary>
/// <param name="Background">The background beside the signals.</param>
/// <param name="Signals">The signals, the strongest first.</param>
/// <param name="Rows">The predictors in input order, each followed by its copies.</param>
/// <param name="Loci">The places of the predictors that have one, by name.</param>
internal sealed record PlacedScan(
    Background Background, IReadOnlyList<Signal> Signals, AssociationRow[] Rows, Dictionary<string, Locus> Loci)
{
    /// <summary>The predictors that are no copies, one for each column of V.</summary>
    public AssociationRow[] Distinct { get; } = [.. Rows.Where(row => row.CopyOf is null)];

    public HashSet<string> Candidates => [.. Signals.SelectMany(signal => signal.Candidates, (_, candidate) => candidate.Name)];

    public static PlacedScan Of(ScanResult scan, ColumnCopy[] copies, Dictionary<string, Locus> loci)
    {
        var byOriginal = copies.ToLookup(copy => copy.Original);
        return new(scan.Background, scan.Signals, [.. scan.Associations.SelectMany(WithCopies)], loci);

        IEnumerable<AssociationRow> WithCopies(Association a, int column)
        {
            var locus = loci.GetValueOrDefault(a.Name);
            var own = new AssociationRow(
                a.Name, a.PMarginal, a.PMixed, a.EffectPerSd, null, locus, a.Estimate, a.StdError, a.Mean);
            var others = byOriginal[column].Select(copy => own with
            {
                Name = copy.Name,
                EffectPerSd = Math.Sign(copy.Slope) * a.EffectPerSd,
                Estimate = a.Estimate / copy.Slope,
                StdError = a.StdError / Math.Abs(copy.Slope),
                Mean = copy.Mean,
                CopyOf = a.Name,
                Locus = loci.GetValueOrDefault(copy.Name),
            });
            return others.Prepend(own);
        }
    }

    /// <summary>The genomic inflation factor: the median of the p-values as χ², over the median that chance gives.</summary>
    public double Inflation(Converter<AssociationRow, double> pValue)
    {
        var median = Quantiles.Interpolated(Quantiles.Sorted(Array.ConvertAll(Distinct, pValue)), 0.5);
        return Math.Pow(Significance.NormalQuantile(median) / Significance.NormalQuantile(0.5), 2);
    }
}
