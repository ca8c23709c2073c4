using System.Text.Json.Nodes;
using Fasim.Core.Steps;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Analysis;

/// <summary>The stages of <c>test</c>, <c>scan</c> and <c>analyze</c>, for one trait or many.</summary>
/// <remarks>
/// Each set of rows is factored, the steps that its traits share are spread over shards, and each trait is concluded in a shard
/// of its own. A lone trait shares all its steps. The last stage only formats the conclusions.
/// </remarks>
/// <param name="kind">What is computed of each trait.</param>
/// <param name="resultFiles">The files that the job is expected to write.</param>
internal sealed class AnalysisPlan(AnalysisKind kind, string[] resultFiles) : IJobPlan
{
    private const string TraitStage = "traits";

    public IReadOnlyList<string> ResultFiles => resultFiles;

    public IReadOnlyList<Stage> Stages => field ??=
    [
        new(
            RowSets.Stage,
            "Reading and fitting",
            job => Sets(job).CountFromInput(),
            (job, set, output) => Sets(job).Fit(set, output)),
        .. kind.Steps.Select(step => new Stage(
            step.Name,
            step.Label,
            job => Sets(job).FirstShards(step)[^1],
            (job, shard, output) => Sets(job).RunBlock(step, shard, output))),
        new(TraitStage, "Conclusions", job => Sets(job).Survey.Traits.Length, Conclude),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private RowSets Sets(IJobContext job) => new(job, kind);

    /// <summary>Writes why the trait failed, or null and then its outcome.</summary>
    private void Conclude(IJobContext job, int shard, BinaryWriter output)
    {
        var sets = Sets(job);
        var (set, trait) = sets.Survey.InOrderOfSets[shard];
        var response = sets.Survey.Traits[trait];
        try
        {
            var (table, rows) = sets.Load(set);
            var steps = rows.StepsOf(response.Values, new ParallelRunner(job.Cancellation) { Threads = 1 });
            var outcome = AnalysisOutcome.Of(kind, response, table, steps, sets.Survey, hasDetail: sets.Survey.IsSingle);
            output.WriteValue<TraitFailure?>(null);
            output.WriteValue(outcome);
        }
        catch (InputException error) when (!sets.Survey.IsSingle && !job.MustPropagate(error))
        {
            output.WriteValue(TraitFailure.Of(response.Name, error));
        }
    }

    private void Results(IJobContext job)
    {
        job.ForgetRecent();
        var survey = Sets(job).Survey;
        var shards = survey.InOrderOfSets.Index().OrderBy(shard => shard.Item.Trait).Select(shard => shard.Index).ToList();
        var errors = shards.ConvertAll(shard => job.Read<TraitFailure?>(TraitStage, shard));
        TraitFailure[] failures = [.. survey.Failures, .. errors.OfType<TraitFailure>()];
        var analysed = shards.Where((_, trait) => errors[trait] is null).ToList();
        TraitSurvey.RequireAny(analysed.Count, failures);
        var traits = analysed.Select(shard => job.Read<(TraitFailure?, AnalysisOutcome Outcome)>(TraitStage, shard).Outcome);
        if (survey.IsSingle)
        {
            AnalysisFiles.Write(kind, traits.Single(), job.WriteResult, job.Cancellation);
            return;
        }

        var outcome = TraitsOutcome.Of(kind, traits, failures, survey, AnalysisJob.Of(job).Method);
        TraitsFiles.Write(outcome, job.WriteResult, job.Cancellation);
        job.AddToRun("row_sets", JsonValue.Create(survey.RowSets.Length));
        if (failures.Length > 0)
        {
            job.MarkPartlyFailed();
        }
    }
}
