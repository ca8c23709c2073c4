using System.Text.Json;
using Fasim.Core.Simulation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>The conclusion, then the first cells with their main metrics.</summary>
internal static class SimulationSummary
{
    private const int MostRows = 24;

    // Smaller values are printed with three decimals.
    private const double LargeValue = 100;

    // In a study of several grids, this one column takes the place of the varying keys.
    private const string LabelColumn = "design";

    private static readonly string[] MinorMetrics =
    [
        Metric.CoverageOfZeros,
        Metric.LengthOfEffects,
        Metric.LengthOfZeros,
        Metric.FalseDiscoveryRate,
        Metric.FamilyWiseErrorWithClusters,
        Metric.PowerWithClusters,
        Metric.ClusterSize,
        Metric.EffectPerSd,
        Metric.SignalOrStarPower,
        Metric.SignalCoverage,
        Metric.LeadCoverage,
    ];

    public static IEnumerable<OptionText> Lines(JsonElement result)
    {
        var cells = result.GetProperty("cells").EnumerateArray().ToList();
        var first = cells[0];
        var varying = MemberNames(first.GetProperty("design"))
            .Where(key => cells.Select(cell => Setting(cell, key)).Distinct().Skip(1).Any());
        string[] keys = first.TryGetProperty("label", out _) ? [LabelColumn] : [.. varying];
        string[] metrics = [.. MemberNames(first.GetProperty("metrics")).Except(MinorMetrics).Where(IsShown)];
        var rows = cells.Take(MostRows).Select(cell => (string[])
        [
            .. keys.Select(key => Setting(cell, key)),
            cell.Text("method"),
            .. metrics.Select(name => ValueWithError(cell.GetProperty("metrics").GetProperty(name))),
        ]);
        var replications = Wording.Count((int)first.Number("replications"), "replication");
        var moreRows = cells.Count > MostRows ? $" cells.csv has all {cells.Count:N0} rows." : "";
        return
        [
            result.Text("conclusion"),
            "",
            .. TextTable.Lines([[.. keys, "method", .. metrics], .. rows], textColumns: keys.Length + 1),
            $"Means over {replications}, with Monte Carlo standard errors.{moreRows}",
        ];

        bool IsShown(string metric) => !CoverageMetrics.OfSignals.Contains(metric)
            || cells.Any(cell => cell.GetProperty("metrics").GetProperty(metric).Number("value") >= 0);
    }

    private static IEnumerable<string> MemberNames(JsonElement json) => json.EnumerateObject().Select(member => member.Name);

    private static string Setting(JsonElement cell, string key) =>
        key == LabelColumn ? cell.Text("label") : cell.GetProperty("design").GetProperty(key).ToString();

    private static string ValueWithError(JsonElement metric) =>
        $"{Format(metric.Number("value"))} ({Format(metric.Number("mcse"))})";

    private static string Format(double value) => value < LargeValue ? $"{value:F3}" : Wording.Number(value);
}
