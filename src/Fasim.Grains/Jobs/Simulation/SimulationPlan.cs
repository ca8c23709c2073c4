using System.Text.Json.Nodes;
using Fasim.Core.Simulation;
using Fasim.IO.Simulation;

namespace Fasim.Grains.Jobs.Simulation;

/// <summary>The stages of <c>simulate</c>.</summary>
internal sealed class SimulationPlan : IJobPlan
{
    public const string Kind = "simulate";

    private const string ReplicationStage = "replications";

    public IReadOnlyList<string> ResultFiles => SweepFiles.Names;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        new(ReplicationStage, "Replications", job => Layout(job).Shards, Replicate),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static SweepLayout Layout(JobContext job) => job.Shared("layout", () => new SweepLayout(OptionsJson.Read<Study>(job)));

    private static (CellGroup Group, int First, int Count) Block(JobContext job, int shard)
    {
        var (group, first) = job.Shared("blocks", () => Layout(job).InOrder().ToArray())[shard];
        return (group, first, Math.Min(group.BlockSize, Layout(job).Study.Replications - first));
    }

    /// <summary>Computes what earlier sweeps have not. What they kept is found under everything that it depends on, and nothing else.</summary>
    private static void Replicate(JobContext job, int shard, BinaryWriter output)
    {
        var (layout, (group, first, count)) = (Layout(job), Block(job, shard));
        var study = layout.Study;
        MemoryNeed.Require(group.Design.N, group.Design.P);
        var key = $"{Kind} {OptionsJson.Write(study.Method)} {group.Design} {first}";
        var known = job.Reuse.TryGet(key, out var bytes) ? BinaryArrays.FromBytes(bytes, ReadKnown) : [];
        var wanted = group.Cells.SelectMany(cell => study.Methods.Select(method =>
        {
            var name = $"{layout.Designs[cell].Y} {method}";
            return (Cell: cell, Method: method, Outcomes: known.GetValueOrDefault(name) ?? (known[name] = []));
        })).ToList();
        var computed = 0;
        for (var at = wanted.Min(series => series.Outcomes.Count); at < count; at++)
        {
            var replication = new Replication(group.Design, study.Method, first + at, job.Cancellation);
            foreach (var (cell, method, outcomes) in wanted.Where(series => series.Outcomes.Count == at))
            {
                outcomes.Add(layout.Run(replication, cell, method));
                computed++;
            }
        }

        if (computed > 0)
        {
            job.Reuse.Put(key, BinaryArrays.ToBytes(writer => WriteKnown(writer, known)));
        }

        output.Write(computed);
        wanted.ForEach(series => WriteOutcomes(output, series.Outcomes[..count]));
    }

    private static void Results(JobContext job)
    {
        var (layout, computed) = (Layout(job), 0L);
        var methods = layout.Study.Methods.Length;
        var rows = Enumerable.Range(0, layout.Shards).SelectMany(shard => job.Read(ReplicationStage, shard, input =>
        {
            var (group, first, _) = Block(job, shard);
            var fresh = input.ReadInt32();
            SweepRow[] block = [.. Enumerable.Range(0, group.Cells.Length * methods)
                .SelectMany(series => ReadOutcomes(input).Select((outcome, at) => new SweepRow(group.Cells[series / methods], series % methods, first + at, outcome)))];
            computed += fresh;
            return block;
        }));
        var tally = SweepFiles.Write(layout.Study, rows, job.WriteResult, job.Cancellation);
        job.AddToRun("replications", new JsonObject { ["computed"] = computed, ["reused"] = ((long)tally.Cells.Length * layout.Study.Replications) - computed });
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
                ["factor_process"] = IO.Results.ResultJson.Spell(cells.Key.FactorProcess),
                ["noise"] = cells.Key.Noise.ToString(),
                ["method"] = cells.Key.Method,
                ["seconds"] = Math.Round(cells.Average(cell => cell.Seconds.Value), 6),
            }),
    ];

    private static Dictionary<string, List<ReplicationOutcome>> ReadKnown(BinaryReader input) => input.ReadList(() => (input.ReadString(), ReadOutcomes(input).ToList())).ToDictionary();

    private static void WriteKnown(BinaryWriter output, Dictionary<string, List<ReplicationOutcome>> known) => output.WriteList([.. known], series =>
    {
        output.Write(series.Key);
        WriteOutcomes(output, series.Value);
    });

    private static ReplicationOutcome[] ReadOutcomes(BinaryReader input) =>
        input.ReadList(() => new ReplicationOutcome(input.ReadArray<double>(), input.ReadDouble(), input.ReadOptional(input.ReadString)));

    private static void WriteOutcomes(BinaryWriter output, List<ReplicationOutcome> outcomes) => output.WriteList(outcomes, outcome =>
    {
        output.WriteArray(outcome.Values);
        output.Write(outcome.Seconds);
        output.WriteOptional(outcome.Error, output.Write);
    });
}
