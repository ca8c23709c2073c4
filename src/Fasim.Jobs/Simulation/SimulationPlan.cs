using System.Text.Json.Nodes;
using Fasim.Core.Simulation;
using Fasim.Core.Steps;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Results;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Simulation;

/// <summary>The stages of <c>simulate</c> and <c>check</c>. Without a real table, the first ones are empty.</summary>
internal sealed class SimulationPlan : IJobPlan
{
    public const string Kind = "simulate";
    public const string CheckKind = "check";

    private const string TableStage = "table", ReplicationStage = "replications";
    private const int MicrosecondDecimals = 6;

    public IReadOnlyList<string> ResultFiles => SweepFiles.Names;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        new(TableStage, "Reading the table", job => job.Inputs.Count, (job, _, output) => ReadTable(job, output)),
        .. AnalysisSteps.OfPredictors.Select(StageOnTable),
        new(ReplicationStage, "Replications", job => Layout(job).Shards, Replicate),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static StepStages Runner(IJobContext job) => new(job, job.Shared("steps", () => new Kept()));

    private static Stage StageOnTable(Step step) => new(
        step.Name,
        step.Label,
        job => Layout(job).TableSteps(step, Runner(job)) is { } steps ? step.BlocksOf(steps).Count : 0,
        (job, shard, output) => StepStages.Write(output, step, Layout(job).TableSteps(step, Runner(job))!, shard));

    private static void ReadTable(IJobContext job, BinaryWriter output) => output.WriteValue(
        job.Shared(TableStage, () => StudyTables.Read(Study.Of(job), job.Inputs.Single().Open(), job.Cancellation)));

    private static RealTable Table(IJobContext job) => job.Shared(TableStage, () => job.Read<RealTable>(TableStage));

    private static SweepLayout Layout(IJobContext job) =>
        job.Shared("layout", () => new SweepLayout(Study.Of(job), job.Inputs.Count > 0 ? Table(job) : null));

    /// <summary>Names all that a block of replications depends on, and nothing else.</summary>
    private static string ReuseKey(IJobContext job, Study study, CellGroup group, int first)
    {
        // An interval's method brings its own procedure, so there the study's matters only for the factors of a real table.
        var ownProcedures = study.Measures() == StudyKind.Coverage && study.Table is null;
        var options = ownProcedures ? study.Method with { Procedure = Procedure.Paper } : study.Method;
        var table = study.Table is null ? "" : $"{job.Inputs.Single().Hash} {Study.Json.Write(study.Table)}";
        return $"{Kind} {Study.Json.Write(options)} {study.HasFormatOneRules()} {table} {group.Design} {first}";
    }

    private static (CellGroup Group, int First, int Count) Block(IJobContext job, int shard)
    {
        var (group, first) = job.Shared("blocks", () => Layout(job).InOrder().ToArray())[shard];
        return (group, first, Math.Min(group.BlockSize, Layout(job).Study.Replications - first));
    }

    /// <summary>Computes the outcomes of a block that no earlier sweep has left for reuse.</summary>
    private static void Replicate(IJobContext job, int shard, BinaryWriter output)
    {
        var layout = Layout(job);
        var (group, first, count) = Block(job, shard);
        var study = layout.Study;
        MemoryNeed.Require(group.Design.N, group.Design.P);
        var key = ReuseKey(job, study, group, first);
        var known = (job.Reuse.Find<(string Series, ReplicationOutcome[] Outcomes)[]>(key) ?? [])
            .ToDictionary(one => one.Series, one => one.Outcomes.ToList());
        var wanted = group.Cells.SelectMany(cell => study.Methods.Select(method =>
        {
            var name = $"{layout.Designs[cell].Y} {method}";
            return (Cell: cell, Method: method, Outcomes: known.GetValueOrDefault(name) ?? (known[name] = []));
        })).ToList();
        var computed = 0;
        for (var at = wanted.Min(series => series.Outcomes.Count); at < count; at++)
        {
            var replication = layout.DrawReplication(group.Design, first + at, Runner(job));
            foreach (var (cell, method, outcomes) in wanted.Where(series => series.Outcomes.Count == at))
            {
                outcomes.Add(layout.Run(replication, cell, method));
                computed++;
            }
        }

        if (computed > 0)
        {
            job.Reuse.Keep(key, known.Select(one => (one.Key, one.Value.ToArray())).ToArray());
        }

        output.Write(computed);
        wanted.ForEach(series => output.WriteValue(series.Outcomes[..count].ToArray()));
    }

    /// <summary>Reads what <see cref="Replicate"/> wrote: how many outcomes it computed, and all rows of its block.</summary>
    private static (int Computed, List<SweepRow> Rows) ReadBlock(IJobContext job, int shard, BinaryReader input)
    {
        var (group, first, _) = Block(job, shard);
        var methods = Layout(job).Study.Methods.Length;
        var computed = input.ReadInt32();
        var rows = new List<SweepRow>();
        foreach (var cell in group.Cells)
        {
            for (var method = 0; method < methods; method++)
            {
                var outcomes = input.ReadValue<ReplicationOutcome[]>();
                rows.AddRange(outcomes.Select((outcome, at) => new SweepRow(cell, method, first + at, outcome)));
            }
        }

        return (computed, rows);
    }

    private static void Results(IJobContext job)
    {
        var layout = Layout(job);
        var computed = 0L;
        var rows = Enumerable.Range(0, layout.Shards).SelectMany(shard =>
        {
            var block = job.Read(ReplicationStage, shard, input => ReadBlock(job, shard, input));
            computed += block.Computed;
            return block.Rows;
        });
        var table = layout.Table is null ? null : new NamedTable(job.Inputs.Single().Name, layout.Table);
        var tally = SweepFiles.Write(layout.Study, rows, table, job.WriteResult, job.Cancellation);
        var total = (long)tally.Cells.Length * layout.Study.Replications;
        job.AddToRun("replications", new JsonObject { ["computed"] = computed, ["reused"] = total - computed });
        job.AddToRun("timings", Timings(tally));
        if (tally.Failed > 0)
        {
            job.MarkPartlyFailed();
        }
    }

    /// <summary>The seconds that each method takes alone on one data set, as in the paper's Table 1.</summary>
    private static JsonArray Timings(SweepTally tally) =>
    [
        .. tally.Cells.Where(cell => cell.Seconds.Count > 0)
            .GroupBy(cell => (cell.Design.X.N, cell.Design.X.P, cell.Design.X.FactorProcess, cell.Design.Y.Noise, cell.Method))
            .Select(cells => (JsonNode)new JsonObject
            {
                ["n"] = cells.Key.N,
                ["p"] = cells.Key.P,
                ["factor_process"] = ResultJson.Spell(cells.Key.FactorProcess),
                ["noise"] = cells.Key.Noise.ToString(),
                ["method"] = cells.Key.Method,
                ["seconds"] = Math.Round(cells.Average(cell => cell.Seconds.Value), MicrosecondDecimals),
            }),
    ];
}
