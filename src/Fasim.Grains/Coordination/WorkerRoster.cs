using System.Diagnostics;
using Fasim.Grains.Store;

namespace Fasim.Grains.Coordination;

/// <summary>The workers that one job can use, and how much of its work each has.</summary>
/// <remarks>Used only within the coordinator's turns.</remarks>
/// <param name="activeSilos">Lists the silos that are members now.</param>
/// <param name="reach">Gives the way to one of them.</param>
internal sealed class WorkerRoster(Func<HashSet<string>> activeSilos, Func<string, WorkerLink> reach)
{
    private static readonly TimeSpan MinSuspension = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReleaseTimeout = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, Worker> _workers = [];
    private TaskCompletionSource _changed = new();
    private long _tooLittleMemory = -1;

    /// <summary>Completes when a worker may have come free.</summary>
    public Task Changed => _changed.Task;

    public int Threads { get; private set; }

    private IEnumerable<Worker> Usable
    {
        get
        {
            var active = _workers.Values.Where(worker => worker.Threads > 0);
            var large = active.Where(worker => worker.Memory > _tooLittleMemory);
            return large.Any() ? large : active;
        }
    }

    /// <summary>Follows the cluster's membership, and asks new and suspended workers what they can take.</summary>
    public void Refresh()
    {
        var active = activeSilos();
        foreach (var gone in _workers.Keys.Where(silo => !active.Contains(silo)).ToList())
        {
            Suspend(_workers[gone]);
            _workers.Remove(gone);
        }

        foreach (var silo in active)
        {
            if (!_workers.TryGetValue(silo, out var worker))
            {
                worker = _workers[silo] = new Worker(reach(silo));
            }

            if (worker.Threads == 0 && worker.Inquiry.IsCompleted && Stopwatch.GetElapsedTime(worker.SuspendedAt) > MinSuspension)
            {
                worker.Inquiry = InquireAsync(silo, worker);
            }
        }

        Signal();
    }

    /// <summary>Whether some worker has fewer than <paramref name="depth"/> assignments for each of its threads.</summary>
    public bool HasRoom(int depth) => Usable.Any(worker => worker.Assigned < depth * worker.Threads);

    /// <summary>The worker with the least of this job's work, and then of other jobs'.</summary>
    /// <param name="avoid">A worker to pick only if there is no other.</param>
    public Worker? Pick(Worker? avoid) =>
        Usable.MinBy(worker => (worker == avoid, (double)worker.Assigned / worker.Threads, worker.Load));

    public bool HasMoreMemoryThan(Worker worker) => Usable.Any(other => other.Memory > worker.Memory);

    /// <summary>Gives no more shards to workers with this one's memory or less, while there are others.</summary>
    public void AvoidUpTo(Worker worker) => _tooLittleMemory = Math.Max(_tooLittleMemory, worker.Memory);

    /// <summary>Gives a worker nothing more until it has answered a new inquiry.</summary>
    public void Suspend(Worker worker)
    {
        Threads -= worker.Threads;
        worker.Threads = 0;
        worker.SuspendedAt = Stopwatch.GetTimestamp();
    }

    public void Signal()
    {
        var changed = _changed;
        _changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        changed.SetResult();
    }

    /// <summary>Tells every worker to drop the job. One that does not hear it drops the job when it has been idle.</summary>
    public Task ReleaseAsync(string job)
    {
        var releases = _workers.Values.Select(worker => worker.Link.ReleaseAsync(job)).ToList();
        return Task.WhenAll(releases).EndsWithinAsync(ReleaseTimeout);
    }

    private async Task InquireAsync(string silo, Worker worker)
    {
        try
        {
            var info = await worker.Link.DescribeAsync();
            if (info.Build == ProgramVersion.Build && info.Threads > 0 && _workers.GetValueOrDefault(silo) == worker)
            {
                worker.Threads = info.Threads;
                worker.Memory = info.Memory.Limit;

                // The random part spreads jobs that start together over silos that look equally free.
                worker.Load = (info.Assignments + Random.Shared.NextDouble()) / info.Threads;
                Threads += info.Threads;
                Signal();
                return;
            }
        }
        catch (Exception)
        {
            // The silo is starting, leaving or dead; the next refresh finds out which.
        }

        Suspend(worker);
    }

    internal sealed class Worker(WorkerLink link)
    {
        public WorkerLink Link => link;

        /// <summary>0 while it is not to be used.</summary>
        public int Threads { get; set; }

        public long Memory { get; set; }

        public int Assigned { get; set; }

        /// <summary>The assignments of all jobs for each thread, at the last inquiry.</summary>
        public double Load { get; set; }

        public long SuspendedAt { get; set; }

        public Task Inquiry { get; set; } = Task.CompletedTask;
    }
}
