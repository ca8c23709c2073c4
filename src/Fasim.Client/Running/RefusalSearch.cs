using System.Diagnostics;
using Fasim.Grains.Coordination;
using Fasim.Silo.Cluster;
using Microsoft.Extensions.DependencyInjection;

namespace Fasim.Client.Running;

/// <summary>
/// When a call fails, looks for an expired key or certificate. The caller would otherwise wait as for an outage.
/// </summary>
internal sealed class RefusalSearch(IServiceProvider services, ClusterAddress cluster) : IOutgoingGrainCallFilter
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    private long _lastSearch;

    public async Task Invoke(IOutgoingGrainCallContext context)
    {
        try
        {
            await context.Invoke();
        }
        catch (Exception error) when (error is not InputException && context.Grain is not ISiloReportsGrain)
        {
            if (Stopwatch.GetElapsedTime(_lastSearch) > Period)
            {
                _lastSearch = Stopwatch.GetTimestamp();
                await ThrowAnyRefusalAsync();
            }

            throw;
        }
    }

    private async Task ThrowAnyRefusalAsync()
    {
        cluster.Tls?.RequireUnexpired();
        var reports = services.GetRequiredService<IGrainFactory>().GetGrain<ISiloReportsGrain>(0).CollectAsync();
        await ((Task)reports).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (reports.IsCompletedSuccessfully && Array.Find(await reports, silo => silo.Worker?.Refusal is not null) is { } refused)
        {
            throw new InputException($"silo {refused.Name} can do no work: {refused.Worker!.Refusal}");
        }
    }
}
