using System.Globalization;
using Fasim.Core.Simulation;

namespace Fasim.Jobs.Simulation;

/// <summary>A sweep's conclusion in a sentence or two.</summary>
internal static class SweepConclusion
{
    // Smaller values are printed with two decimals.
    private const double LargeValue = 10;

    public static string Of(SweepTally tally)
    {
        var kind = tally.Study.Measures();
        var measured = tally.Cells.Where(cell => cell[kind.MainMetric].Count > 0).ToList();
        return measured.Count == 0 ? "Every replication failed."
            : kind == StudyKind.Coverage ? OfCoverage(tally, measured)
            : kind == StudyKind.Adequacy ? OfAdequacy(tally, measured)
            : kind == StudyKind.Shape ? OfShape(tally, measured)
            : OfAccuracy(tally, measured);
    }

    private static string OfCoverage(SweepTally tally, List<CellTally> measured)
    {
        var level = Wording.Percent(1 - tally.Study.Method.Alpha);
        var hasEffects = tally.Cells.Any(cell => cell[Metric.CoverageOfEffects].Count > 0);
        var coefficients = hasEffects ? "nonzero coefficients" : "coefficients";
        var coverage = RangesOf(hasEffects ? Metric.CoverageOfEffects : Metric.Coverage);
        return $"{level} intervals covered the {coefficients} at a rate of {coverage}. "
            + $"Holm's family-wise error was {RangesOf(Metric.FamilyWiseError)}.{OfSignals(measured)}";

        string RangesOf(string metric) => ByMethod(measured, (method, cells) => $"{Range(cells, metric)} with {method}");
    }

    private static string OfSignals(List<CellTally> measured) => measured.All(cell => cell[Metric.SignalError].Count == 0)
        ? ""
        : $" That of signals was {Range(measured, Metric.SignalError)}, "
            + $"and of signals and stars together {Range(measured, Metric.SignalOrStarError)}.";

    private static string OfAdequacy(SweepTally tally, List<CellTally> measured)
    {
        var level = Wording.Percent(tally.Study.Method.Alpha);
        var strongest = tally.Designs.Max(Signal);
        return $"At level {level}, {ByMethod(measured, SizeAndPower)}.";

        string SizeAndPower(string method, IEnumerable<CellTally> cells)
        {
            var rates = cells
                .GroupBy(cell => Signal(cell.Design))
                .Where(same => same.Key == 0 || same.Key == strongest)
                .Select(same => Rate(signal: same.Key, Range(same, Metric.RejectionRate)));
            return $"{method} had {string.Join(" and ", rates)}";
        }

        static string Rate(double signal, string range) => signal == 0 ? $"size {range}" : $"power {range} at ω = {signal}";
    }

    private static string OfShape(SweepTally tally, List<CellTally> measured)
    {
        var rates = ByMethod(measured, (method, cells) => $"{Range(cells, Metric.RejectionRate)} for the {method} test");
        return $"At level {Wording.Percent(tally.Study.Method.Alpha)}, the rate of rejection was {rates}.";
    }

    private static string OfAccuracy(SweepTally tally, List<CellTally> measured)
    {
        var (best, wins) = measured
            .GroupBy(cell => cell.Cell)
            .CountBy(methods => methods.MinBy(cell => cell[Metric.RelativeL2].Value)!.Method)
            .MaxBy(count => count.Value);
        var errors = Range(measured.Where(cell => cell.Method == best), Metric.RelativeL2);
        if (measured.All(cell => cell.Method == best))
        {
            return $"The relative error of {best} was {errors}.";
        }

        var designs = Wording.Count(tally.Designs.Length, "design");
        return $"The relative error was smallest with {best} in {wins} of {designs}, and ran {errors} over all of them.";
    }

    private static string ByMethod(List<CellTally> cells, Func<string, IEnumerable<CellTally>, string> describe) =>
        string.Join("; ", cells.GroupBy(cell => cell.Method, describe));

    private static double Signal(SimulationDesign design) => design.Y.S == 0 ? 0 : Math.Abs(design.Y.Omega);

    private static string Range(IEnumerable<CellTally> cells, string metric)
    {
        double[] known = [.. cells.Select(cell => cell[metric].Value).Where(double.IsFinite).DefaultIfEmpty(double.NaN)];
        double[] ends = [known.Min(), known.Max()];
        return string.Join("–", ends.Select(Format).Distinct());
    }

    private static string Format(double value) =>
        value < LargeValue ? value.ToString("F2", CultureInfo.InvariantCulture) : Wording.Number(value);
}
