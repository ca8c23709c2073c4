using Fasim.Grains.Coordination;
using Fasim.Grains.Jobs;
using Fasim.IO.Storage;
using Fasim.Silo.Embedded;
using Fasim.Silo.Hosting;

namespace Fasim.Client.Jobs;

/// <summary>Runs a job for a command, from its inputs to its exit code.</summary>
internal static class JobRunner
{
    public static Task<int> RunAsync(JobRequest request, RunOptions options, CancellationToken cancellation) =>
        RunEmbeddedAsync(request, options, cancellation);

    private static async Task<int> RunEmbeddedAsync(JobRequest request, RunOptions options, CancellationToken cancellation)
    {
        var silo = new EmbeddedSilo(FasimHome.Default, options.Threads ?? Environment.ProcessorCount, PlanCatalog.Default, StorageAccount.Default);
        try
        {
            var delivery = new Delivery(options.Output);
            await delivery.CheckAsync(request.Kind, cancellation);
            var spec = await request.ToSpecAsync(silo.Store, ProgramVersion.Build, cancellation);
            var id = (await silo.SubmitAsync(spec, cancellation)).Id;
            var client = await silo.ClientAsync(cancellation);
            var status = await delivery.WaitAsync(client, id, cancellation);
            var exitCode = await delivery.FinishAsync(client, status, cancellation);
            if (status.Phase != JobPhase.Failed)
            {
                silo.Discard(id, cancellation);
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
