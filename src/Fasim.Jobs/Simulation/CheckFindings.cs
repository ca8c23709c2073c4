using System.Globalization;
using Fasim.Core.Rows;
using Fasim.Core.Simulation;

namespace Fasim.Jobs.Simulation;

/// <summary>What a power curve on a real table says, in plain words.</summary>
internal sealed class CheckFindings
{
    /// <summary>The power for which an effect is quoted.</summary>
    public const double WantedPower = 0.8;

    // A rate misses its aim when it is this many Monte Carlo standard errors past it. The worst of several cells is judged.
    private const double Margin = 2.5;

    // Coverage within this of its aim is as good as any interval on so few rows gets.
    private const double CoverageSlack = 0.02;

    // Shares and effects below this are printed with decimals.
    private const double SmallShare = 0.1;

    private readonly SweepTally _tally;
    private readonly CellTally _noEffect;
    private readonly CellTally[] _planted;
    private readonly double _alpha;

    public CheckFindings(SweepTally tally)
    {
        _tally = tally;

        // A power curve starts at an effect of zero.
        _noEffect = tally.Cells[0];
        _planted = [.. tally.Cells.Skip(1).Where(cell => cell[Metric.Power].Count > 0)];
        _alpha = tally.Study.Method.Alpha;
    }

    /// <summary>The least effect per standard deviation that is found alone with the wanted power; NaN if none is.</summary>
    public double DetectableEffect => EffectFor(Metric.Power);

    /// <summary>The same, alone or in a cluster.</summary>
    public double DetectableEffectWithClusters => EffectFor(Metric.PowerWithClusters);

    /// <summary>The same, among the candidates of a signal.</summary>
    public double DetectableSignal => EffectFor(Metric.SignalPower);

    public bool HasSignals => _noEffect[Metric.SignalError].Count > 0;

    /// <summary>Whether signals keep their level, and predictors with their clusters keep theirs.</summary>
    public bool KeepsErrorRate => WorstError <= _alpha + (Margin * StandardErrorOfRate);

    public bool KeepsCoverage => !_planted.Any(cell => CoversTooSeldom(cell[Metric.CoverageOfEffects]));

    public string Conclusion =>
        _planted.Length == 0 ? "Every replication failed." : $"On this table, {LevelVerdict()}. {PowerVerdict()}";

    private string Replications => Wording.Count(_tally.Study.Replications, "replication");

    private double WorstError =>
        _planted.Append(_noEffect).Max(cell => double.MaxNumber(ErrorRateOf(cell), SignalErrorOf(cell)));

    private double StandardErrorOfRate => Math.Sqrt(_alpha * (1 - _alpha) / _tally.Study.Replications);

    /// <summary>One sentence or two on each of the signals, the error rate, coverage and power.</summary>
    public string[] Details() => _planted.Length == 0 ? [] : [.. Signals(), ErrorRate(), Coverage(), Power(), Setting()];

    private static string Percent(double share)
    {
        var format = share is > 0 and < SmallShare ? "0.#" : "0";
        return (100 * share).ToString(format, CultureInfo.InvariantCulture) + "%";
    }

    private static string Points(double effect)
    {
        var format = effect < SmallShare ? "G2" : "F0";
        return (100 * effect).ToString(format, CultureInfo.InvariantCulture) + " percentile points";
    }

    private static string Range(IEnumerable<double> shares)
    {
        double[] ends = [shares.Min(), shares.Max()];
        return string.Join(" to ", ends.Select(Percent).Distinct());
    }

    private static double ErrorRateOf(CellTally cell) => cell[Metric.FamilyWiseErrorWithClusters].Value;

    private static double SignalErrorOf(CellTally cell) => cell[Metric.SignalError].Value;

    private bool CoversTooSeldom(RunningMean coverage) =>
        coverage.Value + (Margin * coverage.StandardError) < 1 - _alpha - CoverageSlack;

    private string LevelVerdict() => (KeepsErrorRate, KeepsCoverage) switch
    {
        (true, true) => $"false findings and intervals keep their levels, as far as {Replications} can tell",
        (true, false) => "false findings keep their level, but intervals cover too seldom",
        (false, true) => $"false findings are more frequent than {Wording.Percent(_alpha)}",
        (false, false) => $"false findings are more frequent than {Wording.Percent(_alpha)}, and intervals cover too seldom",
    };

