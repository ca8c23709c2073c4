using System.Text.Json.Nodes;
using Fasim.Core.Streaming;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs;

namespace Fasim.Grains.Coordination;

/// <summary>One shard's view of its job, over the job store and the silo's cache.</summary>
/// <param name="job">The job on this silo.</param>
/// <param name="counts">The number of shards of each stage counted so far.</param>
internal sealed class JobContext(LoadedJob job, IReadOnlyList<int> counts) : IJobContext
{
    private readonly List<StoredResult> _files = [];
    private readonly Dictionary<string, string> _members = [];
    private bool _partlyFailed;

    public string Options => job.Spec.Options;

    public IReadOnlyList<IJobInput> Inputs => job.Inputs;

    public CancellationToken Cancellation => job.Cancellation;

    public IReuseCache Reuse => job.Store.Reuse;

    public IPassHost Passes => job.Passes;

    public bool MustPropagate(Exception error) =>
        error is OperationCanceledException or StorageUnavailableException or LostOutputException
        || (error.InnerException is { } cause && MustPropagate(cause));

    public int ShardCount(string stage) => counts[StageIndex(stage)];

    public T Read<T>(string stage, int shard, Func<BinaryReader, T> read)
    {
        Cancellation.ThrowIfCancellationRequested();
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)shard, (uint)ShardCount(stage), nameof(shard));
        var key = JobStore.OutputKey(job.Id, stage, shard);
        try
        {
            using var file = job.Store.Objects.TryOpen(key) ?? throw new DamagedFileException(key);
            return SealedFile.Read(file, key, stream => read(job.Passes.Reader(stream)));
        }
        catch (DamagedFileException)
        {
            throw new LostOutputException(StageIndex(stage), shard);
        }
    }

    public T Shared<T>(string key, Func<T> create) => job.Cache.Get(key, create, evictable: false);

    public T Recent<T>(string key, Func<T> create) => job.Cache.Get(key, create, evictable: true);

    public void ForgetRecent() => job.Cache.Evict();

    public void WriteResult(string fileName, Action<Stream> write)
    {
        // A shard that runs twice must not write over the copy whose checksum was recorded.
        var key = $"{JobStore.ResultsFolder(job.Id)}/{Guid.NewGuid():N}/{fileName}";
        var checksum = job.Store.Objects.Write(key, write);
        _files.Add(new StoredResult(fileName, key, checksum.Length, checksum.Hash));
    }

    public void AddToRun(string name, JsonNode value) => _members[name] = value.ToJsonString();

    public void MarkPartlyFailed() => _partlyFailed = true;

    /// <summary>What the shard did besides writing its output; null if nothing.</summary>
    public JobEffects? Effects()
    {
        var hasEffects = _files.Count > 0 || _members.Count > 0 || _partlyFailed;
        return hasEffects ? new JobEffects([.. _files], _members, _partlyFailed) : null;
    }

    private int StageIndex(string stage)
    {
        for (var index = 0; index < counts.Count; index++)
        {
            if (job.Kind.Plan.Stages[index].Name == stage)
            {
                return index;
            }
        }

        throw new ArgumentException($"No stage named \"{stage}\" has run yet.", nameof(stage));
    }
}
