using System.Net;
using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs.Catalog;
using Fasim.Silo.Hosting;
using Fasim.Silo.Membership;
using Fasim.Silo.Operation;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Fasim.Silo.Cluster;

/// <summary>A long-running silo: one of many, or the only one over a folder.</summary>
internal static class ClusterSilo
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan StaleHeartbeatAge = 4 * Heartbeat;
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Joins the cluster, calls <paramref name="ready"/>, and serves until stopped; then drains and leaves.</summary>
    /// <returns>False if it had to end instead, as when the others declared it dead.</returns>
    public static async Task<bool> RunAsync(SiloSettings settings, Action ready, CancellationToken stop)
    {
        var cluster = settings.Cluster;
        var membership = cluster.Membership();
        using var claim = membership.Claim();
        var address = settings.Resolve();
        using var forSilos = new ReservedPort(address, settings.Port, Opt.Port);
        using var forClients = new ReservedPort(address, settings.GatewayPort, Opt.GatewayPort);
        using var forProbes = settings.HealthPort is { } wanted ? new ReservedPort(address, wanted, Opt.HealthPort) : null;
        var (port, gatewayPort) = (forSilos.Number, forClients.Number);
        var store = new JobStore(membership.OpenStore(), cluster.Storage);
        var name = settings.Name ?? $"{Environment.MachineName}:{port}";
        var options = new EngineOptions(name, settings.Threads, BuiltInJobs.Catalog);
        var endpoint = new IPEndPoint(address, port);
        var fatal = new FatalErrors();
        var condition = new SiloCondition();
        var host = QuietLifetime.NewHost()
            .ConfigureLogging(logging => JsonLog.Configure(logging, settings.LogLevel))
            .UseOrleans(silo =>
            {
                silo.Services.AddSingleton<IFatalErrorHandler>(fatal).AddSingleton(condition);
                silo.AddIncomingGrainCallFilter(new RefusalFilter(condition, membership, name));
                Configure(silo.AddEngine(store, options), settings, membership, name, endpoint, gatewayPort);
            })
            .Build();
        var logger = host.Services.GetRequiredService<ILoggerFactory>().CreateLogger(typeof(ClusterSilo));
        var oracle = host.Services.GetRequiredService<ISiloStatusOracle>();
        var started = false;
        using var health = forProbes is null ? null : new HealthEndpoint(new(address, forProbes.Number), Health, Readiness);
        using var metrics = MetricsExport.StartIfConfigured(cluster.Name, name);
        try
        {
            await JoinAsync(host, settings, store, membership.IsSingleSilo ? new(address, gatewayPort) : null, logger, stop);
            started = true;
            logger.Joined(name, cluster.Name, address, port, gatewayPort, settings.Threads, ProgramVersion.Build);
            var monitor = new AccessMonitor(membership, store.Objects, cluster.Tls?.Expiry(), condition, logger);
            _ = monitor.RunAsync(oracle.SiloAddress, fatal, stop);
            ready();
            await ((Task)fatal.Cause.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (Health() is { } cause)
            {
                logger.Died(name, cause);
                return false;
            }

            logger.Draining(name);
            await LeaveAsync(host);
            return true;
        }
        finally
        {
            // A silo that never started, or is dead, may never finish stopping. Its last log lines must still get out.
            foreach (var provider in host.Services.GetServices<ILoggerProvider>())
            {
                provider.Dispose();
            }
        }

        string? Health() => fatal.Cause.IsCompleted ? fatal.Cause.Result : null;

        bool IsMember() => started && !stop.IsCancellationRequested && oracle.CurrentStatus == SiloStatus.Active;

        string? Readiness() => Health() ?? condition.Refusal ?? (IsMember() ? null : "it is starting or leaving");
    }

    /// <summary>Wakes every job and schedule in a folder, whose silo keeps its reminders only in memory.</summary>
    public static async Task ReviveAsync(IGrainFactory grains, JobStore store, ILogger logger, CancellationToken cancellation)
    {
        var jobs = new JobClient(grains, store);
        var schedules = new ScheduleClient(grains, store);
        var storedJobs = store.ListJobs();
        var scheduleNames = await schedules.NamesAsync(cancellation);
        foreach (var (id, _) in storedJobs)
        {
            await WakeAsync(id, () => jobs.FindAsync(id, cancellation), logger);
        }

        foreach (var name in scheduleNames)
        {
            await WakeAsync(name, () => schedules.WakeAsync(name, cancellation), logger);
        }
    }

    /// <summary>Checks its access first, because Orleans would try a refused key for minutes.</summary>
    private static async Task JoinAsync(
        IHost host,
        SiloSettings settings,
        JobStore store,
        IPEndPoint? onlyGateway,
        ILogger logger,
        CancellationToken stop)
    {
        var cluster = settings.Cluster;
        var membership = cluster.Membership();
        await Waiting.OnThread(() =>
        {
            membership.Check();
            membership.Warnings().ToList().ForEach(logger.NotDurable);
        }).WaitAsync(stop);
        var usesTls = cluster.Tls is not null;
        var record =
            new ClusterRecord(StoredJson.Format, ProgramVersion.Release, ProgramVersion.Build, usesTls, onlyGateway?.ToString());
        await AnnounceAsync(host, cluster, store, record, stop);
        await host.StartAsync(stop);
        if (membership.IsSingleSilo)
        {
            await ReviveAsync(host.Services.GetRequiredService<IGrainFactory>(), store, logger, stop);
        }
    }

    /// <summary>Leaving needs the membership table, which may be away or refuse this silo.</summary>
    private static async Task LeaveAsync(IHost host)
    {
        using (var pool = host.Services.GetRequiredService<ShardPool>())
        {
            await pool.DrainAsync().EndsWithinAsync(DrainTimeout);
        }

        await host.StopAsync(CancellationToken.None).EndsWithinAsync(DrainTimeout);
    }

    private static async Task WakeAsync(string subject, Func<Task> wake, ILogger logger)
    {
        try
        {
            await wake();
        }
        catch (InputException error)
        {
            logger.NotRevived(subject, error.Message);
        }
    }

    private static void Configure(
        ISiloBuilder silo,
        SiloSettings settings,
        IMembership membership,
        string name,
        IPEndPoint endpoint,
        int gatewayPort)
    {
        var cluster = settings.Cluster;
        silo.AddSchedules(new FolderAllowList(settings.ReadableFolders, settings.WritableFolders), TimeProvider.System)
            .Configure<ClusterOptions>(cluster.Identify)
            .Configure<SiloOptions>(options => options.SiloName = name)
            .ConfigureEndpoints(endpoint.Address, endpoint.Port, gatewayPort);
        if (cluster.Tls is not null)
        {
            silo.UseTls(cluster.Tls.Load(isSilo: true));
        }

        membership.Join(silo, endpoint);
        if (!membership.IsSingleSilo)
        {
            silo.Configure<ClusterMembershipOptions>(DetectFailuresQuickly);
        }
    }

    private static void DetectFailuresQuickly(ClusterMembershipOptions options)
    {
        // Three missed probes detect a silo whose connections closed. One that is merely silent, as in a long
        // garbage collection, is spared for three times MaxProbeTimeout, which is four times this.
        options.ProbeTimeout = options.MinProbeTimeout = ProbeTimeout;

        // After all silos were killed, the first new one waits until their heartbeats are stale.
        options.IAmAliveTablePublishTimeout = Heartbeat;
        options.TableRefreshTimeout = 2 * Heartbeat;
    }

    /// <summary>Records what this silo runs, unless live silos run something else.</summary>
    private static async Task AnnounceAsync(
        IHost host,
        ClusterAddress cluster,
        JobStore store,
        ClusterRecord own,
        CancellationToken cancellation)
    {
        var known = await Waiting.OnThread(() => ClusterRecord.TryRead(store.Objects)).WaitAsync(cancellation);
        if (known == own)
        {
            return;
        }

        if (known is not null && !cluster.Membership().IsSingleSilo && await HasLiveSiloAsync(host, cancellation))
        {
            throw Mismatch(cluster.Name, known, own);
        }

        await Waiting.OnThread(() => own.Write(store.Objects)).WaitAsync(cancellation);
    }

    private static InputException Mismatch(string cluster, ClusterRecord known, ClusterRecord own)
    {
        if (known.Build != own.Build)
        {
            return new InputException(
                $"cluster \"{cluster}\" runs fasim {known.Build}, and this is {own.Build}. "
                + "Start the same build, or stop all its silos first.");
        }

        var withOrWithout = known.Tls ? "with" : "without";
        return new InputException(
            $"cluster \"{cluster}\" runs {withOrWithout} TLS. Start this silo the same way, or stop all its silos first.");
    }

    private static async Task<bool> HasLiveSiloAsync(IHost host, CancellationToken cancellation)
    {
        var table = host.Services.GetRequiredService<IMembershipTable>();
        await table.InitializeMembershipTableAsync(tryInitTableVersion: true, cancellation);
        var recent = DateTime.UtcNow - StaleHeartbeatAge;
        var rows = await table.ReadAllAsync(cancellation);
        return rows.Members.Any(row =>
        {
            var (silo, _) = row;
            return silo.Status != SiloStatus.Dead && (silo.IAmAliveTime > recent || silo.StartTime > recent);
        });
    }
}
