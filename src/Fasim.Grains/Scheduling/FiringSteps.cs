using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Locations;

namespace Fasim.Grains.Scheduling;

/// <summary>What a firing does. Each step may be repeated after a crash without doing anything twice.</summary>
internal sealed class FiringSteps(IGrainFactory grains, JobStore store, EngineOptions options, FolderAllowList allowed)
{
    public const string LatestFolder = "latest";

    private readonly JobClient _jobs = new(grains, store);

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
    /// <returns>The job's id.</returns>
    public Task<string> PrepareAsync(Schedule schedule, Firing firing, CancellationToken cancellation) => JobClient.OnStoreAsync(
        () =>
        {
            if (firing.Job is not null && store.TryReadSpec(firing.Job)?.Build == ProgramVersion.Build)
            {
                return firing.Job;
            }

            Validate(schedule, firing.FolderName());
            var tables = new TableFinder(store.Storage).Many(schedule.Inputs).Select(allowed.Screen).ToList();
            var inputs = JobInputs.Stage(store, tables, tolerant: true, cancellation);
            var spec = new JobSpec(schedule.Kind, schedule.Options, inputs, ProgramVersion.Build);
            store.WriteSpec(spec.Fingerprint(), spec);
            return spec.Fingerprint();
        },
        cancellation);

    /// <summary>Runs the firing's job to its end, and publishes its results if it has any.</summary>
    public async Task<JobStatus> CompleteAsync(Schedule schedule, Firing firing, CancellationToken cancellation)
    {
        await _jobs.StartAsync(firing.Job!, cancellation);
        var job = await _jobs.WaitAsync(firing.Job!, progress: null, cancellation);
        if (job.Phase == JobPhase.Done)
        {
            await _jobs.Results.PublishAsync(job, Folder(schedule, firing.FolderName()), cancellation);
            await _jobs.Results.PublishAsync(job, Folder(schedule, LatestFolder), cancellation);
        }

        return job;
    }

    private ResultFolder Folder(Schedule schedule, string name)
    {
        var location = Location.Parse(schedule.Out).Join(name);
        allowed.RequireWrite(location);
        return new ResultFolder(location, store.Storage);
    }
}
