using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs.Records;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace Fasim.Grains.Scheduling;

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

    private readonly SemaphoreSlim _saving = new(1);

    // It runs outside the grain's calls.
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
                    $"there is already a schedule named \"{Name}\". Update it, or choose another name.");
            }

            return _status;
        }

        var next = NextOf(schedule);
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

    public async Task<ScheduleStatus?> UpdateAsync(Schedule schedule, bool paused)
    {
        if (_status is null)
        {
            return null;
        }

        var old = _status.Schedule;
        if (schedule.Out != old.Out || !schedule.Inputs.SequenceEqual(old.Inputs))
        {
            await Waiting.OnThread(() => steps.Validate(schedule));
        }

        // A time that is already due stays so. Times that passed during a pause are not made up.
        var next = NextOf(schedule);
        var keepsNext = !_status.Paused && (schedule.Cron, schedule.TimeZone) == (old.Cron, old.TimeZone);
        await RemindAtAsync(clock.Time.GetUtcNow() + CoordinatorGrain.RevivalPeriod);
        await SaveAsync(status =>
            status with { Schedule = schedule, Paused = paused, Next = paused ? null : keepsNext ? status.Next : next });
        await WakeAsync();
        return _status;
    }

    public async Task<string?> HistoryAsync()
    {
        if (_status is null)
        {
            return null;
        }

        // The folder of a vintage is entered by its own firing, which knows that it is one.
        var replayed = _status.Running is { Vintage: not null } running ? running.FolderName() : null;
        var (history, complaint) = await steps.RecordAsync(_status.Schedule, failure: null, replayed, _stop.Token);
        var json = history.ToJson();
        json["warning"] = complaint;
        return json.ToJsonString();
    }

    public async Task<Vintage[]?> FindVintagesAsync(string[] locations) =>
        _status?.Schedule is { } schedule ? await steps.FindVintagesAsync(schedule, locations, _stop.Token) : null;

    public async Task<ScheduleStatus?> RunAsync(int number, Vintage? vintage)
    {
        if (_status is { Running: null } && (_status.Last?.Number ?? 0) < number)
        {
            await _firing;
            await RemindAtAsync(clock.Time.GetUtcNow());
            await BeginAsync(vintage);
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
            await BeginAsync(vintage: null);
        }

        var wakeAt = _status?.Running is null ? _status?.Next : clock.Time.GetUtcNow() + CoordinatorGrain.RevivalPeriod;
        await RemindAtAsync(wakeAt);
        if (_status?.Running is not null)
        {
            _firing = FireAsync(_status);
        }
    }

    public async Task RemoveAsync()
    {
        await _stop.CancelAsync();
        DeactivateOnIdle();
        await _firing;
        if (_status?.Running?.Job is { } job)
        {
            await steps.CancelAsync(Name, job);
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

    public void Dispose()
    {
        _stop.Dispose();
        _saving.Dispose();
    }

    private DateTimeOffset NextOf(Schedule schedule) =>
        new Timetable(schedule.Cron, schedule.TimeZone).After(clock.Time.GetUtcNow())
        ?? throw new InputException($"{Opt.Cron.Quoted(schedule.Cron)} never fires. Check its day and month.");

    private Task BeginAsync(Vintage? vintage) => SaveAsync(status =>
    {
        var timetable = new Timetable(status.Schedule.Cron, status.Schedule.TimeZone);
        var now = clock.Time.GetUtcNow();
        var number = (status.Last?.Number ?? 0) + 1;

        // Each firing's folder needs a second of its own.
        var earliest = status.Last is { Vintage: null } last ? DatedFolder.At(last.Started).Made.AddSeconds(1) : now;
        var started = vintage?.Day ?? timetable.ToLocalTime(earliest > now ? earliest : now);
        var firing = new Firing(
            number, started, Job: null, JobPhase.Running, PartlyFailed: false, Error: null, Finished: null, Vintage: vintage);
        var next = vintage is null && status.Next <= now ? timetable.After(now) : status.Next;
        return status with { Running = firing, Next = next };
    });

    private async Task FireAsync(ScheduleStatus before)
    {
        var stopping = _stop.Token;
        try
        {
            var run = new FiringRun(steps, before, logger);
            await run.RunAsync(firing => SaveAsync(status => status with { Running = firing }), stopping);
            var ended = run.Firing with { Finished = clock.Time.GetUtcNow() };
            await SaveAsync(status => status with { Running = null, Last = ended, Published = run.Published });
            logger.FiringEnded(before.Schedule.Name, ended.Number, ended.Phase, ended.Error);
            await RemindAtAsync(_status!.Next);
        }
        catch (Exception error)
        {
            // The firing is still in the saved state, and the reminder brings it back.
            if (!stopping.IsCancellationRequested)
            {
                logger.Postponed(error, before.Schedule.Name, "finish the schedule's firing");
            }
        }
    }

    private async Task SaveAsync(Func<ScheduleStatus, ScheduleStatus> change)
    {
        await _saving.WaitAsync();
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
        finally
        {
            _saving.Release();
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