    private string PowerVerdict() =>
        double.MinNumber(DetectableSignal, DetectableEffect) is var least && double.IsFinite(least)
            ? $"An effect of about {Points(least)} is found 4 times in 5{(least != DetectableEffect ? ", as a signal" : "")}."
        : double.IsFinite(DetectableEffectWithClusters) ? "Even a large effect is often found only as a cluster."
        : "Even a large effect is often missed.";

    private string[] Signals()
    {
        if (!HasSignals)
        {
            return [];
        }

        var either = Range(_planted.Append(_noEffect).Select(cell => cell[Metric.SignalOrStarError].Value));
        var reaching = _planted.FirstOrDefault(cell => cell[Metric.SignalPower].Value >= WantedPower);
        var power = reaching is null
            ? $"The largest effect tried is among the candidates {Percent(_planted[^1][Metric.SignalPower].Value)} of the time."
            : $"To be among the candidates 4 times in 5, a predictor needs about {Points(DetectableSignal)}, "
                + $"and its signal then has {reaching[Metric.SignalSize].Value:0.#} of them on average.";
        return
        [
            $"Signals: {Percent(SignalErrorOf(_noEffect))} of scans report a false one when nothing matters, "
                + $"and {Range(_planted.Select(SignalErrorOf))} when some predictors do. {power} "
                + $"An analysis also stars predictors, and has a false signal or star {either} of the time.",
        ];
    }

    private string ErrorRate()
    {
        var withoutEffects = Percent(ErrorRateOf(_noEffect));
        var withEffects = Range(_planted.Select(ErrorRateOf));
        var chance = 100 * Margin * StandardErrorOfRate;
        return $"Error rate: {withoutEffects} of analyses report a false predictor or cluster when nothing matters, "
            + $"and {withEffects} when some predictors do. "
            + $"The aim is at most {Wording.Percent(_alpha)}; chance alone moves each figure by up to {chance:0.#} points.";
    }

    private string Coverage()
    {
        var level = Wording.Percent(1 - _alpha);
        var ofEffects = Range(_planted.Select(cell => cell[Metric.CoverageOfEffects].Value));
        var ofZeros = Percent(_noEffect[Metric.Coverage].Value);
        return $"Coverage: {level} intervals hold a planted effect {ofEffects} of the time, "
            + $"and hold zero {ofZeros} of the time when nothing matters.";
    }

    private string Power()
    {
        var largest = _planted[^1];
        var needed = Points(DetectableEffect);
        var neededWithClusters = Points(DetectableEffectWithClusters);
        var alone = double.IsFinite(DetectableEffect)
            ? $"to stand out alone 4 times in 5, a predictor needs about {needed} for one standard deviation."
            : $"the largest effect tried, {Points(largest[Metric.EffectPerSd].Value)} for one standard deviation, "
                + $"stands out alone {Percent(largest[Metric.Power].Value)} of the time.";
        var clustersHelp = double.IsFinite(DetectableEffectWithClusters) && neededWithClusters != needed;
        return $"Power: {alone}" + (clustersHelp ? $" Counting clusters, about {neededWithClusters} are enough." : "");
    }

    private string Setting()
    {
        var (x, y) = _noEffect.Design;
        var response = y.Prevalence > 0
            ? $"a 0/1 response with {Wording.Count(y.Cases(x.N), "case")}"
            : "a response with normal noise";
        response += y.Censoring > 0 ? $", of which {Percent(y.Censoring)} are censored" : "";
        response += x.Shared > 0 ? $", where a unit's rows share {Percent(x.Shared)} of the noise's variance" : "";
        var persistence = x.Serial != 0 ? $", whose noise has autocorrelation {x.Serial}" : "";
        var rows = RowDependences.WordsOf(_tally.Study.Method.Dependence).TakenAs;
        return $"Method: {Wording.Count(y.S, "effect")} of equal size on random columns, and {response}{persistence}; "
            + $"{Replications} of each size. The analyses treat the rows {rows}. Many weak effects are harder to find.";
    }

    /// <summary>Interpolates the curve where it first reaches the wanted power.</summary>
    private double EffectFor(string powerMetric)
    {
        var before = (Effect: 0.0, Power: 0.0);
        foreach (var cell in _planted)
        {
            var now = (Effect: cell[Metric.EffectPerSd].Value, Power: cell[powerMetric].Value);
            if (now.Power >= WantedPower)
            {
                return double.Lerp(before.Effect, now.Effect, (WantedPower - before.Power) / (now.Power - before.Power));
            }

            before = now;
        }

        return double.NaN;
    }
}
