using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>Scores one replication's intervals and findings against the truth.</summary>
/// <remarks>An interval without ends covers, and has no length. A predictor without an estimate counts in neither.</remarks>
internal sealed class CoverageMetrics
{
    private static readonly (string Name, Func<CoverageMetrics, double> Value)[] All =
    [
        ("cp", m => Mean(m._covered)),
        ("cp_s", m => Mean(m.OfPlanted(m._covered))),
        ("cp_sc", m => Mean(m.OfOthers(m._covered))),
        ("al", m => Mean(m._lengths)),
        ("al_s", m => Mean(m.OfPlanted(m._lengths))),
        ("al_sc", m => Mean(m.OfOthers(m._lengths))),
        ("fwer", m => m.HasFalseFinding ? 1 : 0),
        ("fdr", m => (double)m._discoveries.Except(m._nonzero).Count() / Math.Max(1, m._discoveries.Length)),
        ("fwer_clusters", m => m.HasFalseFinding || m.TrueClusters.Count() < m._clusters.Length ? 1 : 0),
        ("power", m => m.ShareAmong(m._findings)),
        ("power_clusters", m => m.ShareAmong(m._findings.Concat(m._clusters.SelectMany(members => members)))),
        ("cluster_size", m => Mean(m.TrueClusters.Select(members => (double)members.Length))),
        ("effect_per_sd", m => m._effectPerSd),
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
            var (lower, upper) = estimate.Interval(quantile, estimate.PValue, options);
            _covered[j] = !estimate.IsKnown ? double.NaN : effects[j] < lower || effects[j] > upper ? 0 : 1;
            _lengths[j] = (upper - lower) * unit(j);
        }

        _planted = truth.Columns;
        _nonzero = effects.Indices;
        _findings = Passing(estimates.Holm);
        _discoveries = Passing(Significance.BenjaminiHochberg(estimates.PValues));
        _clusters = Array.ConvertAll(steps.FindClusters(), cluster => cluster.Members);
        _effectPerSd = Mean(_planted.Select(j => Math.Abs(effects[j]) * steps.Data.Factors.StandardDeviation(j)));

        int[] Passing(double[] adjusted) => [.. Enumerable.Range(0, adjusted.Length).Where(j => adjusted[j] <= options.Alpha)];
    }

    public static string[] Names { get; } = Array.ConvertAll(All, metric => metric.Name);

    /// <summary>The metrics that came with format 2 of study files.</summary>
    public static IEnumerable<string> SinceFormatTwo => Names.SkipWhile(name => name != "fwer_clusters");

    private bool HasFalseFinding => _findings.Except(_nonzero).Any();

    private IEnumerable<int[]> TrueClusters => _clusters.Where(members => members.Intersect(_nonzero).Any());

    /// <summary>The value of each of <see cref="Names"/>. A length is for <paramref name="unit"/> of its predictor.</summary>
    public static double[] Of(AnalysisSteps steps, Truth truth, Func<int, double> unit)
    {
        var metrics = new CoverageMetrics(steps, truth, unit);
        return Array.ConvertAll(All, metric => metric.Value(metrics));
    }

    private static double Mean(IEnumerable<double> values) => Vectors.Mean([.. values.Where(value => !double.IsNaN(value))]);

    private double[] OfPlanted(double[] values) => Vectors.Gather(values, _planted);

    private IEnumerable<double> OfOthers(double[] values) => values.Where((_, j) => !_planted.Contains(j));

    private double ShareAmong(IEnumerable<int> found) => (double)_nonzero.Intersect(found).Count() / _nonzero.Length;
}
