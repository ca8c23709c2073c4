using Fasim.IO.Storage;

namespace Fasim.Grains.Store;

/// <summary>Removes what outlives jobs: uploaded inputs and the reuse cache.</summary>
internal static class StoreSweep
{
    /// <summary>How long a submission may take: inputs are uploaded before the job that names them is stored.</summary>
    public static readonly TimeSpan SubmissionGrace = TimeSpan.FromHours(1);

    /// <summary>Deletes cache entries, and inputs that no job names, written before a time; returns the bytes freed.</summary>
    public static long Run(JobStore store, DateTimeOffset before, CancellationToken cancellation)
    {
        var settled = DateTimeOffset.UtcNow - SubmissionGrace;
        var inputs = store.Objects.List(JobStore.InputsFolder)
            .Where(
                input => input.Modified < settled || !input.Key.Contains(PendingFile.TemporaryPrefix, StringComparison.Ordinal))
            .ToList();
        var keysInUse = store.ListJobs().SelectMany(job => UploadsOf(store, job.Id)).ToHashSet();

        // These are lazy, so each claim is read just before its input would be deleted.
        var unusedInputs = inputs.Where(input => !keysInUse.Contains(input.Key) && !IsClaimed(JobStore.ClaimKey(input.Key)));
        var oldClaims = store.Objects.List(JobStore.ClaimsFolder).Where(claim => !IsClaimed(claim.Key));
        var cacheEntries = store.Objects.List(ReuseCache.Folder);
        var freed = 0L;
        foreach (var file in unusedInputs.Concat(oldClaims).Concat(cacheEntries).Where(file => file.Modified < before))
        {
            cancellation.ThrowIfCancellationRequested();
            store.Objects.Delete(file.Key);
            freed += file.Length;
        }

        Array.ForEach([JobStore.ClaimsFolder, ReuseCache.Folder], store.Objects.DeleteEmptyFolders);
        return freed;

        bool IsClaimed(string claim) => store.Objects.Find(claim)?.Modified >= settled;
    }

    /// <summary>Removes the claims on a job's inputs, unless another submission has renewed them since.</summary>
    public static void ReleaseClaims(JobStore store, string job, DateTimeOffset submitted) => UploadsOf(store, job)
        .Select(JobStore.ClaimKey)
        .Where(claim => store.Objects.Find(claim)?.Modified <= submitted)
        .ToList()
        .ForEach(store.Objects.Delete);

    private static IEnumerable<string> UploadsOf(JobStore store, string job) => (store.TryReadSpec(job)?.Inputs ?? [])
        .SelectMany(input => input.Parts)
        .Where(part => part.Location is null)
        .Select(part => JobStore.InputKey(part.Sha256!));
}
