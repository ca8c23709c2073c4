using Fasim.Core.LinearAlgebra;
using Fasim.Core.Signals;
using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>Judges one replication's signals against the truth.</summary>
/// <remarks>A signal is false if its lead is correlated under 0.25 with every predictor that has an effect.</remarks>
internal sealed class SignalMetrics
{
    private readonly FoundSignal[] _signals;
    private readonly int[] _nonzero;

    public SignalMetrics(AnalysisSteps steps, Truth truth)
    {
        var effects = SparseVector.Of(truth.Columns, truth.Effects);
        _signals = steps.Scan.Found.Signals;
        _nonzero = effects.Indices;
        var source = steps.Scan.Source;
        var planted = source.SelectColumns(_nonzero);
        var real = Array.FindAll(_signals, signal => planted
            .Dots(source.SelectColumns([signal.Lead]).Data, 1.0 / source.Rows)
            .Any(correlation => Math.Abs(correlation) >= SignalSearch.LeastCorrelation));
        HasFalseSignal = real.Length < _signals.Length;
        Size = Mean(real, signal => signal.Candidates.Length);
        SetCoverage = Mean(real, signal => signal.Candidates.Any(candidate => _nonzero.Contains(candidate.Column)) ? 1 : 0);
        LeadCoverage = Mean(Array.FindAll(real, signal => _nonzero.Contains(signal.Lead)), signal =>
        {
            var (lower, upper) = steps.Interval(signal);
            return effects[signal.Lead] >= lower && effects[signal.Lead] <= upper ? 1 : 0;
        });
    }

    public bool HasFalseSignal { get; }

    /// <summary>The mean number of candidates of a signal that is not false.</summary>
    public double Size { get; }

    /// <summary>The share of those signals that have a predictor with an effect among their candidates.</summary>
    public double SetCoverage { get; }

    /// <summary>Of the leads that have an effect, the share whose interval holds it.</summary>
    public double LeadCoverage { get; }

    public IEnumerable<int> Candidates => _signals.SelectMany(signal => signal.Candidates, (_, candidate) => candidate.Column);

    private static double Mean(FoundSignal[] signals, Converter<FoundSignal, double> value) =>
        Vectors.Mean(Array.ConvertAll(signals, value));
}
