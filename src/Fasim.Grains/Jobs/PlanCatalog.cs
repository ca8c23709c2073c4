using Fasim.Core;
using Fasim.Grains.Jobs.Analysis;
using Fasim.Grains.Jobs.Forecasting;
using Fasim.Grains.Jobs.Simulation;

namespace Fasim.Grains.Jobs;

/// <summary>The plan for each kind of job.</summary>
internal sealed class PlanCatalog(IReadOnlyDictionary<string, IJobPlan> plans)
{
    public static PlanCatalog Default { get; } = new(new Dictionary<string, IJobPlan>
    {
        [AnalysisPlan.AnalyzeKind] = new AnalysisPlan(inference: true),
        [AnalysisPlan.TestKind] = new AnalysisPlan(inference: false),
        [SimulationPlan.Kind] = new SimulationPlan(),
        [SimulationPlan.CheckKind] = new SimulationPlan(),
        [ForecastPlan.Kind] = new ForecastPlan(),
    });

    public IJobPlan Find(string kind) =>
        plans.GetValueOrDefault(kind) ?? throw new InputException($"there is no kind of job named \"{kind}\". The kinds are {string.Join(", ", plans.Keys)}.");
}
