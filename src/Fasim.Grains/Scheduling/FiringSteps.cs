using System.Collections.Concurrent;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Locations;
using Fasim.Jobs.Records;

namespace Fasim.Grains.Scheduling;

/// <summary>What a firing does. Each step may be repeated after a crash without doing anything twice.</summary>
internal sealed class FiringSteps(IGrainFactory grains, JobStore store, EngineOptions options, FolderAllowList allowed)
{
    public const string LatestFolder = "latest";

    private readonly JobClient _jobs = new(grains, store);

    // A request for the history may meet a firing that is writing the record.
    private readonly ConcurrentDictionary<string, Lock> _records = new();

    /// <summary>Throws if this silo may not or cannot run the schedule.</summary>
    public void Validate(Schedule schedule) => Validate(schedule, LatestFolder);

    private void Validate(Schedule schedule, string folder)
    {
        foreach (var input in schedule.Inputs)
        {
            if (input == TableFinder.StandardInput)
            {
                throw new InputException("a schedule cannot read standard input. Give files or folders.");
            }

            allowed.RequireRead(Location.Parse(input));
        }

        Folder(schedule, folder).Check(options.Catalog.Find(schedule.Kind).Plan.ResultFiles, CancellationToken.None);
    }

    /// <summary>Lists the inputs and stores the job, unless the firing has one that this build can run.</summary>
    public Task<Firing> PrepareAsync(ScheduleStatus status, Firing firing, CancellationToken cancellation) =>
        JobClient.OnStoreAsync(() => Prepare(status, firing, cancellation), cancellation);

    /// <summary>Runs the firing's job to its end, and writes its dated folder if it has results.</summary>
    public async Task<JobStatus> RunAsync(Schedule schedule, Firing firing, CancellationToken cancellation)
    {
        await _jobs.StartAsync(firing.Job!, cancellation);
        var job = await _jobs.WaitAsync(firing.Job!, progress: null, cancellation);
        if (job.Phase == JobPhase.Done && !firing.Skipped)
        {
            await _jobs.Results.PublishAsync(job, Folder(schedule, firing.FolderName()), cancellation);
        }

        return job;
    }

    /// <summary>
    /// Brings the record and the newest results up to date, and removes old folders. An edited file stops only its own part.
    /// </summary>
    public async Task FollowUpAsync(Schedule schedule, Firing firing, JobStatus job, CancellationToken cancellation)
    {
        string? complaint;
        try
        {
            var replayed = firing.Vintage is null ? null : firing.FolderName();
            (var history, complaint) = await RecordAsync(schedule, failure: null, replayed, cancellation);
            await RemoveOldAsync(schedule, history.Ledger, cancellation);
        }
        catch (InputException error)
        {
            complaint = error.Message;
        }

        if (firing.Vintage is null)
        {
            await _jobs.Results.PublishAsync(job, Folder(schedule, LatestFolder), cancellation);
        }

        if (complaint is not null)
        {
            throw new InputException(complaint);
        }
    }

    /// <inheritdoc cref="ScheduleRecord.Update"/>
    public Task<(History History, string? Complaint)> RecordAsync(
        Schedule schedule, LedgerFiring? failure, string? replayed, CancellationToken cancellation) =>
        JobClient.OnStoreAsync(
            () =>
            {
                if (!options.Catalog.Find(schedule.Kind).HasRecord)
                {
                    return (new History(schedule.Name, Ledger.Empty), null);
                }

                var output = Location.Parse(schedule.Out);
                allowed.RequireWrite(output);
                lock (_records.GetOrAdd(schedule.Out, _ => new()))
                {
                    return new ScheduleRecord(output, store.Storage).Update(schedule.Name, failure, replayed, cancellation);
                }
            },
            cancellation);

    /// <summary>
    /// The vintages in some folders or patterns, oldest first. None takes the place of a live firing at midnight.
    /// </summary>
    public async Task<Vintage[]> FindVintagesAsync(Schedule schedule, string[] locations, CancellationToken cancellation)
    {
        var vintages = await Waiting.OnThread(() =>
        {
            var onlyPanel = Find(schedule, schedule.Inputs) is [{ Problem: null } only] ? only.Name : null;
            return Vintages.Of(Find(schedule, locations), onlyPanel, new(schedule.Cron, schedule.TimeZone));
        });
        var (history, _) = await RecordAsync(schedule, failure: null, replayed: null, cancellation);
        var live = history.Ledger.Firings.Where(firing => firing is { IsReplay: false, Error: null });
        return [.. vintages.ExceptBy(live.Select(firing => firing.Made), vintage => vintage.Day)];
    }

