using System.Text.Json.Serialization;
using Fasim.IO.Storage;
using Fasim.Jobs;
using Fasim.Jobs.Results;

namespace Fasim.Grains.Coordination;

/// <summary>Where a job stands.</summary>
internal enum JobPhase
{
    [JsonStringEnumMemberName("running")]
    Running,

    [JsonStringEnumMemberName("done")]
    Done,

    [JsonStringEnumMemberName("bad-input")]
    BadInput,

    [JsonStringEnumMemberName("failed")]
    Failed,

    [JsonStringEnumMemberName("cancelled")]
    Cancelled,
}

/// <summary>A job at one moment: both the coordinator's persistent state and its answer to a client.</summary>
[GenerateSerializer, Immutable]
internal sealed record JobStatus(
    int Format,
    string Id,
    string Kind,
    JobPhase Phase,
    DateTimeOffset Submitted,
    DateTimeOffset? Finished,
    string? Coordinator,
    string? Error,
    StageStatus[] Stages,
    JobEffects Effects)
{
    /// <summary><see cref="Error"/> in the form of <see cref="StoredMessages"/>, if it names options.</summary>
    [Id(0), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? ErrorParts { get; init; }

    public static JobStatus JustSubmitted(string id, JobKind kind) => new(
        StoredJson.Format,
        id,
        kind.Name,
        JobPhase.Running,
        Submitted: DateTimeOffset.UtcNow,
        Finished: null,
        Coordinator: null,
        Error: null,
        Stages: [.. kind.Plan.Stages.Select(stage => StageStatus.NotStarted(stage.Name, stage.Label))],
        JobEffects.None);

    /// <summary>The status of a job that has just ended. A cause that holds a secret is kept only as redacted text.</summary>
    public JobStatus Ended(JobPhase phase, OptionText? cause)
    {
        var error = cause is null ? null : Secrets.Redact(cause.ToString());
        var parts = cause is { IsPlain: false } && cause.ToString() == error ? StoredMessages.Encode(cause) : null;
        return this with { Phase = phase, Error = error, ErrorParts = parts, Finished = DateTimeOffset.UtcNow };
    }

    /// <summary>Why a job that has ended has no results.</summary>
    public OptionText Cause() => ErrorParts is null ? Error ?? $"job {Id} was cancelled." : StoredMessages.Decode(ErrorParts);

    /// <summary>The first stage that is not complete; null once all are.</summary>
    public StageStatus? CurrentStage() => Stages.FirstOrDefault(stage => stage.Done != stage.Shards);
}

/// <summary>A stage's progress, whose size does not grow with its number of shards.</summary>
/// <param name="Name">The stage's name.</param>
/// <param name="Label">Its description for people.</param>
/// <param name="Shards">How many it has; null until they are counted.</param>
/// <param name="Done">How many are stored.</param>
/// <param name="Open">Those handed out and not yet stored. Shards are handed out in order, so this fixes which are done.</param>
/// <param name="Seconds">The wall-clock time while it was the running stage.</param>
/// <param name="ComputeSeconds">The time that its shards took, added up.</param>
/// <param name="Silos">How many shards each silo computed.</param>
[GenerateSerializer, Immutable]
internal sealed record StageStatus(
    string Name,
    string Label,
    int? Shards,
    int Done,
    int[] Open,
    double Seconds,
    double ComputeSeconds,
    Dictionary<string, int> Silos)
{
    /// <summary>How many ranges of passes each silo computed for the shards of others; null if none did.</summary>
    [Id(0), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, int>? Helpers { get; init; }

    public static StageStatus NotStarted(string name, string label) =>
        new(name, label, Shards: null, Done: 0, Open: [], Seconds: 0, ComputeSeconds: 0, Silos: []);
}

/// <summary>What shards have contributed to the job's results.</summary>
/// <param name="Files">The result files.</param>
/// <param name="RunMembers">Members for run.json, as JSON text.</param>
/// <param name="PartlyFailed">Whether some panels or replications failed.</param>
[GenerateSerializer, Immutable]
internal sealed record JobEffects(StoredResult[] Files, Dictionary<string, string> RunMembers, bool PartlyFailed)
{
    public static JobEffects None { get; } = new(Files: [], RunMembers: [], PartlyFailed: false);

    /// <summary>The files that reach the user.</summary>
    public IEnumerable<StoredResult> Published() => Files.Where(file => file.Name != ResultJson.MessagesFileName);

    public JobEffects With(JobEffects later) => new(
        [.. later.Files.UnionBy(Files, file => file.Name).OrderBy(file => file.Name, StringComparer.Ordinal)],
        later.RunMembers.UnionBy(RunMembers, member => member.Key).ToDictionary(),
        PartlyFailed || later.PartlyFailed);
}

/// <summary>A result file in the job store.</summary>
[GenerateSerializer, Immutable]
internal sealed record StoredResult(string Name, string Key, long Length, string Hash)
{
    public Checksum Checksum() => new(Length, Hash);
}
