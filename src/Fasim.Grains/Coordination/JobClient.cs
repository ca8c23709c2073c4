using System.Diagnostics;
using Fasim.Grains.Store;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Orleans.Serialization;

namespace Fasim.Grains.Coordination;

/// <summary>Submits, follows and fetches jobs with short calls, which it repeats while silos or storage are down.</summary>
internal sealed class JobClient(IGrainFactory grains, JobStore store)
{
    // The pause between retries stops growing after this many failures, at about 0.8 s.
    private const int MaxBackoffSteps = 4;
    private const int ListBatchSize = 32;
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxSilence = TimeSpan.FromMinutes(10);

    public ResultClient Results => new(store, ForgetAsync);

    public static Task OnStoreAsync(Action work, CancellationToken cancellation) =>
        WithRetriesAsync(() => Waiting.OnThread(work), cancellation);

    /// <summary>Makes blocking storage calls, and makes them again after an outage.</summary>
    public static Task<T> OnStoreAsync<T>(Func<T> work, CancellationToken cancellation) =>
        WithRetriesAsync(() => Waiting.OnThread(work), cancellation);

    public static async Task<T> WithRetriesAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        Task<T> last = null!;
        await WithRetriesAsync(() => (Task)(last = call()), cancellation);
        return await last;
    }

    /// <summary>Repeats a call that is safe to repeat until the cluster answers it.</summary>
    public static async Task WithRetriesAsync(Func<Task> call, CancellationToken cancellation)
    {
        var start = Stopwatch.GetTimestamp();
        for (var failures = 1; ; failures++)
        {
            try
            {
                await call().WaitAsync(cancellation);
                return;
            }
            catch (Exception error) when (error is not InputException && LastingCause(error.InnerException) is { } cause)
            {
                throw cause;
            }
            catch (Exception error) when (IsTransient(error) && !cancellation.IsCancellationRequested)
            {
                if (Stopwatch.GetElapsedTime(start) > MaxSilence)
                {
                    var cause = error is StorageUnavailableException ? $" {error.Message}" : "";
                    throw new TimeoutException(
                        $"there has been no answer for {MaxSilence.TotalMinutes} minutes.{cause} "
                        + "A cluster's jobs carry on when it is back; see 'fasim cluster status'.",
                        error);
                }

                await Task.Delay(Waiting.Backoff(Math.Min(failures, MaxBackoffSteps)), cancellation);
            }
        }
    }

    /// <summary>Stores a job under its fingerprint and starts it, so that a job submitted twice is computed once.</summary>
    public async Task<JobStatus> SubmitAsync(JobSpec spec, CancellationToken cancellation)
    {
        var id = spec.Fingerprint();
        await OnStoreAsync(() => store.WriteSpec(id, spec), cancellation);
        return await StartAsync(id, cancellation);
    }

    /// <summary>Starts a job whose specification is stored.</summary>
    public Task<JobStatus> StartAsync(string id, CancellationToken cancellation) =>
        WithRetriesAsync(() => Job(id).SubmitAsync(), cancellation);

    public Task<JobStatus?> FindAsync(string id, CancellationToken cancellation) =>
        WithRetriesAsync(() => Job(id).WatchAsync(TimeSpan.Zero), cancellation);

    public async Task<JobStatus> GetAsync(string id, CancellationToken cancellation) =>
        await FindAsync(id, cancellation) ?? throw Unknown(id);

    /// <summary>Waits until the job has ended, in any way. Cancelling the wait leaves the job running.</summary>
    public async Task<JobStatus> WaitAsync(string id, Action<JobStatus>? progress, CancellationToken cancellation)
    {
        while (true)
        {
            var status = await WithRetriesAsync(() => Job(id).WatchAsync(ProgressPeriod), cancellation)
                ?? await RestartAsync(id, cancellation);
            if (status.Phase != JobPhase.Running)
            {
                return status;
            }

            progress?.Invoke(status);
        }
    }

    public async Task<JobStatus> CancelAsync(string id, CancellationToken cancellation) =>
        await WithRetriesAsync(() => Job(id).CancelAsync(), cancellation) ?? throw Unknown(id);

    public Task<bool> ForgetAsync(string id, CancellationToken cancellation) =>
        WithRetriesAsync(() => Job(id).ForgetAsync(), cancellation);

    /// <summary>Every job, the newest first.</summary>
    public async Task<List<JobStatus>> ListAsync(CancellationToken cancellation)
    {
        var found = new List<JobStatus>();
        var jobs = await OnStoreAsync(store.ListJobs, cancellation);
        foreach (var batch in jobs.Chunk(ListBatchSize))
        {
            var statuses = await Task.WhenAll(batch.Select(job => FindAsync(job.Id, cancellation)));
            found.AddRange(statuses.OfType<JobStatus>());
        }

        return [.. found.OrderByDescending(status => status.Submitted)];
    }

    /// <summary>Removes the jobs that ended before a time, then unused inputs and cache entries as old.</summary>
    public async Task<(int Jobs, long Bytes)> PruneAsync(DateTimeOffset before, CancellationToken cancellation)
    {
        var removed = 0;
        foreach (var (id, stored) in await OnStoreAsync(store.ListJobs, cancellation))
        {
            // A job without a status is being submitted, or its submitter died just then.
            var status = await FindAsync(id, cancellation);
            var ended = status is null ? stored + StoreSweep.SubmissionGrace : status.Finished;
            if (ended < before)
            {
                await OnStoreAsync(() => StoreSweep.ReleaseClaims(store, id, stored), cancellation);
                removed += await ForgetAsync(id, cancellation) ? 1 : 0;
            }
        }

        var freedBytes = await OnStoreAsync(() => StoreSweep.Run(store, before, cancellation), cancellation);
        return (removed, freedBytes);
    }

    private static InputException Unknown(string id) => new($"there is no job \"{id}\". See 'fasim jobs list'.");

    /// <summary>A cause that waiting does not remove.</summary>
    private static Exception? LastingCause(Exception? error) =>
        error is null or InputException or DiskFullException ? error : LastingCause(error.InnerException);

    // What a storage provider throws on a silo arrives as its own type, or as Orleans' stand-in for an unknown one.
    private static bool IsTransient(Exception error) =>
        error is OrleansException or TimeoutException or OperationCanceledException or ObjectDisposedException
        || error is StorageUnavailableException or AggregateException or UnavailableExceptionFallbackException
        || StoreKinds.IsServiceError(error);

    /// <summary>A job that only the store still knows has lost its status, as when Redis loses its data.</summary>
    private async Task<JobStatus> RestartAsync(string id, CancellationToken cancellation) =>
        await OnStoreAsync(() => store.TryReadSpec(id), cancellation) is null
            ? throw Unknown(id)
            : await StartAsync(id, cancellation);

    private ICoordinatorGrain Job(string id) =>
        JobStore.IsJobId(id) ? grains.GetGrain<ICoordinatorGrain>(id) : throw Unknown(id);
}
