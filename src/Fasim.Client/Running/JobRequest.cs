using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Locations;
using Fasim.Jobs;

namespace Fasim.Client.Running;

/// <summary>A job as its submitter states it, before the inputs are looked up.</summary>
/// <param name="Kind">The plan's name in the <see cref="JobCatalog"/>.</param>
/// <param name="Options">The plan's options, as JSON.</param>
/// <param name="Input">Where the tables are.</param>
internal sealed record JobRequest(string Kind, string Options, JobInput Input)
{
    /// <summary>Finds, hashes and uploads the inputs.</summary>
    public Task<JobSpec> ToSpecAsync(JobStore store, string build, CancellationToken cancellation)
    {
        return Waiting.OnThread(ToSpec).WaitAsync(cancellation);

        JobSpec ToSpec()
        {
            var tables = Input.Find(new TableFinder(store.Storage));
            var inputs = JobInputs.Stage(store, tables, Input.Tolerant, cancellation);
            return new JobSpec(Kind, Options, inputs, build);
        }
    }

    /// <summary>Starts the job on a cluster, or finds it there if it is already running or done.</summary>
    public async Task<JobStatus> SubmitAsync(ClusterConnection cluster, CancellationToken cancellation) =>
        await cluster.Jobs.SubmitAsync(await ToSpecAsync(cluster.Store, cluster.Build, cancellation), cancellation);
}

/// <summary>The tables of a job.</summary>
/// <param name="Find">Looks them up.</param>
/// <param name="Tolerant">Whether one that is missing or unreadable is left for the plan to report.</param>
internal sealed record JobInput(Func<TableFinder, IReadOnlyList<FoundTable>> Find, bool Tolerant = false)
{
    public static JobInput None { get; } = new(_ => []);

    /// <summary>One table at each location: a file, a folder of Parquet parts, or <c>-</c> for standard input.</summary>
    public static JobInput Table(params string[] locations) => locations.Count(TableFinder.StandardInput.Equals) > 1
        ? throw new InputException("only one input can come from standard input. Save the others as files.")
        : new(finder => Array.ConvertAll(locations, finder.One));

    /// <summary>Every table in some files, folders, globs and <c>az://</c> prefixes.</summary>
    public static JobInput Tables(IReadOnlyList<string> locations) => new(finder => finder.Many(locations), Tolerant: true);

    /// <summary><see cref="TableFinder.Each"/> table, and then the files that all of them share.</summary>
    public static JobInput EachTable(string[] locations, string[] shared) => new(
        finder => [.. finder.Each(locations), .. Table(shared).Find(finder)],
        Tolerant: true);
}
