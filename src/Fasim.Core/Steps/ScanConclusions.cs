using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Signals;
using MathNet.Numerics.Distributions;

namespace Fasim.Core.Steps;

/// <summary>Puts the background, the signals and the associations into the form that users get.</summary>
internal static class ScanConclusions
{
    private const int MostSampled = 1000;

    private static readonly Notice Region = new Notice(
        "region",
        $"All variants lie on one chromosome, so signals are fine-mapped with no background, and by default with no factors. "
        + $"Adjust for ancestry by covariates. If the samples are related, pass {OptionRef.Set(BackgroundRule.Always)}.");

    /// <summary>A scan on its own, with the warnings that the adequacy test would otherwise give.</summary>
    public static ScanResult ConcludeScan(this AnalysisSteps steps)
    {
        var data = steps.Data;
        var scan = steps.ConcludeSignals();
        var residual = steps.Scan.Residual;
        new OrthonormalBasis(steps.Scan.Source.SelectColumns(steps.Scan.Found.Leads)).Residualize(residual);
        var dependence = DependenceNotices.Of(data, residual, BlockLength(steps.Scan.Source, residual));
        return scan with
        {
            FactorSummaries = Conclusions.Summarize(data),
            Warnings = [.. data.Notices, .. dependence, .. scan.Warnings],
        };
    }

    /// <summary>The interval of a lead's effect, per original unit.</summary>
    public static (double Lower, double Upper) Interval(this AnalysisSteps steps, FoundSignal signal)
    {
        var factors = steps.Scan.Factors;
        var freedom = factors.Rows - factors.FixedCount - steps.Scan.Found.Signals.Length;
        freedom = steps.Data.Design.Units is > 0 and var units ? Math.Min(freedom, units - 1) : freedom;
        var reach = signal.StdError * StudentT.InvCDF(0, 1, freedom, 1 - (steps.Data.Options.Alpha / 2));
        return (factors.PerUnit(signal.Lead, signal.Slope - reach), factors.PerUnit(signal.Lead, signal.Slope + reach));
    }

    /// <summary>The part of a scan that an analysis has too, with its own warnings alone.</summary>
    public static ScanResult ConcludeSignals(this AnalysisSteps steps)
    {
        var data = steps.Data;
        var factors = steps.Scan.Factors;
        var found = steps.Scan.Found;
        var copies = data.Copies.ToLookup(copy => copy.Original, copy => copy.Name);
        var (share, power) = Backgrounds.Describe(found.Background);
        return new()
        {
            N = factors.Rows,
            P = factors.Columns,
            Covariates = factors.Covariates?.Coding.Names ?? [],
            Design = Conclusions.Describe(data),
            Factors = factors.Count,
            Eigenvalues = factors.Components.Eigenvalues,
            Background = new() { Share = share, Power = power, PValue = found.BackgroundPValue },
            Signals = Array.ConvertAll(found.Signals, Named),
            Associations = [.. steps.Scan.Associations.Select((association, j) => new Association(data.Names[j])
            {
                PMarginal = association.PMarginal,
                PMixed = association.PMixed,
                EffectPerSd = factors.PerUnit(j, association.Slope) * factors.StandardDeviation(j),
                Estimate = factors.PerUnit(j, association.Slope),
                StdError = factors.PerUnit(j, association.StdError),
                Mean = factors.Means[j],
                Copies = copies[j].ToArray(),
            })],
            Warnings = data is { IsRegion: true, Options.Background: BackgroundRule.Auto } ? [Region] : [],
        };

        Signal Named(FoundSignal signal)
        {
            var (lower, upper) = steps.Interval(signal);
            return new(data.Names[signal.Lead])
            {
                PAdjusted = signal.PAdjusted,
                Estimate = factors.PerUnit(signal.Lead, signal.Slope),
                Lower = lower,
                Upper = upper,
                Sd = factors.StandardDeviation(signal.Lead),
                LeadCorrelation = signal.LeadCorrelation,
                Candidates = [.. signal.Candidates.SelectMany(WithCopies)],
            };
        }

        IEnumerable<Candidate> WithCopies(ColumnChance chance) => copies[chance.Column]
            .Prepend(data.Names[chance.Column])
            .Select(name => new Candidate(name) { Probability = chance.Probability });
    }

    /// <summary>The blocks that the scores call for, from what the leads leave, and columns from all over the table.</summary>
    private static int BlockLength(ColumnSource v, double[] residual)
    {
        var blocks = new BlockLengthRule(v.Rows);
        var scores = new double[v.Rows];
        for (var j = 0; j < v.Columns; j += 1 + (v.Columns / MostSampled))
        {
            Vectors.Multiply(v.SelectColumns([j]).Data, residual, scores);
            blocks.Observe(scores);
        }

        return blocks.Length;
    }
}
