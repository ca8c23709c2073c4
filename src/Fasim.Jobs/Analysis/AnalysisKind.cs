using Fasim.Core.Preparation;
using Fasim.Core.Steps;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>How much is computed of one response: its test, its scan, or its whole analysis.</summary>
/// <param name="Name">The name of its command and its job.</param>
/// <param name="ResultName">Its kind in result.json.</param>
/// <param name="Steps">Its steps, in order.</param>
/// <param name="Files">The files that it writes.</param>
/// <param name="Conclude">Gathers the results of its steps.</param>
internal sealed record AnalysisKind(
    string Name,
    string ResultName,
    IReadOnlyList<Step> Steps,
    string[] Files,
    Func<AnalysisSteps, IFactoredResult> Conclude)
{
    public static AnalysisKind Test { get; } = new(
        "test",
        "test",
        TestSteps.All,
        ResultFiles.Names("rows"),
        Conclusions.ConcludeTest);

    public static AnalysisKind Scan { get; } = new(
        "scan",
        "scan",
        ScanSteps.All,
        ResultFiles.Names(["rows", .. SignalFiles.Tables]),
        ScanConclusions.ConcludeScan);

    public static AnalysisKind Analyze { get; } = new(
        "analyze",
        "analysis",
        AnalysisSteps.All,
        [.. ResultFiles.Names(["rows", .. SignalFiles.Tables, "coefficients", "clusters"]), ModelFile.Name],
        Conclusions.ConcludeAnalysis);

    /// <summary>The name of its job for several traits, which is also the kind of that job's result.</summary>
    public string NameForTraits => this == Scan ? "scans" : "traits";

    /// <summary>The name of its job for many tables.</summary>
    public string NameForTables => $"{Name}-tables";

    public AnalysisOptions Validated(AnalysisOptions options) => this == Scan ? options.ForScan() : options.Validated();

    /// <summary>A scan of a region takes no factors by default. An analysis keeps them for its other tests.</summary>
    public FactoredData Factored(
        CleanData clean, AnalysisOptions options, RawGroup[] groups, bool isSingle, CancellationToken cancellation)
    {
        var forFactors = this == Scan && clean.IsRegion ? options with { Factors = options.Factors ?? 0 } : options;
        var data = FactoredData.Of(clean, forFactors, groups, isSingle, cancellation);
        return data with { Options = options, Notices = data.Notices.WithFlags() };
    }
}
