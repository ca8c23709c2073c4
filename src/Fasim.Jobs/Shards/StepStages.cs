using Fasim.Core.Steps;

namespace Fasim.Jobs.Shards;

/// <summary>Runs the steps of an analysis as a job: each step is a stage, and each of its blocks a shard.</summary>
/// <param name="job">The job.</param>
/// <param name="kept">The values that the job's shards on this silo share.</param>
/// <param name="firstShard">Where this analysis's blocks begin in a step's stage, if others come before them.</param>
internal sealed class StepStages(IJobContext job, Kept kept, Func<Step, int>? firstShard = null) : IBlockRunner
{
    public CancellationToken Cancellation => job.Cancellation;

    /// <summary>Computes one block of a step, as the output of its shard.</summary>
    public static void Write(BinaryWriter output, Step step, AnalysisSteps steps, int block) =>
        output.WriteValue(step.Run(steps, step.BlocksOf(steps)[block]));

    /// <summary>Reads a step's items from the outputs of its stage, which has ended before anything asks for them.</summary>
    public T[] Run<T>(Step<T> step, AnalysisSteps steps)
    {
        var shards = Enumerable.Range(firstShard?.Invoke(step) ?? 0, step.BlocksOf(steps).Count);
        return [.. shards.SelectMany(shard => job.Read<T[]>(step.Name, shard))];
    }

    public T Once<T>(DependsOn scope, string name, Func<T> make)
        where T : notnull => kept.Once(name, make);
}
