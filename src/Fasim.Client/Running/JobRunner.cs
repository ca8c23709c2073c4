using Fasim.Client.Output;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs.Catalog;
using Fasim.Silo.Embedded;
using Fasim.Silo.Hosting;

namespace Fasim.Client.Running;

/// <summary>Runs a job for a command, from its inputs to its exit code.</summary>
internal static class JobRunner
{
    public static Task<int> RunAsync(JobRequest request, RunOptions options, CancellationToken cancellation) =>
        options.Cluster is null
            ? RunEmbeddedAsync(request, options, cancellation)
            : RunOnClusterAsync(request, options, cancellation);

    /// <summary>Waits for a cluster's job and delivers it. An interruption leaves the job running.</summary>
    public static async Task<int> FollowAsync(
        ClusterConnection cluster,
        string id,
        Delivery delivery,
        CancellationToken cancellation)
    {
        try
        {
            var status = await delivery.WatchAsync(progress => cluster.Jobs.WaitAsync(id, progress, cancellation));
            return await delivery.FinishAsync(cluster.Jobs.Results, status, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // Whoever interrupts a function of a package has no job id to come back with.
            if (Exchange.Current is not null)
            {
                await cluster.Jobs.CancelAsync(id, CancellationToken.None);
                return ExitCode.Interrupted;
            }

            var wait = $"fasim jobs wait {id} --cluster {cluster.Name}";
            Console.Error.WriteLine($"Interrupted. The job runs on: '{wait}' fetches it, and 'fasim jobs cancel' stops it.");
            return ExitCode.Interrupted;
        }
    }

    private static async Task<int> RunOnClusterAsync(JobRequest request, RunOptions options, CancellationToken cancellation)
    {
        var delivery = new Delivery(options.Output);
        if (!options.Detach || options.Output.Out is not null)
        {
            await delivery.CheckAsync(request.Kind, cancellation);
        }

        await using var cluster = await ClusterConnection.OpenAsync(options.Cluster!, cancellation);
        var job = await request.SubmitAsync(cluster, cancellation);
        if (!options.Detach)
        {
            return await FollowAsync(cluster, job.Id, delivery, cancellation);
        }

        Console.WriteLine(options.Output.Json ? Listing.Json(JobText.Json(job)) : job.Id);
        if (!DetachedOutputs.TryRemember(cluster.Name, job.Id, options.Output.Out))
        {
            OptionText message =
                $"{Opt.Out} cannot be remembered in {FasimHome.Variable}, so give it to 'fasim jobs wait' again.";
            Terminal.Warn([new("out-not-remembered", message)]);
        }

        if (!options.Output.Quiet)
        {
            Console.Error.WriteLine($"Submitted. Fetch the results with: fasim jobs wait {job.Id} --cluster {cluster.Name}");
        }

        return ExitCode.Done;
    }

    private static async Task<int> RunEmbeddedAsync(JobRequest request, RunOptions options, CancellationToken cancellation)
    {
        var threads = AddressSpace.Threads(options.Threads);
        var silo = new EmbeddedSilo(FasimHome.Default, threads, BuiltInJobs.Catalog, StorageSettings.Default);
        try
        {
            var delivery = new Delivery(options.Output, threads);
            await delivery.CheckAsync(request.Kind, cancellation);
            var spec = await request.ToSpecAsync(silo.Store, ProgramVersion.Build, cancellation);
            var status = await delivery.WatchAsync(progress => silo.RunAsync(spec, progress, cancellation));
            var exitCode = await delivery.FinishAsync(silo.Results, status, cancellation);
            if (status.Phase != JobPhase.Failed)
            {
                silo.Discard(status.Id, cancellation);
            }

            return exitCode;
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Console.Error.WriteLine("Interrupted. The finished work is kept: run the same command to resume.");
            return ExitCode.Interrupted;
        }
        finally
        {
            silo.Abandon();
        }
    }
}
