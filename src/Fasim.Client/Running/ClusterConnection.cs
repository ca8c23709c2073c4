using System.Diagnostics;
using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Fasim.Grains.Store;
using Fasim.Silo.Cluster;
using Fasim.Silo.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Fasim.Client.Running;

/// <summary>A connection to a cluster: to its silos for requests, and to its store for data. It prints nothing.</summary>
internal sealed class ClusterConnection : IAsyncDisposable
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan GatewayRefreshPeriod = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan StopTimeout = TimeSpan.FromMilliseconds(500);

    private readonly IHost _host;

    private ClusterConnection(IHost host, string name, JobStore store, string build)
    {
        var grains = host.Services.GetRequiredService<IGrainFactory>();
        _host = host;
        Name = name;
        Store = store;
        Build = build;
        Jobs = new JobClient(grains, store);
        Schedules = new ScheduleClient(grains, store);
    }

    public string Name { get; }

    public JobStore Store { get; }

    /// <summary>The build that the silos run, which belongs in a job's specification.</summary>
    public string Build { get; }

    public JobClient Jobs { get; }

    public ScheduleClient Schedules { get; }

    public static async Task<ClusterConnection> OpenAsync(ClusterAddress cluster, CancellationToken cancellation)
    {
        var store = new JobStore(cluster.Membership().OpenStore(), cluster.Storage);
        var stored = await Waiting.OnThread(() => ClusterRecord.TryRead(store.Objects)).WaitAsync(cancellation);
        var record = RequireCompatible(cluster, stored);
        await Waiting.OnThread(cluster.Membership().Check).WaitAsync(cancellation);
        var host = QuietLifetime.NewHost().UseOrleansClient(client => Configure(client, cluster, store)).Build();
        try
        {
            await host.StartAsync(cancellation);
            return new ClusterConnection(host, cluster.Name, store, record.Build);
        }
        catch (Exception error)
        {
            host.Dispose();
            cancellation.ThrowIfCancellationRequested();
            cluster.Tls?.RequireUnexpired();
            var problem = record.Tls ? "accepted the connection" : "answers";
            var remedy = record.Tls
                ? "Check that one is running, and that both certificates come from the cluster's authority."
                : $"Start one with 'fasim silo --cluster {cluster.Name}'.";
            throw new IOException($"no silo of cluster \"{cluster.Name}\" {problem}. {remedy}", error);
        }
    }

    public Task<SiloReport[]> ReportsAsync() =>
        _host.Services.GetRequiredService<IGrainFactory>().GetGrain<ISiloReportsGrain>(0).CollectAsync();

    public async ValueTask DisposeAsync()
    {
        // A gateway that has died would block a graceful shutdown.
        if (await _host.StopAsync().EndsWithinAsync(StopTimeout))
        {
            _host.Dispose();
        }
    }

    private static ClusterRecord RequireCompatible(ClusterAddress cluster, ClusterRecord? record) => record switch
    {
        null => throw new InputException(
            $"there is no cluster named \"{cluster.Name}\" {cluster.Membership().PlaceSearched}. "
            + $"Start it with 'fasim silo --cluster {cluster.Name}'."),
        _ when record.Release != ProgramVersion.Release => throw new InputException(
            $"cluster \"{cluster.Name}\" runs fasim {record.Release}, and this is {ProgramVersion.Release}. "
            + "Use the same version on both sides."),
        { Tls: true } when cluster.Tls is null => throw new InputException(
            $"cluster \"{cluster.Name}\" accepts only clients with a certificate. "
            + $"Pass {Opt.TlsCert}, {Opt.TlsKey} and {Opt.TlsCa}."),
        { Tls: false } when cluster.Tls is not null => throw new InputException(
            $"cluster \"{cluster.Name}\" runs without TLS. Leave out the certificate, or start its silos with one."),
        _ => record,
    };

    private static void Configure(IClientBuilder client, ClusterAddress cluster, JobStore store)
    {
        client.Services.AllowExceptionsInCalls();
        client.Services.AddSingleton<IOutgoingGrainCallFilter>(services => new RefusalSearch(services, cluster));
        client.Configure<ClusterOptions>(cluster.Identify);
        client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = GatewayRefreshPeriod);
        cluster.Membership().Find(client, () => ClusterRecord.TryRead(store.Objects)?.Gateway);
        if (cluster.Tls is not null)
        {
            client.UseTls(cluster.Tls.Load(isSilo: false));
        }

        // The membership table lists a silo for some seconds after it has died, so one failure proves nothing.
        var failing = new Stopwatch();
        client.UseConnectionRetryFilter(async (_, cancellation) =>
        {
            failing.Start();
            await Task.Delay(RetryDelay, cancellation);
            return failing.Elapsed < ConnectTimeout;
        });
    }
}
