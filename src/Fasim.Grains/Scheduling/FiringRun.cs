using Fasim.Grains.Coordination;
using Fasim.IO.Storage;
using Fasim.Jobs.Records;
using Fasim.Jobs.Results;
using Microsoft.Extensions.Logging;

namespace Fasim.Grains.Scheduling;

/// <summary>One attempt to take a firing from wherever it stands to its end.</summary>
/// <param name="steps">What it does.</param>
/// <param name="before">The schedule as the attempt began, with the firing as running.</param>
/// <param name="logger">The silo's log.</param>
internal sealed class FiringRun(FiringSteps steps, ScheduleStatus before, ILogger logger)
{
    public Firing Firing { get; private set; } = before.Running!;

    /// <inheritdoc cref="ScheduleStatus.Published"/>
    public string? Published { get; private set; } = before.Published;

    /// <summary>It throws only what a later attempt may overcome.</summary>
    /// <param name="saveJob">Stores the firing once it has a job.</param>
    /// <param name="cancellation">Set when the silo stops, or the schedule is removed.</param>
    public async Task RunAsync(Func<Firing, Task> saveJob, CancellationToken cancellation)
    {
        try
        {
            await AttemptAsync(saveJob, cancellation);
        }
        catch (Exception error) when (EndsFiring(error))
        {
            var phase = error is InputException ? JobPhase.BadInput : JobPhase.Failed;
            Firing = Firing with { Phase = phase, Error = Secrets.Redact(error.Message) };
        }

        // A frequent cron would enter the same cause again and again.
        var isRepeat = Firing is { Error: not null, Vintage: null } && Firing.Error == before.Last?.Error;
        if (Firing is { Phase: not JobPhase.Done, Skipped: false } && !isRepeat)
        {
            await RecordFailureAsync(cancellation);
        }
    }

    private static bool EndsFiring(Exception error) => error is InputException or IOException or UnauthorizedAccessException;

    private async Task AttemptAsync(Func<Firing, Task> saveJob, CancellationToken cancellation)
    {
        Firing = await steps.PrepareAsync(before, Firing, cancellation);

        // A skipped firing only makes up what the one before could not write.
        if (Firing.Skipped && before.Last?.Error is null)
        {
            Firing = Firing with { Phase = JobPhase.Done };
            return;
        }

        await saveJob(Firing);
        var job = await steps.RunAsync(before.Schedule, Firing, cancellation);
        Firing = Firing with { Phase = job.Phase, PartlyFailed = job.Effects.PartlyFailed, Error = job.Error };
        if (job.Phase == JobPhase.Done)
        {
            Published = Firing.Vintage is null ? Firing.Source : Published;
            await steps.FollowUpAsync(before.Schedule, Firing, job, cancellation);
        }
    }

    /// <summary>The cause itself may be that the record cannot be written.</summary>
    private async Task RecordFailureAsync(CancellationToken cancellation)
    {
        var cause = Firing.Error ?? "its job was cancelled.";
        var failure = LedgerFiring.Failed(DatedFolder.At(Firing.Started), ResultJson.Spell(Firing.Phase), cause) with
        {
            Job = Firing.Job,
            IsReplay = Firing.Vintage is not null,
        };
        try
        {
            await steps.RecordAsync(before.Schedule, failure, replayed: null, cancellation);
        }
        catch (Exception error) when (EndsFiring(error))
        {
            logger.Postponed(error, before.Schedule.Name, "write the schedule's record");
        }
    }
}
