using Microsoft.Extensions.Logging.Abstractions;

namespace Fasim.Grains.Coordination;

/// <summary>Drives a job on this process's threads as a coordinator would, with no silo and no saved status.</summary>
/// <remarks>A silo takes longer to start than most small jobs take to run.</remarks>
internal static class DirectRun
{
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromMilliseconds(250);

    /// <summary>Runs a job until it ends or <paramref name="goOn"/> says no, and returns its status then.</summary>
    /// <remarks>A coordinator can carry on from a running status. It joins the shards that are in the pool.</remarks>
    public static Task<JobStatus> RunAsync(
        JobStatus start,
        ShardPool pool,
        Func<JobStatus, bool> goOn,
        CancellationToken cancellation)
    {
        // Like a grain's turns, its steps must not overlap.
        var turns = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;
        return Task.Factory
            .StartNew(() => DriveAsync(start, pool, goOn, cancellation), cancellation, TaskCreationOptions.None, turns)
            .Unwrap();
    }

    private static async Task<JobStatus> DriveAsync(
        JobStatus start,
        ShardPool pool,
        Func<JobStatus, bool> goOn,
        CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var roster = new WorkerRoster(() => [nameof(DirectRun)], _ => WorkerLink.To(pool));
        roster.Refresh();

        // An earlier process may have left outputs, although it saved no status.
        var run = new JobRun(start, resumed: true, roster, NullLogger.Instance, stop.Token);
        try
        {
            var running = run.RunAsync();
            while (!await running.EndsWithinAsync(ProgressPeriod))
            {
                roster.Refresh();
                var status = run.Snapshot();
                if (!goOn(status))
                {
                    return status;
                }
            }

            await running;
            return End(JobPhase.Done, cause: null);
        }
        catch (JobEndedException error)
        {
            return End(error.Phase, error.Text);
        }
        finally
        {
            await stop.CancelAsync();
        }

        JobStatus End(JobPhase phase, OptionText? cause)
        {
            pool.Release(start.Id);
            return run.Snapshot().Ended(phase, cause);
        }
    }
}
