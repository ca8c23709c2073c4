using System.Text.Json;
using Fasim.Grains.Coordination;
using Fasim.IO.Locations;
using Fasim.IO.Storage;

namespace Fasim.Client;

/// <summary>A job on a cluster.</summary>
public sealed class ClusterJob
{
    private readonly JobClient _jobs;
    private readonly StorageSettings _storage;

    internal ClusterJob(string id, JobClient jobs, StorageSettings storage)
    {
        Id = id;
        _jobs = jobs;
        _storage = storage;
    }

    /// <summary>The id by which <c>fasim jobs</c> knows it.</summary>
    public string Id { get; }

    /// <summary>Waits for the job, and fetches its results.</summary>
    /// <param name="folder">Where to write the result files, local or <c>az://</c>; null writes none.</param>
    /// <param name="progress">Receives the share of the stages that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the waiting, and not the job.</param>
    /// <returns>result.json. Panels or replications that failed are under its <c>failures</c>.</returns>
    /// <exception cref="InputException">The job's data or options cannot be used.</exception>
    /// <exception cref="InvalidOperationException">The job failed, or was cancelled.</exception>
    public async Task<JsonElement> WaitAsync(
        string? folder = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var status = await _jobs.WaitAsync(Id, ReportProgress, cancellationToken).ConfigureAwait(false);
        if (status.Phase == JobPhase.BadInput)
        {
            throw new InputException(status.Cause());
        }

        if (status.Phase != JobPhase.Done)
        {
            throw new InvalidOperationException(status.Cause().ToString());
        }

        if (folder is not null)
        {
            var results = new ResultFolder(Location.Parse(folder), _storage);
            await _jobs.Results.PublishAsync(status, results, cancellationToken).ConfigureAwait(false);
        }

        progress?.Report(1);
        var result = await _jobs.Results.ReadAsync(status, ResultFolder.MainFile, cancellationToken).ConfigureAwait(false);
        return JsonElement.Parse(result);

        void ReportProgress(JobStatus running) => progress?.Report(running.Stages.Average(ShareDone));

        static double ShareDone(StageStatus stage) => stage.Shards switch
        {
            null => 0,
            0 => 1,
            var shards => (double)stage.Done / shards.Value,
        };
    }

    /// <summary>Stops the job and frees its cores.</summary>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <returns>When the cluster has accepted the request.</returns>
    public Task CancelAsync(CancellationToken cancellationToken = default) => _jobs.CancelAsync(Id, cancellationToken);
}
