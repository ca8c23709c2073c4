namespace Fasim.Grains.Coordination;

/// <summary>One piece of work for a worker.</summary>
/// <param name="Job">The job's id.</param>
/// <param name="Stage">The stage's position in the plan.</param>
/// <param name="Shard">The shard, or <see cref="CountShards"/>.</param>
/// <param name="Counts">The number of shards of each stage counted so far.</param>
/// <param name="MayExist">Whether an earlier attempt may have stored the output, which is then not computed again.</param>
/// <param name="Range">For the stage <see cref="OfPass"/>, what to compute. The shard is then any number.</param>
[GenerateSerializer, Immutable]
internal sealed record Assignment(string Job, int Stage, int Shard, int[] Counts, bool MayExist, PassRange? Range = null)
{
    /// <summary>In place of a stage: another silo's shard asks for a range of a pass.</summary>
    public const int OfPass = -1;

    /// <summary>In place of a shard: asks how many the stage has.</summary>
    public const int CountShards = -1;
}

/// <summary>How an assignment ended.</summary>
internal enum AnswerKind
{
    Done,

    /// <summary>It is still queued or running: ask again.</summary>
    Pending,

    /// <summary>The silo is leaving, or has dropped the job: ask another.</summary>
    Declined,

    /// <summary>The worker did not answer.</summary>
    Unreachable,
    StorageDown,

    /// <summary>An earlier shard's output is missing or damaged.</summary>
    LostOutput,
    BadInput,
    Failed,

    /// <summary>The silo's disk is full. Another silo may have room.</summary>
    Exhausted,

    /// <summary>The silo has too little memory. With a refusal, it knew so before the work began.</summary>
    OutOfMemory,
}

/// <summary>A worker's answer.</summary>
/// <param name="Kind">How the assignment ended.</param>
/// <param name="Receipt">For a shard that is done, who computed it.</param>
/// <param name="Count">For a count that is done, the number of shards.</param>
/// <param name="Message">For a failure, its cause.</param>
/// <param name="Lost">For a lost output, its stage and shard.</param>
/// <param name="Refusal">For bad input, the cause in the form of <see cref="Jobs.StoredMessages"/>.</param>
/// <param name="Output">For a range of a pass that is done, its result.</param>
[GenerateSerializer, Immutable]
internal sealed record Answer(
    AnswerKind Kind,
    Receipt? Receipt = null,
    int Count = 0,
    string? Message = null,
    (int Stage, int Shard) Lost = default,
    string? Refusal = null,
    byte[]? Output = null);

/// <summary>Stored with a shard's output, so that a coordinator that missed the answer learns the same from the store.</summary>
[GenerateSerializer, Immutable]
internal sealed record Receipt(string Silo, double Seconds, JobEffects? Effects, Dictionary<string, int>? Helpers = null);

/// <summary>What a coordinator needs to know of a worker.</summary>
[GenerateSerializer, Immutable]
internal sealed record WorkerInfo(string Build, int Threads, int Assignments, string? Refusal = null)
{
    /// <summary>The bytes of memory that its process may use, and that it uses now.</summary>
    [Id(0)]
    public (long Limit, long Used) Memory { get; init; }
}

/// <summary>The output of an earlier shard must be computed again.</summary>
internal sealed class LostOutputException(int stage, int shard)
    : Exception($"The output of shard {shard} of stage {stage} is missing or damaged.")
{
    public (int Stage, int Shard) Output => (stage, shard);
}
