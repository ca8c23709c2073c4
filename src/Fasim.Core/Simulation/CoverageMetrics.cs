using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>Judges one replication's intervals and findings against the truth.</summary>
/// <remarks>An unbounded interval covers, and has no length. A predictor without an estimate counts in neither.</remarks>
internal sealed class CoverageMetrics
{
    private static readonly (string Name, Func<CoverageMetrics, double> Value)[] All =
    [
        (Metric.Coverage, m => Mean(m._covered)),
        (Metric.CoverageOfEffects, m => Mean(m.OfPlanted(m._covered))),
        (Metric.CoverageOfZeros, m => Mean(m.OfOthers(m._covered))),
        (Metric.Length, m => Mean(m._lengths)),
        (Metric.LengthOfEffects, m => Mean(m.OfPlanted(m._lengths))),
        (Metric.LengthOfZeros, m => Mean(m.OfOthers(m._lengths))),
        (Metric.FamilyWiseError, m => m.HasFalseFinding ? 1 : 0),
        (Metric.FalseDiscoveryRate, m => m.FalseDiscoveryShare),
        (Metric.FamilyWiseErrorWithClusters, m => m.HasFalseFinding || m.HasFalseCluster ? 1 : 0),
        (Metric.Power, m => m.ShareOfEffectsIn(m._findings)),
        (Metric.PowerWithClusters, m => m.ShareOfEffectsIn(m._findings.Concat(m.ClusterMembers))),
        (Metric.ClusterSize, m => Mean(m.TrueClusters.Select(members => (double)members.Length))),
        (Metric.EffectPerSd, m => m._effectPerSd),
    ];

    // The paper's procedure seeks no signals, so there these are NaN.
    private static readonly (string Name, Func<CoverageMetrics, SignalMetrics, double> Value)[] WithSignals =
    [
        (Metric.SignalError, (_, signals) => signals.HasFalseSignal ? 1 : 0),
        (Metric.SignalOrStarError, (m, signals) => signals.HasFalseSignal || m.HasFalseFinding ? 1 : 0),
        (Metric.SignalPower, (m, signals) => m.ShareOfEffectsIn(signals.Candidates)),
        (Metric.SignalOrStarPower, (m, signals) => m.ShareOfEffectsIn(signals.Candidates.Concat(m._findings))),
        (Metric.SignalSize, (_, signals) => signals.Size),
        (Metric.SignalCoverage, (_, signals) => signals.SetCoverage),
        (Metric.LeadCoverage, (_, signals) => signals.LeadCoverage),
    ];

    private readonly double[] _covered, _lengths;
    private readonly int[] _planted, _nonzero, _findings, _discoveries;
    private readonly int[][] _clusters;
    private readonly double _effectPerSd;

    private CoverageMetrics(AnalysisSteps steps, Truth truth, Func<int, double> unit)
    {
        var options = steps.Data.Options;
        var estimates = steps.Estimates;
        var effects = SparseVector.Of(truth.Columns, truth.Effects);
        var quantile = Significance.NormalQuantile(options.Alpha);
        _covered = new double[estimates.Effects.Length];
        _lengths = new double[estimates.Effects.Length];
        foreach (var (j, estimate) in estimates.Effects.Index())
        {
            var (lower, upper) = estimate.Interval(quantile, accepts: estimate.PValue > options.Alpha);
            var misses = effects[j] < lower || effects[j] > upper;
            _covered[j] = !estimate.IsKnown ? double.NaN : misses ? 0 : 1;
            _lengths[j] = (upper - lower) * unit(j);
        }

        _planted = truth.Columns;
        _nonzero = effects.Indices;
        _findings = Significant(estimates.Holm);
        _discoveries = Significant(Significance.BenjaminiHochberg(estimates.PValues));
        _clusters = Array.ConvertAll(steps.Clusters, cluster => cluster.Members);
        _effectPerSd = Mean(_planted.Select(j => Math.Abs(effects[j]) * steps.Data.Factors.StandardDeviation(j)));

        int[] Significant(double[] adjusted) =>
            [.. Enumerable.Range(0, adjusted.Length).Where(j => adjusted[j] <= options.Alpha)];
    }

    public static string[] OfSignals { get; } = Array.ConvertAll(WithSignals, metric => metric.Name);

    public static string[] Names { get; } = [.. All.Select(metric => metric.Name), .. OfSignals];

    /// <summary>The metrics that format 1 of study files does not have.</summary>
    public static IEnumerable<string> SinceFormatTwo => Names.SkipWhile(name => name != Metric.FamilyWiseErrorWithClusters);

    private bool HasFalseFinding => _findings.Except(_nonzero).Any();

    private bool HasFalseCluster => TrueClusters.Count() < _clusters.Length;

    private double FalseDiscoveryShare => (double)_discoveries.Except(_nonzero).Count() / Math.Max(1, _discoveries.Length);

    private IEnumerable<int> ClusterMembers => _clusters.SelectMany(members => members);

    private IEnumerable<int[]> TrueClusters => _clusters.Where(members => members.Intersect(_nonzero).Any());

    /// <summary>The value of each of <see cref="Names"/>. A length is for <paramref name="unit"/> of its predictor.</summary>
    public static Dictionary<string, double> Of(AnalysisSteps steps, Truth truth, Func<int, double> unit, SignalMetrics? signals)
    {
        var metrics = new CoverageMetrics(steps, truth, unit);
        return All.Select(metric => (metric.Name, metric.Value(metrics)))
            .Concat(WithSignals.Select(metric => (metric.Name, signals is null ? double.NaN : metric.Value(metrics, signals))))
            .ToDictionary();
    }

    private static double Mean(IEnumerable<double> values) => Vectors.Mean([.. values.Where(value => !double.IsNaN(value))]);

    private double[] OfPlanted(double[] values) => Vectors.Gather(values, _planted);

    private IEnumerable<double> OfOthers(double[] values) => values.Where((_, j) => !_planted.Contains(j));

    private double ShareOfEffectsIn(IEnumerable<int> found) => (double)_nonzero.Intersect(found).Count() / _nonzero.Length;
}
