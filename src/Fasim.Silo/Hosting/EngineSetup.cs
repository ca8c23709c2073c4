using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Runtime.Hosting;
using Orleans.Serialization;

namespace Fasim.Silo.Hosting;

/// <summary>What every silo needs to run jobs, however it is hosted.</summary>
internal static class EngineSetup
{
    // Orleans makes room for a million at once, which takes 18 MB.
    private const int CachedGrains = 20_000;

    private static readonly TimeSpan ReminderRefreshPeriod = TimeSpan.FromMinutes(1);

    public static ISiloBuilder AddEngine(this ISiloBuilder silo, JobStore store, EngineOptions options)
    {
        silo.Services.AddSingleton(store).AddSingleton(options).AllowExceptionsInCalls().TryAddSingleton<ShardPool>();
        silo.Services.AddSingleton<Peers>().TryAddSingleton<SiloCondition>();
        silo.Services.AddPlacementDirector<OwnSiloPlacement, OwnSiloDirector>();
        return silo.Configure<GrainDirectoryOptions>(directory => directory.CacheSize = CachedGrains);
    }

    /// <summary>Adds what a long-running silo needs besides a reminder service.</summary>
    public static ISiloBuilder AddSchedules(this ISiloBuilder silo, FolderAllowList allowed, TimeProvider time)
    {
        silo.Services.AddSingleton(allowed).AddSingleton(new ScheduleClock(time)).AddSingleton<FiringSteps>();
        return silo.Configure<ReminderOptions>(reminders =>
        {
            reminders.MinimumReminderPeriod = CoordinatorGrain.RevivalPeriod;
            reminders.RefreshReminderListPeriod = ReminderRefreshPeriod;
        });
    }

    public static ISiloBuilder AddFolderState(this ISiloBuilder silo, ObjectStore folder)
    {
        silo.Services.AddGrainStorage(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, (_, _) => new FolderGrainStorage(folder));
        return silo;
    }

    /// <summary>
    /// Lets every exception cross a grain call. Otherwise a library's own, even as an inner one, hides the message.
    /// </summary>
    public static IServiceCollection AllowExceptionsInCalls(this IServiceCollection services) =>
        services.Configure<ExceptionSerializationOptions>(options => options.SupportedExceptionTypeFilter = _ => true);
}
