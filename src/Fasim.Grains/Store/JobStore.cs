using System.Text.Json;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Tables;

namespace Fasim.Grains.Store;

/// <summary>Where each part of a job is kept.</summary>
/// <remarks>
/// <code>
/// jobs/ID.json              the specification
/// inputs/SHA256             uploaded inputs, shared between jobs
/// claims/SHA256             empty; its time says when a submitter last counted on that input
/// shards/ID/started         empty; says that there may be outputs to reuse
/// shards/ID/STAGE/N         shard outputs, until the job is done
/// shards/ID/columns/NAME    the columns of an input that was converted for streaming
/// results/ID/ATTEMPT/FILE   result files, until the job is pruned
/// reuse/..                  the reuse cache
/// </code>
/// </remarks>
/// <param name="objects">The folder or container.</param>
/// <param name="storage">The settings that reach remote inputs.</param>
/// <param name="readsLocalFiles">Whether a job may name local files: only where the silo is the user's own process.</param>
internal sealed class JobStore(ObjectStore objects, StorageSettings storage, bool readsLocalFiles = false)
{
    public const string InputsFolder = "inputs", ClaimsFolder = "claims";
    private const string JobsFolder = "jobs";
    private const int MaxIdLength = 32;

    public ObjectStore Objects => objects;

    public StorageSettings Storage => storage;

    public bool ReadsLocalFiles => readsLocalFiles;

    public ReuseCache Reuse { get; } = new(objects);

    public static string InputKey(string sha256) => $"{InputsFolder}/{sha256}";

    public static string ClaimKey(string inputKey) => ClaimsFolder + inputKey[InputsFolder.Length..];

    public static string OutputKey(string job, string stage, int shard) => $"{ShardsFolder(job)}/{stage}/{shard}";

    public static string ShardsFolder(string job) => $"shards/{Checked(job)}";

    public static string ColumnsFolder(string job) => $"shards/{job}/columns";

    public static string ResultsFolder(string job) => $"results/{Checked(job)}";

    public static bool IsJobId(string text) =>
        text.Length is > 0 and <= MaxIdLength && text.All(letter => char.IsAsciiHexDigitLower(letter) || letter == '-');

    public void WriteSpec(string job, JobSpec spec)
    {
        var key = SpecKey(job);
        var json = JsonSerializer.SerializeToUtf8Bytes(spec, SpecJson.Default.JobSpec);
        objects.Write(key, json, durable: !readsLocalFiles);
    }

    /// <summary>Notes that a job may have outputs from now on, and says whether that was noted before.</summary>
    public bool MarkStarted(string job)
    {
        var key = $"{ShardsFolder(job)}/started";
        var wasStarted = objects.Find(key) is not null;
        objects.Write(key, []);
        return wasStarted;
    }

    public JobSpec? TryReadSpec(string job) =>
        objects.TryRead(SpecKey(job)) is { } bytes ? StoredJson.Read(bytes, SpecJson.Default.JobSpec, SpecKey(job)) : null;

    public JobSpec ReadSpec(string job) =>
        TryReadSpec(job) ?? throw new InputException($"job {job} is not in the store. Submit it again.");

    /// <summary>Every job, with the time when it was last submitted.</summary>
    public List<(string Id, DateTimeOffset Submitted)> ListJobs() => objects.List(JobsFolder)
        .Select(file => (Id: Path.GetFileNameWithoutExtension(file.Key), Submitted: file.Modified))
        .Where(job => IsJobId(job.Id))
        .ToList();

    public void DeleteJob(string job)
    {
        objects.DeleteFolder(ShardsFolder(job));
        objects.DeleteFolder(ResultsFolder(job));
        objects.Delete(SpecKey(job));
    }

    public TableSource Open(InputRef input)
    {
        if (input.Problem is not null)
        {
            throw new InputException(input.Problem);
        }

        var nameWithoutFolders = input.Name[(input.Name.LastIndexOf('/') + 1)..];
        var parts = input.Parts.Select(part =>
            new TablePart(part.Name, part.Length, () => Open(part)) { Key = part.Sha256 ?? part.Location! });
        return new TableSource(nameWithoutFolders, [.. parts]);
    }

    private static string SpecKey(string job) => $"{JobsFolder}/{Checked(job)}.json";

    private static string Checked(string job) =>
        IsJobId(job) ? job : throw new InputException($"\"{job}\" is not a job id. See 'fasim jobs list'.");

    private Stream Open(InputPart part)
    {
        if (part.Location is null)
        {
            return objects.TryOpen(InputKey(part.Sha256!))
                ?? throw new InputException($"{part.Name} is no longer in the job store. Submit the job again.");
        }

        var location = Location.Parse(part.Location);
        if (!location.IsRemote && !readsLocalFiles)
        {
            throw new InputException(
                $"{part.Name}: a job may not read a silo's own files. "
                + $"Submit the file itself, or an {StoreKinds.Schemes} location.");
        }

        return location.Open(storage, part.Length, part.Version!);
    }
}
