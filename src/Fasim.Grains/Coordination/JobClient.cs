using System.Diagnostics;
using Fasim.Core;
using Fasim.Grains.Jobs;
using Fasim.IO.Storage;

namespace Fasim.Grains.Coordination;

/// <summary>Submits, follows and fetches jobs with short calls, which it repeats while silos or storage are away.</summary>
internal sealed class JobClient(IGrainFactory grains, JobStore store)
{
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(10);

    public JobStore Store => store;

    /// <summary>Repeats a call that is safe to repeat until the cluster answers it.</summary>
    public static async Task<T> PersistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var start = Stopwatch.GetTimestamp();
        for (var failures = 1; ; failures++)
        {
            try
            {
                return await call().WaitAsync(cancellation);
            }
            catch (Exception error) when (error.GetBaseException() is InputException cause)
            {
                throw error as InputException ?? cause;
            }
            catch (Exception error) when (error is OrleansException or TimeoutException or StorageUnavailableException or ObjectDisposedException
                || (error is OperationCanceledException && !cancellation.IsCancellationRequested))
            {
                if (Stopwatch.GetElapsedTime(start) > LongestSilence)
                {
                    throw new TimeoutException($"the cluster has not answered for {LongestSilence.TotalMinutes} minutes. Its jobs carry on when it is back; see 'fasim jobs list'.", error);
                }

                await Task.Delay(Waiting.Backoff(Math.Min(failures, 4)), cancellation);
            }
        }
    }

    /// <summary>Stores a job under its fingerprint and starts it, so that the same job submitted twice is computed once.</summary>
    public async Task<JobStatus> SubmitAsync(JobSpec spec, CancellationToken cancellation)
    {
        var id = spec.Fingerprint();
        await OnStoreAsync(() => store.WriteSpec(id, spec), cancellation);
        return await StartAsync(id, cancellation);
    }

    /// <summary>Starts a job whose specification is stored.</summary>
    public Task<JobStatus> StartAsync(string id, CancellationToken cancellation) => PersistAsync(() => Job(id).SubmitAsync(), cancellation);

    public Task<JobStatus?> FindAsync(string id, CancellationToken cancellation) => PersistAsync(() => Job(id).WatchAsync(TimeSpan.Zero), cancellation);

    /// <summary>Waits until the job has ended, in any way. Cancelling the wait leaves the job running.</summary>
    public async Task<JobStatus> WaitAsync(string id, Action<JobStatus>? progress, CancellationToken cancellation)
    {
        while (true)
        {
            var status = await PersistAsync(() => Job(id).WatchAsync(ProgressPeriod), cancellation) ?? throw Unknown(id);
            if (status.Phase != JobPhase.Running)
            {
                return status;
            }

            progress?.Invoke(status);
        }
    }

    public async Task<JobStatus> CancelAsync(string id, CancellationToken cancellation) =>
        await PersistAsync(() => Job(id).CancelAsync(), cancellation) ?? throw Unknown(id);

    public Task<bool> ForgetAsync(string id, CancellationToken cancellation) => PersistAsync(() => Job(id).ForgetAsync(), cancellation);

    /// <summary>Every job, the newest first.</summary>
    public async Task<List<JobStatus>> ListAsync(CancellationToken cancellation)
    {
        var found = new List<JobStatus>();
        foreach (var batch in (await OnStoreAsync(store.ListJobs, cancellation)).Chunk(32))
        {
            found.AddRange((await Task.WhenAll(batch.Select(job => FindAsync(job.Id, cancellation)))).OfType<JobStatus>());
        }

        return [.. found.OrderByDescending(status => status.Submitted)];
    }

    /// <summary>Copies the results of a job that is done into a folder. If they are damaged, the job is forgotten, so that it can be computed again.</summary>
    public async Task PublishAsync(JobStatus status, ResultFolder folder, CancellationToken cancellation)
    {
        try
        {
            await OnStoreAsync(() => new JobResults(store, status).Publish(folder, cancellation), cancellation);
        }
        catch (DamagedFileException error)
        {
            await ForgetAsync(status.Id, cancellation);
            throw new IOException($"{error.Message} Run the same command to compute it again.", error);
        }
    }

    public Task<byte[]> ReadResultAsync(JobStatus status, string name, CancellationToken cancellation) =>
        OnStoreAsync(() => new JobResults(store, status).Read(name), cancellation);

    public static InputException Unknown(string id) => new($"there is no job \"{id}\". See 'fasim jobs list'.");

    private static Task<T> OnStoreAsync<T>(Func<T> work, CancellationToken cancellation) => PersistAsync(() => Waiting.OnThread(work), cancellation);

    private static Task<bool> OnStoreAsync(Action work, CancellationToken cancellation) => OnStoreAsync(
        () =>
        {
            work();
            return true;
        },
        cancellation);

    private ICoordinatorGrain Job(string id) => JobStore.IsJobId(id) ? grains.GetGrain<ICoordinatorGrain>(id) : throw Unknown(id);
}
