using Fasim.Core.Steps;
using Fasim.Core.Traits;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Analysis;

/// <summary>One of many tables, with its outcome or the reason why it has none.</summary>
internal sealed record TableOutcome(string Table, AnalysisOutcome? Outcome, OptionText? Error);

/// <summary>
/// The stages of <c>test</c>, <c>scan</c> or <c>analyze</c> for many tables, each of which one thread does alone.
/// </summary>
/// <remarks>The inputs are the tables, and then any sample sheets and groups, which all tables share.</remarks>
internal sealed class TablesPlan(AnalysisKind kind) : IJobPlan
{
    private const string TableStage = "tables";

    // Small tables share a shard, as long as there are shards enough for a cluster.
    private const int MostInShard = 16, LeastShards = 64;

    // About 100 MB of outcomes.
    private const int MostPredictorsHeld = 250_000;

    // The packages store a frame under its number in their list, with this ending.
    private const string FrameEnding = ".frame";

    public IReadOnlyList<string> ResultFiles => TablesFiles.Names(kind);

    public IReadOnlyList<Stage> Stages => field ??=
    [
        new(TableStage, "Tables", job => Shards(job).Length, Compute),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static IJobInput[][] Shards(IJobContext job) => job.Shared("shards", () =>
    {
        var count = job.Inputs.Count - AnalysisJob.Of(job).SharedInputs;
        return job.Inputs.Take(count).Chunk(Math.Clamp(count / LeastShards, 1, MostInShard)).ToArray();
    });

    /// <summary>The rows come first, so that they can be read alone.</summary>
    private void Compute(IJobContext job, int shard, BinaryWriter output)
    {
        var tables = Array.ConvertAll(Shards(job)[shard], table => OutcomeOf(job, table));
        output.WriteValue((Array.ConvertAll(tables, TableRow.Of), tables));
    }

    private TableOutcome OutcomeOf(IJobContext job, IJobInput table)
    {
        var name = table.Name.EndsWith(FrameEnding, StringComparison.Ordinal) ? table.Name[..^FrameEnding.Length] : table.Name;
        try
        {
            var input = AnalysisInput.Read(job, kind, [table, .. job.Inputs.TakeLast(AnalysisJob.Of(job).SharedInputs)]);
            var response = input.Survey.Traits[0];
            var prepared = input.Prepare([response.Name], response.Values, job.Cancellation);
            var data = kind.Factored(prepared.Data, input.Options, input.Groups, isSingle: true, job.Cancellation);
            var runner = new ParallelRunner(job.Cancellation) { Threads = 1 };
            var steps = new RowSet(prepared.Data.Rows, data, runner, HasLoneTrait: true).StepsOf(response.Values);
            if (kind == AnalysisKind.Analyze)
            {
                steps.Data.Procedure.RequireUsable(steps);
            }

            var outcome = AnalysisOutcome.Of(kind, response, TableLabels.Of(prepared), steps, input.Survey, hasDetail: false);
            return new(name, outcome, Error: null);
        }
        catch (InputException error) when (!job.MustPropagate(error))
        {
            return new(name, Outcome: null, error.Text.WithFlags());
        }
    }

    private void Results(IJobContext job)
    {
        var outcome = new TablesOutcome(kind, job.ReadAll<TableRow>(TableStage), AnalysisJob.Of(job));
        if (outcome.Done.Length == 0)
        {
            throw new InputException(
                $"none of the {Wording.Count(outcome.Rows.Length, "table")} can be used. "
                + $"The first cause: {outcome.Rows[0].Error}");
        }

        var tables = Enumerable.Range(0, job.ShardCount(TableStage))
            .SelectMany(shard => job.Read<(TableRow[], TableOutcome[] Tables)>(TableStage, shard).Tables)
            .Where(table => table.Outcome is not null);

        // The files go through the tables several times, so those of a small job are decoded once.
        var isSmall = outcome.Done.Sum(row => row["p"]) <= MostPredictorsHeld;
        TablesFiles.Write(outcome, isSmall ? [.. tables] : tables, job.WriteResult, job.Cancellation);
        if (outcome.Done.Length < outcome.Rows.Length)
        {
            job.MarkPartlyFailed();
        }
    }
}
