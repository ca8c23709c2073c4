using System.Diagnostics;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Storage;

namespace Fasim.Grains.Coordination;

/// <summary>Keeps a job's status durable, and keeps the job running through the loss of any silo.</summary>
/// <remarks>
/// The status is saved every few seconds, not for each shard. After a crash the shards since then are handed out again, and the
/// workers find their outputs in the store. If the grain is ever active twice, the one whose save is refused steps down.
/// </remarks>
[Reentrant, GrainType("coordinator")]
internal sealed class CoordinatorGrain(
    [PersistentState(CoordinatorGrain.StateName)] IPersistentState<JobStatus> saved,
    JobStore store,
    EngineOptions options,
    IClusterMembershipService membership,
    ILogger<CoordinatorGrain> logger) : Grain, ICoordinatorGrain, IRemindable, IDisposable
{
    public const string StateName = "job";
    public static readonly TimeSpan RevivalPeriod = TimeSpan.FromSeconds(10);
    private const string RevivalReminder = "revive";
    private static readonly TimeSpan RefreshPeriod = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan SavePeriod = TimeSpan.FromSeconds(2);

    // Keeps Orleans from collecting the grain of a running job as idle. It is renewed at every save.
    private static readonly TimeSpan KeepAlive = TimeSpan.FromHours(1);

    // Submitting, cleaning up and forgetting span several turns, and must not interleave.
    private readonly SemaphoreSlim _lifecycle = new(1);
    private CancellationTokenSource _stop = new();
    private TaskCompletionSource _ended = new();
    private Task _driving = Task.CompletedTask;
    private JobStatus? _status;
    private JobRun? _run;
    private bool _deactivating;

    private string Id => this.GetPrimaryKeyString();

    private JobStatus? Status => _run?.Snapshot() ?? _status;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _status = saved.RecordExists ? saved.State : null;
        if (_status?.Phase == JobPhase.Running)
        {
            Start(resumed: true);
        }

        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _deactivating = true;
        return _stop.CancelAsync();
    }

    public Task<JobStatus> SubmitAsync() => ExclusivelyAsync(async () =>
    {
        if (_status?.Phase is JobPhase.Running or JobPhase.Done)
        {
            return Status!;
        }

        await _driving;
        var id = Id;
        var spec = await Waiting.OnThread(() => store.ReadSpec(id));
        var kind = options.Catalog.Find(spec.Kind);
        if (!options.Embedded)
        {
            await this.RegisterOrUpdateReminder(RevivalReminder, RevivalPeriod, RevivalPeriod);
        }

        // The store outlives a status that was lost with its Redis server.
        var resumed = await Waiting.OnThread(() => store.MarkStarted(id)) || _status is not null;
        await SaveAsync(JobStatus.JustSubmitted(id, kind));
        Start(resumed);
        return Status!;
    });

    public async Task<JobStatus?> WatchAsync(TimeSpan timeout)
    {
        if (_status?.Phase == JobPhase.Running && timeout > TimeSpan.Zero)
        {
            await _ended.Task.EndsWithinAsync(timeout);
        }

        return Status;
    }

    public async Task<JobStatus?> CancelAsync()
    {
        if (_status?.Phase == JobPhase.Running)
        {
            await _stop.CancelAsync();
            await _ended.Task;
        }

        if (_status?.Phase == JobPhase.Running)
        {
            throw new SiloUnavailableException("The coordinator is moving to another silo.");
        }

        return _status;
    }

    public Task<bool> ForgetAsync() => ExclusivelyAsync(async () =>
    {
        if (_status?.Phase == JobPhase.Running)
        {
            return false;
        }

        await _driving;
        if (_status is not null)
        {
            await saved.ClearStateAsync();
            _status = null;
        }

        var id = Id;
        await Waiting.OnThread(() => store.DeleteJob(id));
        return true;
    });

    /// <summary>Activation has already resumed a running job. For an ended one, this finishes an interrupted clean-up.</summary>
    public Task ReceiveReminder(string reminderName, TickStatus status) => ExclusivelyAsync(async () =>
    {
        var hasEnded = _status?.Phase != JobPhase.Running && _driving.IsCompleted;
        return hasEnded && await CleanUpAsync();
    });

    public void Dispose()
    {
        _stop.Dispose();
        _lifecycle.Dispose();
    }

    private void Start(bool resumed)
    {
        _stop = new CancellationTokenSource();
        _ended = new TaskCompletionSource();
        _status = _status! with { Coordinator = options.SiloName };
        logger.JobStarted(Id, _status.Kind, resumed);
        _driving = DriveAsync(resumed);
    }

    private HashSet<string> ActiveSilos() =>
    [
        .. membership.CurrentSnapshot.Members.Values
            .Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress.ToParsableString()),
    ];

    private async Task DriveAsync(bool resumed)
    {
        var roster = new WorkerRoster(ActiveSilos, silo => WorkerLink.To(GrainFactory.GetGrain<IWorkerGrain>(silo)));
        var run = _run = new JobRun(_status!, resumed, roster, logger, _stop.Token);
        var (phase, cause) = await SuperviseAsync(run, roster);
        var final = run.Snapshot().Ended(phase, cause);
        if (!_deactivating)
        {
            await _stop.CancelAsync();
            var releasing = roster.ReleaseAsync(Id);
            for (var failures = 1; !await TrySaveAsync(final) && !_deactivating; failures++)
            {
                await Task.Delay(Waiting.Backoff(failures));
            }

            _run = null;
            _ended.SetResult();
            await releasing;
        }

        _ended.TrySetResult();
        if (!_deactivating)
        {
            EngineMetrics.JobEnded(final.Kind, phase);
            logger.JobEnded(Id, phase, final.Error);
            DelayDeactivation(TimeSpan.Zero);
            await CleanUpAsync();
        }
    }

    private async Task<(JobPhase Phase, OptionText? Cause)> SuperviseAsync(JobRun run, WorkerRoster roster)
    {
        var saving = Task.CompletedTask;
        var lastSave = Stopwatch.GetTimestamp();
        try
        {
            var running = RunAsync(run);
            do
            {
                roster.Refresh();
                if (saving.IsCompleted && Stopwatch.GetElapsedTime(lastSave) > SavePeriod)
                {
                    DelayDeactivation(KeepAlive);
                    saving = TrySaveAsync(run.Snapshot());
                    lastSave = Stopwatch.GetTimestamp();
                }
            }
            while (!await running.EndsWithinAsync(RefreshPeriod));

            await running;
            return (JobPhase.Done, null);
        }
        catch (OperationCanceledException)
        {
            return (JobPhase.Cancelled, null);
        }
        catch (Exception error)
        {
            return error is JobEndedException ended ? (ended.Phase, ended.Text) : (JobPhase.Failed, error.Message);
        }
        finally
        {
            await saving;
        }
    }

    private async Task RunAsync(JobRun run)
    {
        var id = Id;
        for (var failures = 1; ; failures++)
        {
            try
            {
                var build = (await Waiting.OnThread(() => store.ReadSpec(id))).Build;
                if (build != ProgramVersion.Build)
                {
                    throw new InputException(
                        $"the job was submitted to fasim {build}, and the cluster now runs {ProgramVersion.Build}. "
                        + "Submit it again.");
                }

                break;
            }
            catch (StorageUnavailableException)
            {
                await Task.Delay(Waiting.Backoff(failures), _stop.Token);
            }
        }

        await run.RunAsync();
    }

    private async Task SaveAsync(JobStatus status)
    {
        try
        {
            saved.State = status;
            await saved.WriteStateAsync();
            _status = status;
        }
        catch (InconsistentStateException)
        {
            _deactivating = true;
            DeactivateOnIdle();
            await _stop.CancelAsync();
            throw new SiloUnavailableException("Another coordinator has taken the job over.");
        }
    }

    private async Task<bool> TrySaveAsync(JobStatus status)
    {
        try
        {
            await SaveAsync(status);
            return true;
        }
        catch (Exception error)
        {
            logger.Postponed(error, Id, "save the job's status");

            // An embedded job has no reminder to resume it, and a full disk will stay full, so the client is told at once.
            var givesUp = options.Embedded || error.InnerException is DiskFullException;
            if (givesUp)
            {
                _status = status;
            }

            return givesUp;
        }
    }

    /// <summary>Removes the shard outputs and then the reminder.</summary>
    /// <remarks>A failed job keeps its outputs, so that submitting it again resumes it.</remarks>
    private async Task<bool> CleanUpAsync()
    {
        try
        {
            if (_status is { Phase: not JobPhase.Failed, Id: var id })
            {
                await Waiting.OnThread(() => store.Objects.DeleteFolder(JobStore.ShardsFolder(id)));
            }

            if (!options.Embedded && await this.GetReminder(RevivalReminder) is { } reminder)
            {
                await this.UnregisterReminder(reminder);
            }

            return true;
        }
        catch (Exception error)
        {
            logger.Postponed(error, Id, "remove the job's shards");
            return false;
        }
    }

    private async Task<T> ExclusivelyAsync<T>(Func<Task<T>> action)
    {
        await _lifecycle.WaitAsync();
        try
        {
            return await action();
        }
        finally
        {
            _lifecycle.Release();
        }
    }
}