    /// <summary>Cancels a firing's job, unless an earlier release made it, whose jobs others may share.</summary>
    public async Task CancelAsync(string schedule, string job)
    {
        if (await OwnsAsync(schedule, job, CancellationToken.None))
        {
            await grains.GetGrain<ICoordinatorGrain>(job).CancelAsync();
        }
    }

    private Firing Prepare(ScheduleStatus status, Firing firing, CancellationToken cancellation)
    {
        if (firing.Job is not null && store.TryReadSpec(firing.Job)?.Build == ProgramVersion.Build)
        {
            return firing;
        }

        var schedule = status.Schedule;
        Validate(schedule, firing.FolderName());
        List<FoundTable> tables = firing.Vintage is { } vintage
            ? [.. vintage.Inputs.Zip(vintage.Names, (input, name) => Find(schedule, [input])[0] with { Name = name })]
            : Find(schedule, schedule.Inputs);
        var inputs = JobInputs.Stage(store, tables, tolerant: true, cancellation);
        var spec = new JobSpec(schedule.Kind, schedule.Options, inputs, ProgramVersion.Build) { Owner = schedule.Name };
        store.WriteSpec(spec.Fingerprint(), spec);

        // A new build of fasim is no change of the inputs.
        var source = (spec with { Build = "", Owner = schedule.Out }).Fingerprint();
        var isSkipped = schedule.WhenChanged && firing.Vintage is null && source == status.Published;
        return firing with { Job = spec.Fingerprint(), Source = source, Skipped = isSkipped };
    }

    private Task<bool> OwnsAsync(string schedule, string job, CancellationToken cancellation) =>
        JobClient.OnStoreAsync(() => JobStore.IsJobId(job) && store.TryReadSpec(job)?.Owner == schedule, cancellation);

    /// <summary>
    /// A folder goes only once the record has its forecasts. Its job goes first, so that a crash leaves none behind.
    /// </summary>
    private async Task RemoveOldAsync(Schedule schedule, Ledger ledger, CancellationToken cancellation)
    {
        if (schedule.Keep is not { } keep)
        {
            return;
        }

        var folders = await JobClient.OnStoreAsync(
            () => DatedFolder.In(Location.Parse(schedule.Out).AsFolder(store.Storage)), cancellation);
        var jobs =
            ledger.Firings.Where(firing => firing.Error is null).ToDictionary(firing => firing.Folder, firing => firing.Job!);
        var inUse = folders.TakeLast(keep).Select(folder => jobs.GetValueOrDefault(folder.Name)).ToHashSet();
        foreach (var folder in folders.SkipLast(keep).Where(folder => jobs.ContainsKey(folder.Name)))
        {
            if (!inUse.Contains(jobs[folder.Name]) && await OwnsAsync(schedule.Name, jobs[folder.Name], cancellation))
            {
                await _jobs.ForgetAsync(jobs[folder.Name], cancellation);
            }

            await JobClient.OnStoreAsync(Folder(schedule, folder.Name).Remove, cancellation);
        }
    }

    /// <summary>The record is no input, even if it lies among them.</summary>
    private List<FoundTable> Find(Schedule schedule, string[] locations)
    {
        Array.ForEach(locations, location => allowed.RequireRead(Location.Parse(location)));
        var record = Array.ConvertAll(ScheduleRecord.Tables, Location.Parse(schedule.Out).Join);
        var tables = new TableFinder(store.Storage).Many(locations);
        return [.. tables.Where(table => !table.Files.Any(file => record.Contains(file.Location))).Select(allowed.Screen)];
    }

    private ResultFolder Folder(Schedule schedule, string name)
    {
        var location = Location.Parse(schedule.Out).Join(name);
        allowed.RequireWrite(location);
        return new ResultFolder(location, store.Storage);
    }
}
