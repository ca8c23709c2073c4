using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;
using Fasim.Core.Traits;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Analysis;

/// <summary>A job's sets of rows: the stage that factors each, and the stages of the steps that their traits share.</summary>
/// <remarks>A step's stage has the blocks of the first set of rows, then those of the second, and so on.</remarks>
internal sealed class RowSets(IJobContext job, AnalysisKind kind)
{
    public const string Stage = "fit";

    private static readonly string[] ApproximateParts = ["background", "p_mixed"];

    public TraitSurvey Survey => Headers[0].Survey!;

    private Header[] Headers => job.Shared("headers", () =>
        Enumerable.Range(0, job.ShardCount(Stage)).Select(set => job.Read<Header>(Stage, set)).ToArray());

    private bool HasOneTarget => AnalysisJob.Of(job).Target is not null;

    /// <summary>The number of sets, before any has been factored.</summary>
    public int CountFromInput() => HasOneTarget ? 1 : Input().Survey.RowSets.Length;

    /// <summary>The shard that cleans and factors one set.</summary>
    public void Fit(int set, BinaryWriter output)
    {
        var (survey, fitted, failure) = Factor(set);
        if (fitted is null)
        {
            output.WriteValue(new Header(set == 0 ? survey : null, failure, new int[kind.Steps.Count]));
            return;
        }

        var steps = SharedSteps(InMemory(set, () => fitted), set, survey);
        if (survey.IsSingle && kind == AnalysisKind.Analyze)
        {
            steps.Data.Procedure.RequireUsable(steps);
        }

        if (steps.Data.Iterates)
        {
            var isOfBackground = kind != AnalysisKind.Test && steps.Scan.IsApproximate;
            string[] parts =
                [.. steps.Scan.Source is Matrix ? [] : new[] { "factors" }, .. isOfBackground ? ApproximateParts : []];
            job.AddToRun("approximated", new JsonArray([.. parts.Select(part => JsonValue.Create(part))]));
        }

        if (set == 0 && kind != AnalysisKind.Test)
        {
            LongStep.Estimate(job, kind, steps, repeats: survey.RowSets.Length);
        }

        var blocks = kind.Steps.Select(step => step.Scope == DependsOn.Predictors ? step.BlocksOf(steps).Count : 0);
        output.WriteValue(new Header(set == 0 ? survey : null, Failure: null, [.. blocks]));
        output.WriteValue(fitted);
    }

    /// <summary>The shard at which each set's blocks of a step begin, and last the number of shards.</summary>
    public int[] FirstShards(Step step)
    {
        if (Survey.IsSingle)
        {
            return [0, step.BlocksOf(SharedSteps(Stored(0), 0, Survey)).Count];
        }

        var position = kind.Steps.ToList().IndexOf(step);
        var first = new int[Headers.Length + 1];
        foreach (var (set, header) in Headers.Index())
        {
            first[set + 1] = first[set] + header.Blocks[position];
        }

        return first;
    }

    public void RunBlock(Step step, int shard, BinaryWriter output)
    {
        var first = FirstShards(step);
        var set = Array.FindLastIndex(first, start => start <= shard);
        StepStages.Write(output, step, SharedSteps(Stored(set), set, Survey), shard - first[set]);
    }

    /// <summary>A set that has been factored. It throws the error of one that could not be.</summary>
    public (TableLabels Table, RowSet Rows) Load(int set)
    {
        var fitted = Headers[set].Failure is { } failure ? throw new InputException(failure.Cause) : Stored(set);
        return (fitted.Table, RowsOf(fitted, set, Survey));
    }

    private RowSet RowsOf(Fitted fitted, int set, TraitSurvey survey) =>
        new(fitted.Rows, fitted.Data, new StepStages(job, fitted.Kept, step => FirstShards(step)[set]), survey.IsSingle);

    private AnalysisSteps SharedSteps(Fitted fitted, int set, TraitSurvey survey)
    {
        var rows = RowsOf(fitted, set, survey);
        return survey.IsSingle ? rows.StepsOf(survey.Traits[0].Values) : new(rows.Data, rows.Runner);
    }

    /// <summary>A silo keeps only the few sets that it used last, so memory does not grow with their number.</summary>
    private Fitted InMemory(int set, Func<Fitted> make) => job.Recent($"rows {set}", make);

    private Fitted Stored(int set) => InMemory(set, () => job.Read<(Header, Fitted Fitted)>(Stage, set).Fitted);

    /// <summary>Several sets of rows share the table as it was read. With one target nothing keeps it.</summary>
    private AnalysisInput Input() =>
        HasOneTarget
            ? AnalysisInput.Read(job, kind, job.Inputs)
            : job.Shared("input", () => AnalysisInput.Read(job, kind, job.Inputs));

    private (TraitSurvey Survey, Fitted? Fitted, TraitFailure? Failure) Factor(int set)
    {
        try
        {
            var (survey, table, options, groups) = Clean(set);
            Heap.Reclaim(HasOneTarget ? (long)sizeof(double) * table.Data.Rows.Length * table.Data.Names.Length : 0);
            var data = kind.Factored(table.Data, options, groups, survey.IsSingle, job.Cancellation);
            return (survey, new(table.Data.Rows, TableLabels.Of(table), data), null);
        }
        catch (InputException error) when (!HasOneTarget && !job.MustPropagate(error) && !Input().Survey.IsSingle)
        {
            return (Input().Survey, null, TraitFailure.Of(trait: "", error));
        }
    }

    /// <summary>A method of its own, so that no reference to the raw table is left on the stack.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (TraitSurvey, PreparedTable, AnalysisOptions, RawGroup[]) Clean(int set)
    {
        var input = Input();
        var traits = input.Survey.Traits;
        var anyOfSet = traits[input.Survey.RowSets[set][0]];
        var table = input.Prepare(traits.Select(trait => trait.Name), anyOfSet.Values, job.Cancellation);
        return (input.Survey, table, input.Options, input.Groups);
    }

    /// <summary>The start of a set's output, which can be read without the matrices after it.</summary>
    /// <param name="Survey">The job's traits, in the first set only.</param>
    /// <param name="Failure">Why the set cannot be analysed, or null.</param>
    /// <param name="Blocks">For each step, the number of blocks that several traits would share.</param>
    private sealed record Header(TraitSurvey? Survey, TraitFailure? Failure, int[] Blocks);

    private sealed record Fitted(int[] Rows, TableLabels Table, FactoredData Data)
    {
        public Kept Kept { get; } = new();
    }
}
