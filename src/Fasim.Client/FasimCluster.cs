using Fasim.Client.Commands;
using Fasim.Client.Running;
using Fasim.IO.Storage;
using Fasim.Jobs.Analysis;
using Fasim.Silo.Cluster;

namespace Fasim.Client;

/// <summary>How a program reaches a cluster.</summary>
public sealed class ClusterSettings
{
    /// <summary>
    /// The Azure Storage connection string. By default it is FASIM_STORAGE. Without it or Redis, the cluster is the local silo.
    /// </summary>
    public string? Storage { get; init; }

    /// <summary>
    /// The address of the cluster's Redis server, such as <c>redis://host:6379</c>. By default it is FASIM_MEMBERSHIP.
    /// </summary>
    public string? Membership { get; init; }

    /// <summary>With Redis, the shared folder or the <c>s3://</c> prefix for jobs. By default it is FASIM_STORE.</summary>
    public string? Store { get; init; }

    /// <summary>The folder of a local silo's state. By default it is FASIM_HOME, or the user's data folder.</summary>
    public string? Home { get; init; }

    /// <summary>For mutual TLS: the PEM files of this client's certificate, its key, and the cluster's authority.</summary>
    public (string Certificate, string Key, string Authority)? Tls { get; init; }
}

/// <summary>A connection to a running fasim cluster.</summary>
/// <example><code>
/// await using var cluster = await FasimCluster.ConnectAsync("lab");
/// var job = await cluster.AnalyzeAsync("table.csv", "y");
/// var result = await job.WaitAsync("results");
/// </code></example>
public sealed class FasimCluster : IAsyncDisposable
{
    private readonly ClusterConnection _connection;
    private readonly StorageSettings _storage;

    private FasimCluster(ClusterConnection connection, StorageSettings storage)
    {
        _connection = connection;
        _storage = storage;
    }

    /// <summary>Connects to the silos of a cluster.</summary>
    /// <param name="name">The name that they were started with.</param>
    /// <param name="settings">Storage and certificates.</param>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <returns>The connection, which the caller disposes.</returns>
    /// <exception cref="InputException">There is no such cluster, or it runs another version.</exception>
    /// <exception cref="IOException">No silo answers.</exception>
    public static async Task<FasimCluster> ConnectAsync(
        string name,
        ClusterSettings? settings = null,
        CancellationToken cancellationToken = default)
    {
        (string Variable, string? Value)[] overrides =
        [
            (StorageSettings.ConnectionVariable, settings?.Storage),
            (StorageSettings.MembershipVariable, settings?.Membership),
            (StorageSettings.StoreVariable, settings?.Store),
        ];
        var storage = overrides.Where(each => each.Value is not null)
            .Aggregate(StorageSettings.Default, (all, each) => all.With(each.Variable, each.Value));
        var tls = settings?.Tls is var (certificate, key, authority) ? new TlsFiles(certificate, key, authority) : null;
        var address = new ClusterAddress(name, storage, tls, settings?.Home);
        var connection = await ClusterConnection.OpenAsync(address, cancellationToken).ConfigureAwait(false);
        return new(connection, storage);
    }

    /// <summary>Submits an analysis.</summary>
    /// <param name="data">A local table, which is uploaded, or <c>az://container/path</c>.</param>
    /// <param name="target">The response's column.</param>
    /// <param name="options">The statistical choices.</param>
    /// <param name="cancellationToken">Stops the upload.</param>
    /// <returns>The job, which runs on whether or not this program does.</returns>
    /// <exception cref="InputException">The table is missing, or an option is out of range.</exception>
    public Task<ClusterJob> AnalyzeAsync(
        string data,
        string target,
        AnalysisOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        var job = new AnalysisJob(target, new(), (options ?? new()).Validated());
        return SubmitAsync(new JobRequest(AnalysisKind.Analyze.Name, job.ToJson(), JobInput.Table(data)), cancellationToken);
    }

    /// <summary>Submits a scan for signals.</summary>
    /// <param name="data">A local table, which is uploaded, or <c>az://container/path</c>.</param>
    /// <param name="target">The response's column.</param>
    /// <param name="options">The statistical choices.</param>
    /// <param name="cancellationToken">Stops the upload.</param>
    /// <returns>The job, which runs on whether or not this program does.</returns>
    /// <exception cref="InputException">The table is missing, or an option is out of range.</exception>
    public Task<ClusterJob> ScanAsync(
        string data,
        string target,
        AnalysisOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        var job = new AnalysisJob(target, new(), (options ?? new()).ForScan());
        return SubmitAsync(new JobRequest(AnalysisKind.Scan.Name, job.ToJson(), JobInput.Table(data)), cancellationToken);
    }

    /// <summary>Submits any job, as its command line states it.</summary>
    /// <param name="arguments">
    /// The words after <c>fasim</c>, such as <c>["forecast", "panels", "--target", "GS5"]</c>,
    /// without the flags that say where a job runs.
    /// </param>
    /// <param name="cancellationToken">Stops the upload.</param>
    /// <returns>The job, which runs on whether or not this program does.</returns>
    /// <exception cref="InputException">The arguments are not valid.</exception>
    public Task<ClusterJob> SubmitAsync(IReadOnlyList<string> arguments, CancellationToken cancellationToken = default) =>
        SubmitAsync(JobCommands.Parse(arguments), cancellationToken);

    /// <summary>Refers to a job that was submitted earlier, by any client.</summary>
    /// <param name="id">Its <see cref="ClusterJob.Id"/>.</param>
    /// <returns>The job.</returns>
    public ClusterJob Job(string id) => new(id, _connection.Jobs, _storage);

    /// <summary>Closes the connection. Jobs run on.</summary>
    /// <returns>When it is closed.</returns>
    public ValueTask DisposeAsync() => _connection.DisposeAsync();

    private async Task<ClusterJob> SubmitAsync(JobRequest request, CancellationToken cancellation)
    {
        var status = await request.SubmitAsync(_connection, cancellation).ConfigureAwait(false);
        return Job(status.Id);
    }
}
