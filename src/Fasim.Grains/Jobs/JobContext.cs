using System.Text.Json.Nodes;
using Fasim.Grains.Coordination;
using Fasim.IO.Storage;
using Fasim.IO.Tables;

namespace Fasim.Grains.Jobs;

/// <summary>What a shard can see and do.</summary>
/// <remarks>
/// An <see cref="Core.InputException"/> that leaves a shard ends the job as bad input; any other exception is retried.
/// A plan that carries on after a failure must let through those for which <see cref="IsEngineSignal"/> holds.
/// </remarks>
internal sealed class JobContext(LoadedJob job, IReadOnlyList<int> counts)
{
    private readonly List<StoredResult> _files = [];
    private readonly Dictionary<string, string> _members = [];
    private bool _partlyFailed;

    public JobSpec Spec => job.Spec;

    /// <summary>Set when the job is cancelled or the process interrupted. A long shard should check it every fraction of a second.</summary>
    public CancellationToken Cancellation => job.Cancellation;

    /// <summary>Bytes kept from one job to the next.</summary>
    public ReuseCache Reuse => job.Store.Reuse;

    /// <summary>Whether an exception is for the engine to handle: cancellation, a storage outage, or a damaged earlier output.</summary>
    public static bool IsEngineSignal(Exception? error) =>
        error is OperationCanceledException or StorageUnavailableException or LostOutputException || (error is not null && IsEngineSignal(error.InnerException));

    /// <summary>The number of shards of an earlier stage, or of the running one.</summary>
    public int ShardCount(string stage) => counts[StageIndex(stage, counts.Count)];

    /// <summary>Decodes the output of a shard of an earlier stage. The stream cannot seek, and need not be read to its end.</summary>
    public T Read<T>(string stage, int shard, Func<BinaryReader, T> read)
    {
        Cancellation.ThrowIfCancellationRequested();
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)shard, (uint)ShardCount(stage), nameof(shard));
        var key = JobStore.OutputKey(job.Id, stage, shard);
        try
        {
            using var file = job.Store.Objects.TryOpen(key) ?? throw new DamagedFileException(key);
            return SealedFile.Read(file, key, stream => read(new BinaryReader(stream)));
        }
        catch (DamagedFileException)
        {
            throw new LostOutputException(StageIndex(stage, counts.Count), shard);
        }
    }

    /// <summary>A value that this job's shards on one silo share, made once and kept until the job ends. It must not be changed.</summary>
    public T Shared<T>(string key, Func<T> create) => job.Cache.Get(key, create, evictable: false);

    /// <summary>Like <see cref="Shared"/>, but only the most recently used few (two for each thread) are kept.</summary>
    public T Recent<T>(string key, Func<T> create) => job.Cache.Get(key, create, evictable: true);

    /// <summary>The bytes of an input. Throws <see cref="Core.InputException"/> if it is missing or unreadable.</summary>
    public TableSource Open(InputRef input) => job.Store.Open(input);

    /// <summary>Writes a result file, which reaches the user if the job succeeds. The stream cannot seek.</summary>
    public void WriteResult(string fileName, Action<Stream> write)
    {
        // A shard that runs twice must not write over the copy whose checksum was recorded.
        var key = $"{JobStore.ResultsFolder(job.Id)}/{Guid.NewGuid():N}/{fileName}";
        var checksum = job.Store.Objects.Write(key, write);
        _files.Add(new StoredResult(fileName, key, checksum.Length, checksum.Hash));
    }

    /// <summary>Adds a small top-level member to run.json.</summary>
    public void AddToRun(string name, JsonNode value) => _members[name] = value.ToJsonString();

    /// <summary>Marks the job as done although some of its parts failed: exit code 3.</summary>
    public void MarkPartlyFailed() => _partlyFailed = true;

    /// <summary>What the shard did besides writing its output; null if nothing.</summary>
    public JobEffects? Effects() => _files.Count > 0 || _members.Count > 0 || _partlyFailed ? new JobEffects([.. _files], _members, _partlyFailed) : null;

    private int StageIndex(string stage, int known)
    {
        for (var index = 0; index < known; index++)
        {
            if (job.Plan.Stages[index].Name == stage)
            {
                return index;
            }
        }

        throw new ArgumentException($"No stage named \"{stage}\" has run yet.", nameof(stage));
    }
}
