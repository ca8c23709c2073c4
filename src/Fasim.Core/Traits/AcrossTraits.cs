using Fasim.Core.Inference;

namespace Fasim.Core.Traits;

/// <summary>Gathers the findings of one trait after another, and adjusts them for the tests on all traits.</summary>
/// <remarks>
/// Predictors and groups each get Holm's rule over all traits. The p-value of a signal or a cluster is already multiplied by the
/// number of predictors, and is multiplied again by the number of traits. Both rules hold however the traits are correlated.
/// </remarks>
internal sealed class AcrossTraits(double alpha)
{
    private readonly Family _predictors = new();
    private readonly Family _groups = new();
    private readonly List<Finding> _clusters = [];
    private readonly List<TraitSignal> _signals = [];
    private int _traits;

    /// <summary>Counts a trait, with its signals and, unless it was only scanned, its analysis.</summary>
    public void Add(string trait, IEnumerable<Signal> signals, AnalysisResult? analysis)
    {
        _traits++;
        _signals.AddRange(signals.Select(signal => new TraitSignal(trait, signal)));
        if (analysis is null)
        {
            return;
        }

        _predictors.Untested += analysis.Untested;
        foreach (var c in analysis.Coefficients)
        {
            _predictors.Add(c.PValue, c.PHolm <= alpha
                ? new(trait, FindingKind.Predictor, c.Name) { EffectPerSd = c.EffectPerSd, PWithinTrait = c.PHolm }
                : null);
        }

        foreach (var group in analysis.Groups)
        {
            _groups.Add(group.PValue, group.PHolm <= alpha
                ? new(trait, FindingKind.Group, group.Name) { Size = group.Size, PWithinTrait = group.PHolm }
                : null);
        }

        _clusters.AddRange(analysis.Clusters.Select(cluster => new Finding(trait, FindingKind.Cluster, cluster.Members[0])
        {
            Size = cluster.Members.Count,
            PWithinTrait = cluster.PAdjusted,
        }));
    }

    /// <summary>The signals of all traits, the strongest first.</summary>
    public TraitSignal[] Signals() =>
    [
        .. _signals
            .Select(found => found with { PAcrossTraits = Math.Min(1, found.Signal.PAdjusted * _traits) })
            .OrderBy(found => found.Signal.PAdjusted),
    ];

    /// <summary>All else that passed within its own trait, the strongest first.</summary>
    public Finding[] Findings()
    {
        var clusters = _clusters.Select(cluster => cluster with { PAcrossTraits = Math.Min(1, cluster.PWithinTrait * _traits) });
        Finding[] all = [.. _predictors.Adjusted(), .. clusters, .. _groups.Adjusted()];
        return [.. all.OrderBy(finding => finding.PAcrossTraits).ThenBy(finding => finding.PWithinTrait)];
    }

    /// <summary>The p-values of all tests of one kind, and the findings among them.</summary>
    private sealed class Family
    {
        private readonly List<double> _pValues = [];
        private readonly List<(int At, Finding Finding)> _found = [];

        public long Untested { get; set; }

        public void Add(double pValue, Finding? finding)
        {
            if (finding is not null)
            {
                _found.Add((_pValues.Count, finding));
            }

            _pValues.Add(pValue);
        }

        public IEnumerable<Finding> Adjusted()
        {
            var holm = Significance.Holm([.. _pValues], Untested);
            return _found.Select(entry => entry.Finding with { PAcrossTraits = holm[entry.At] });
        }
    }
}
