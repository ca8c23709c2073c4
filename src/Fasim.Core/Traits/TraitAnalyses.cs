using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Steps;

namespace Fasim.Core.Traits;

/// <summary>Analyses or scans traits in this process, one set of rows after another.</summary>
internal static class TraitAnalyses
{
    /// <summary>Cleans and factors the rows on which a trait is known.</summary>
    public static RowSet Factor(Dataset data, int trait, AnalysisOptions options, bool isLoneTrait, IBlockRunner runner)
    {
        options = options.For(dated: false, hasUnits: data.Raw.Unit is not null);
        var raw = data.Raw with { Response = data.Traits[trait].Values };
        var clean = Cleaning.Run(raw, Vectors.Range(0, raw.Response.Length), options, runner.Cancellation);
        clean = clean with { Notices = [.. clean.Notices, .. LogCpm.Warnings(clean)] };
        var factored = FactoredData.Of(clean, options, data.Groups, isLoneTrait, runner.Cancellation);
        return new(clean.Rows, factored, runner, isLoneTrait);
    }

    public static TraitsResult Run(
        Dataset data,
        AnalysisOptions options,
        Func<TraitResult, AnalysisSteps, TraitResult> conclude,
        IProgress<double>? progress,
        CancellationToken cancellation)
    {
        var traits = data.Traits;
        var results = new TraitResult[traits.Count];
        var done = 0;
        foreach (var set in RowSet.Group([.. traits.Select(trait => trait.Values)]))
        {
            // A failure is remembered too, so each trait of the set reports it.
            var runner = new ParallelRunner(cancellation);
            var rows = new Lazy<RowSet>(() => Factor(data, set[0], options, isLoneTrait: false, runner));
            foreach (var at in set)
            {
                try
                {
                    results[at] = conclude(new(traits[at].Name), rows.Value.StepsOf(traits[at].Values));
                }
                catch (InputException error)
                {
                    results[at] = new(traits[at].Name) { Error = error.Message };
                }

                progress?.Report((double)++done / traits.Count);
            }
        }

        var across = new AcrossTraits(options.Alpha);
        foreach (var trait in results.Where(trait => trait.Error is null))
        {
            across.Add(trait.Name, trait.Scan?.Signals ?? trait.Result!.Signals, trait.Result);
        }

        return new() { Traits = results, Signals = across.Signals(), Findings = across.Findings() };
    }
}
