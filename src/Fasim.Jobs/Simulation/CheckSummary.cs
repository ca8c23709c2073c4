using System.Text.Json;
using Fasim.Core.Simulation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>What to expect on a table, then its power curve.</summary>
internal static class CheckSummary
{
    private static readonly (string Heading, string Metric)[] Shares =
    [
        ("in a signal", Metric.SignalPower),
        ("false signal", Metric.SignalError),
        ("found alone", Metric.Power),
        ("or in a cluster", Metric.PowerWithClusters),
        ("false finding", Metric.FamilyWiseErrorWithClusters),
        ("coverage", Metric.CoverageOfEffects),
    ];

    public static IEnumerable<OptionText> Lines(JsonElement result)
    {
        var cells = result.GetProperty("cells").EnumerateArray().ToList();
        var design = cells[0].GetProperty("design");
        var shares = Shares.Where(share => !CoverageMetrics.OfSignals.Contains(share.Metric) || HasSignals(cells[0])).ToList();
        var rows = cells.Select(cell => (string[])
        [
            Wording.Number(EffectScale.Points * Value(cell, Metric.EffectPerSd)),
            .. shares.Select(share => Percent(Value(cell, share.Metric))),
        ]);
        return
        [
            result.Text("conclusion"),
            $"{Count("n", "row")}, {Count("p", "predictor")}, {Count("k", "factor")}.",
            "",
            .. result.GetProperty("details").EnumerateArray().Select(detail => detail.GetString()!),
            "",
            .. TextTable.Lines([["effect", .. shares.Select(share => share.Heading)], .. rows], textColumns: 0),
            EffectScale.Explanation,
        ];

        string Count(string key, string noun) => Wording.Count((long)design.Number(key), noun);
    }

    /// <summary>The paper's procedure has none, and neither has an older result.</summary>
    private static bool HasSignals(JsonElement cell) =>
        cell.GetProperty("metrics").TryGetProperty(Metric.SignalError, out var error) && error.Number("value") >= 0;

    private static double Value(JsonElement cell, string metric) =>
        cell.GetProperty("metrics").GetProperty(metric).Number("value");

    private static string Percent(double share) => double.IsNaN(share) ? "-" : $"{100 * share:F0}%";
}
