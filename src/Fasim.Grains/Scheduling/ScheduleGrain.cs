using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Fasim.Grains.Scheduling;

/// <summary>One schedule. Its key is the schedule's name, and every call may be repeated.</summary>
[Alias("fasim.schedule")]
internal interface IScheduleGrain : IGrainWithStringKey
{
    Task<ScheduleStatus> AddAsync(Schedule schedule);

    [ResponseTimeout("00:00:05")]
    Task<ScheduleStatus?> DescribeAsync();

    /// <summary>Starts a firing now, unless one is running or the firing with this number has already started.</summary>
    Task<ScheduleStatus?> RunAsync(int number);

    /// <summary>Starts or resumes whatever is due, and sets the reminder for what is not.</summary>
    Task WakeAsync();

    /// <summary>Deletes the schedule and cancels its running job, and leaves its results.</summary>
    Task RemoveAsync();
}

/// <summary>The clock that schedules read.</summary>
internal sealed record ScheduleClock(TimeProvider Time);

/// <summary>Fires a schedule: never twice for one time, never two at once, and once for all the times missed.</summary>
/// <remarks>
/// The saved state alone decides. One save both begins a firing and moves the next time past the present. The reminder only
/// wakes the grain: at the next time, and from then on every few seconds until the firing has ended.
/// </remarks>
[GrainType("schedule")]
internal sealed class ScheduleGrain(
    [PersistentState("schedule")] IPersistentState<ScheduleStatus> saved,
    FiringSteps steps,
    JobStore store,
    ScheduleClock clock,
    ILogger<ScheduleGrain> logger) : Grain, IScheduleGrain, IRemindable, IDisposable
{
    private const string Reminder = "fire";
    private static readonly TimeSpan MaxSleep = TimeSpan.FromDays(1);

    // Added to a reminder's due time: a tick that came a moment early would leave the firing to the next one.
    private static readonly TimeSpan ReminderMargin = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _stop = new();

    // It runs outside the grain's calls, and no call saves until it has ended.
    private Task _firing = Task.CompletedTask;
    private ScheduleStatus? _status;

    private string Name => this.GetPrimaryKeyString();

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _status = saved.RecordExists ? saved.State : null;
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        _stop.CancelAsync();

    public async Task<ScheduleStatus> AddAsync(Schedule schedule)
    {
        if (_status is not null)
        {
            if (!_status.Schedule.IsSameAs(schedule))
            {
                throw new InputException(
                    $"there is already a schedule named \"{Name}\". Remove it first, or choose another name.");
            }

            return _status;
        }

        var next = new Timetable(schedule.Cron, schedule.TimeZone).After(clock.Time.GetUtcNow())
            ?? throw new InputException($"{Opt.Cron.Quoted(schedule.Cron)} never fires. Check its day and month.");
        var marker = ScheduleClient.MarkerKey(Name);
        await Waiting.OnThread(() =>
        {
            steps.Validate(schedule);
            store.Objects.Write(marker, [], durable: true);
        });

        // A reminder without a schedule removes itself; a schedule without a reminder would never fire.
        await RemindAtAsync(next);
        await SaveAsync(_ => new ScheduleStatus(StoredJson.Format, schedule, next, Running: null, Last: null));
        return _status!;
    }

    public Task<ScheduleStatus?> DescribeAsync() => Task.FromResult(_status);

    public async Task<ScheduleStatus?> RunAsync(int number)
    {
        if (_status is { Running: null } && (_status.Last?.Number ?? 0) < number)
        {
            await _firing;
            await RemindAtAsync(clock.Time.GetUtcNow());
            await BeginAsync();
        }

        await WakeAsync();
        return _status;
    }

    public async Task WakeAsync()
    {
        if (!_firing.IsCompleted)
        {
            return;
        }

        if (_status is { Running: null } && _status.Next <= clock.Time.GetUtcNow())
        {
            await BeginAsync();
        }

        var wakeAt = _status?.Running is null ? _status?.Next : clock.Time.GetUtcNow() + CoordinatorGrain.RevivalPeriod;
        await RemindAtAsync(wakeAt);
        if (_status?.Running is { } firing)
        {
            _firing = FireAsync(_status.Schedule, firing);
        }
    }

    public async Task RemoveAsync()
    {
        await _stop.CancelAsync();
        DeactivateOnIdle();
        await _firing;
        if (_status?.Running?.Job is { } job)
        {
            await GrainFactory.GetGrain<ICoordinatorGrain>(job).CancelAsync();
        }

        if (_status is not null)
        {
            await saved.ClearStateAsync();
            _status = null;
        }

        var marker = ScheduleClient.MarkerKey(Name);
        await Waiting.OnThread(() => store.Objects.Delete(marker));
        await RemindAtAsync(time: null);
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => WakeAsync();

    public void Dispose() => _stop.Dispose();

    private Task BeginAsync() => SaveAsync(status =>
    {
        var timetable = new Timetable(status.Schedule.Cron, status.Schedule.TimeZone);
        var now = clock.Time.GetUtcNow();
        var number = (status.Last?.Number ?? 0) + 1;
        var started = timetable.ToLocalTime(now);
        var firing = new Firing(number, started, Job: null, JobPhase.Running, PartlyFailed: false, Error: null, Finished: null);
        var next = status.Next <= now ? timetable.After(now) : status.Next;
        return status with { Running = firing, Next = next };
    });

    private async Task FireAsync(Schedule schedule, Firing firing)
    {
        var stopping = _stop.Token;
        try
        {
            try
            {
                firing = firing with { Job = await steps.PrepareAsync(schedule, firing, stopping) };
                await SaveAsync(status => status with { Running = firing });
                var job = await steps.CompleteAsync(schedule, firing, stopping);
                firing = firing with { Phase = job.Phase, PartlyFailed = job.Effects.PartlyFailed, Error = job.Error };
            }
            catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
            {
                var phase = error is InputException ? JobPhase.BadInput : JobPhase.Failed;
                firing = firing with { Phase = phase, Error = Secrets.Redact(error.Message) };
            }

            await SaveAsync(status => status with { Running = null, Last = firing with { Finished = clock.Time.GetUtcNow() } });
            logger.FiringEnded(schedule.Name, firing.Number, firing.Phase, firing.Error);
            await RemindAtAsync(_status!.Next);
        }
        catch (Exception error)
        {
            // The firing is still in the saved state, and the reminder brings it back.
            if (!stopping.IsCancellationRequested)
            {
                logger.Postponed(error, schedule.Name, "finish the schedule's firing");
            }
        }
    }

    private async Task SaveAsync(Func<ScheduleStatus, ScheduleStatus> change)
    {
        try
        {
            saved.State = change(_status!);
            await saved.WriteStateAsync();
            _status = saved.State;
        }
        catch (InconsistentStateException)
        {
            DeactivateOnIdle();
            throw new SiloUnavailableException("Another silo has taken the schedule over.");
        }
    }

    private async Task RemindAtAsync(DateTimeOffset? time)
    {
        if (time - clock.Time.GetUtcNow() is { } wait)
        {
            var due = Math.Clamp(wait.Ticks, 0, MaxSleep.Ticks) + ReminderMargin.Ticks;
            await this.RegisterOrUpdateReminder(Reminder, TimeSpan.FromTicks(due), CoordinatorGrain.RevivalPeriod);
        }
        else if (await this.GetReminder(Reminder) is { } reminder)
        {
            await this.UnregisterReminder(reminder);
        }
    }
}
