using System.Diagnostics;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs;
using Fasim.Silo.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Fasim.Silo.Embedded;

/// <summary>A silo inside the calling process, over a folder that other processes may be using too.</summary>
/// <remarks>
/// It starts only when a job needs it. All that matters is in the store at every moment, so a process may simply exit
/// instead of disposing it.
/// </remarks>
internal sealed class EmbeddedSilo : IAsyncDisposable
{
    // An empty file whose time says when the store was last swept.
    private const string SweepMarker = "swept";
    private static readonly TimeSpan SweepPeriod = TimeSpan.FromDays(1);
    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(30);

    private readonly FolderStore _folder;
    private readonly ShardPool _pool;
    private readonly JobCatalog _catalog;
    private readonly Lazy<Task<IHost>> _host;
    private readonly List<IDisposable> _claims = [];

    public EmbeddedSilo(string home, int threads, JobCatalog catalog, StorageSettings storage)
    {
        _folder = new FolderStore(FasimHome.Create(home, "embedded"), FasimHome.Variable);
        Store = new JobStore(_folder, storage, readsLocalFiles: true);
        var options = new EngineOptions("embedded", threads, catalog, Embedded: true);
        _pool = new ShardPool(Store, options, NullLogger<ShardPool>.Instance);
        _catalog = catalog;
        _host = new(() => Task.Run(() => StartAsync(options)));
    }

    public JobStore Store { get; }

    /// <summary>How long <see cref="RunAsync"/> runs a job before it starts the silo, which then takes the job over.</summary>
    public TimeSpan StartDelay { get; init; } = TimeSpan.FromSeconds(10);

    public ResultClient Results => new(Store, (id, _) => Waiting.OnThread(() => Delete(id)));

    public async Task<JobClient> ClientAsync(CancellationToken cancellation)
    {
        var host = await _host.Value.WaitAsync(cancellation);
        return new JobClient(host.Services.GetRequiredService<IGrainFactory>(), Store);
    }

    /// <summary>Runs a job to its end, from where an earlier process left it.</summary>
    public async Task<JobStatus> RunAsync(JobSpec spec, Action<JobStatus>? progress, CancellationToken cancellation)
    {
        var id = Register(spec);

        // A job with a saved status has already proved to be long.
        if (_folder.Find(StatusKey(id)) is null)
        {
            var start = JobStatus.JustSubmitted(id, _catalog.Find(spec.Kind));
            var status = await RunUntilSiloIsReadyAsync(start, progress, cancellation);
            if (status.Phase != JobPhase.Running)
            {
                return status;
            }

            _folder.Write(StatusKey(id), new StateSerializer().Serialize(status).ToArray());
        }

        var client = await ClientAsync(cancellation);
        await client.StartAsync(id, cancellation);
        return await client.WaitAsync(id, progress, cancellation);
    }

    /// <summary>Starts the silo, and the job on it, without waiting for the job's end.</summary>
    public async Task<JobStatus> SubmitAsync(JobSpec spec, CancellationToken cancellation)
    {
        var id = Register(spec);
        var client = await ClientAsync(cancellation);
        return await client.StartAsync(id, cancellation);
    }

    /// <summary>Removes a job that has been delivered or cannot succeed.</summary>
    /// <remarks>Once a day it also removes whatever has not been used for a month.</remarks>
    public void Discard(string id, CancellationToken cancellation)
    {
        Delete(id);
        if (_folder.Find(SweepMarker)?.Modified > DateTimeOffset.UtcNow - SweepPeriod)
        {
            return;
        }

        _folder.Write(SweepMarker, []);
        var before = DateTimeOffset.UtcNow - KeptFor;
        foreach (var (old, _) in Store.ListJobs().Where(job => job.Submitted < before))
        {
            using var claim = FileLock.TryAcquire(LockPath(old));
            if (claim is not null)
            {
                Delete(old);
            }
        }

        try
        {
            StoreSweep.Run(Store, before, cancellation);
        }
        catch (InputException)
        {
            // A newer fasim shares this folder, and only it knows which inputs its jobs need.
        }
    }

    /// <summary>Stops computing and lets other processes take this one's jobs, without waiting for anything.</summary>
    public void Abandon()
    {
        _pool.Dispose();
        _claims.ForEach(claim => claim.Dispose());
    }

    public async ValueTask DisposeAsync()
    {
        _pool.Dispose();
        if (_host.IsValueCreated)
        {
            using var host = await _host.Value;
            await host.StopAsync();
        }

        Abandon();
    }

    private static string StatusKey(string id) => FolderGrainStorage.Key(CoordinatorGrain.StateName, id);

    private async Task<IHost> StartAsync(EngineOptions options)
    {
        var host = QuietLifetime.NewHost().UseOrleans(silo =>
        {
            silo.Services.AddSingleton(_pool);
            silo.UseLocalhostClustering(gatewayPort: 0).AddEngine(Store, options).AddFolderState(_folder);
            NoNetwork.Install(silo.Services);
        }).Build();
        await host.StartAsync();
        return host;
    }

    private Task<JobStatus> RunUntilSiloIsReadyAsync(JobStatus start, Action<JobStatus>? progress, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        return DirectRun.RunAsync(start, _pool, GoOn, cancellation);

        bool GoOn(JobStatus status)
        {
            progress?.Invoke(status);
            return clock.Elapsed < StartDelay || !_host.Value.IsCompleted;
        }
    }

    /// <summary>Stores a job's specification under an id that is this process's alone.</summary>
    private string Register(JobSpec spec)
    {
        var id = Claim(spec.Fingerprint());
        Store.WriteSpec(id, spec);
        return id;
    }

    /// <summary>Takes the job's id, with a number appended while another process is running the same job.</summary>
    private string Claim(string fingerprint)
    {
        for (var copy = 1; ; copy++)
        {
            var id = copy == 1 ? fingerprint : $"{fingerprint}-{copy}";
            if (FileLock.TryAcquire(LockPath(id)) is { } claim)
            {
                _claims.Add(claim);
                return id;
            }
        }
    }

    private void Delete(string id)
    {
        _folder.Delete(StatusKey(id));
        Store.DeleteJob(id);
    }

    private string LockPath(string id) => Path.Combine(_folder.Root, "locks", id);
}
