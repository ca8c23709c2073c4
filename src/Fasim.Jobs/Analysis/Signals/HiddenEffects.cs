using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;

namespace Fasim.Jobs.Analysis;

/// <summary>Says where the factors or the background may have absorbed an effect that a few predictors carry.</summary>
internal sealed class HiddenEffects(AnalysisOutcome outcome, AnalysisSteps steps)
{
    private const int NamesShown = 5;

    // A factor rests on a part of the predictors that holds this share of its squared loadings.
    private const double LeastWeight = 0.6;

    // Few predictors are at most this share of all, and one chromosome's at most this share.
    private const double FewShare = 0.15, ChromosomeShare = 0.4;

    // A predictor counts for a factor from this share of the largest loading on.
    private const double HeavyLoading = 0.5;

    // The most associated predictors are a tight block if so many of those named, the first included, are this
    // correlated with the first.
    private const int BlockSize = 3;
    private const double BlockCorrelation = 0.6;

    /// <summary>A sentence for each factor that goes with the response, and rests on few predictors or one chromosome.</summary>
    public IEnumerable<OptionText> InFactors()
    {
        var factors = steps.Scan.Factors;
        for (var k = 0; k < factors.Count; k++)
        {
            var correlation = outcome.Result.FactorSummaries[k].ResponseCorrelation;
            var pValue = Significance.OfCorrelation(correlation * correlation, factors.Rows - factors.FixedCount);
            var loadings = factors.Components.Loadings.Column(k).ToArray();
            if (pValue * factors.Count <= outcome.Options.Alpha && Basis(loadings) is { } basis)
            {
                yield return $"Factor {k + 1} goes with {outcome.Target} (correlation {correlation:F2}), and rests on {basis}. "
                    + $"An effect there is credited to the factor; "
                    + $"{Opt.Factors.Set(0)} {Opt.Background.Set("none")} tests it.";
            }
        }
    }

    /// <summary>The advice for a scan without a signal, if its most associated predictors are one tight block.</summary>
    public OptionText? InBlock(string[] associated)
    {
        var scan = steps.Scan;
        if (associated.Length < BlockSize || (scan.Factors.Count == 0 && !scan.HasBackground))
        {
            return null;
        }

        var named = scan.Source.SelectColumns(
            [.. associated.Take(NamesShown).Select(name => Array.IndexOf(steps.Data.Names, name))]);
        var correlations = named.Dots(named.Column(0), 1.0 / named.Rows);
        return correlations.Count(correlation => Math.Abs(correlation) >= BlockCorrelation) >= BlockSize
            ? OptionText.Of(
                $"Most of them are one tight block, whose effect the factors and the background may have absorbed. "
                + $"If the rows have no hidden structure, try {Opt.Factors.Set(0)} {Opt.Background.Set("none")}.")
            : null;
    }

    private string? Basis(double[] loadings)
    {
        var names = steps.Data.Names;
        var total = Vectors.Dot(loadings, loadings);
        int[] ranked = [.. Enumerable.Range(0, loadings.Length).OrderByDescending(j => Math.Abs(loadings[j]))];
        int[] heavy = [.. ranked.TakeWhile(j => Math.Abs(loadings[j]) >= HeavyLoading * Math.Abs(loadings[ranked[0]]))];
        var listed = Wording.List(heavy.Select(j => names[j]), NamesShown);
        var chromosome = ranked
            .GroupBy(j => outcome.Loci.GetValueOrDefault(names[j])?.Chromosome)
            .FirstOrDefault(columns => Holds([.. columns], ChromosomeShare))?.Key;
        return chromosome is not null ? $"chromosome {chromosome}: {listed}"
            : Holds(heavy, FewShare) ? $"{Wording.Count(heavy.Length, "predictor")}: {listed}"
            : null;

        bool Holds(int[] columns, double mostShare) =>
            columns.Length <= mostShare * loadings.Length && columns.Sum(j => loadings[j] * loadings[j]) >= LeastWeight * total;
    }
}
