using Fasim.Jobs.Analysis;
using Fasim.Jobs.Forecasting;
using Fasim.Jobs.Simulation;

namespace Fasim.Jobs.Catalog;

/// <summary>The kinds of job that fasim has.</summary>
internal static class BuiltInJobs
{
    public static JobCatalog Catalog { get; } = new(
        OfResponse(AnalysisKind.Analyze),
        OfResponse(AnalysisKind.Scan),
        OfResponse(AnalysisKind.Test),
        OfTraits(AnalysisKind.Analyze),
        OfTraits(AnalysisKind.Scan),
        OfTables(AnalysisKind.Analyze),
        OfTables(AnalysisKind.Scan),
        OfTables(AnalysisKind.Test),
        new JobKind(SimulationPlan.Kind, new SimulationPlan(), SimulationSummary.Lines) { Spelling = StudySpelling.Of },
        new JobKind(SimulationPlan.CheckKind, new SimulationPlan(), CheckSummary.Lines),
        new JobKind(ForecastPlan.Kind, new ForecastPlan(), ForecastSummary.Lines) { HasRecord = true });

    private static JobKind OfResponse(AnalysisKind kind) =>
        new(kind.Name, new AnalysisPlan(kind, kind.Files), AnalysisSummary.Lines);

    private static JobKind OfTraits(AnalysisKind kind) =>
        new(kind.NameForTraits, new AnalysisPlan(kind, TraitsFiles.Names(kind)), TraitsSummary.Lines);

    private static JobKind OfTables(AnalysisKind kind) => new(kind.NameForTables, new TablesPlan(kind), TablesFiles.Summary);
}
