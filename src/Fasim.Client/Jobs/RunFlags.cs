using System.CommandLine;
using Fasim.Client.Commands;
using Fasim.Core;
using Fasim.Silo.Cluster;

namespace Fasim.Client.Jobs;

/// <summary>Where a job runs, and where its results go.</summary>
/// <param name="Output">How the results reach the user.</param>
/// <param name="Threads">The embedded silo's threads; null for all cores.</param>
/// <param name="Cluster">The cluster; null for the embedded silo.</param>
/// <param name="Detach">Whether to return as soon as the cluster has the job.</param>
internal sealed record RunOptions(OutputOptions Output, int? Threads, ClusterAddress? Cluster = null, bool Detach = false);

/// <summary>The flags that every job command has.</summary>
internal sealed class RunFlags
{
    private readonly OutputFlags _output = new();
    private readonly ClusterFlags _cluster = new("Run on this cluster instead of in this process.", required: false);
    private readonly Option<int?> _threads = Flag.Number<int>("--threads", "How many cores to use. [default: all]");
    private readonly Option<bool> _detach = new("--detach") { Description = "Submit the job to the cluster, print its id and return." };

    /// <summary>Checks a number of threads.</summary>
    public static int? Threads(int? threads) =>
        threads is < 1 or > 4096 ? throw new InputException($"--threads {threads} is out of range. Give a number from 1 to 4096.") : threads;

    public void AddTo(Command command)
    {
        _output.AddTo(command);
        command.Add(_threads);
        command.Add(_detach);
        _cluster.AddTo(command);
    }

    public RunOptions Read(ParseResult parsed) =>
        new RunOptions(_output.Read(parsed), Threads(parsed.GetValue(_threads)), _cluster.Read(parsed), parsed.GetValue(_detach)) switch
        {
            { Cluster: null, Detach: true } => throw new InputException("--detach needs a cluster to leave the job with. Pass --cluster NAME."),
            { Cluster: not null, Threads: not null } => throw new InputException("--threads does not apply on a cluster. Pass it to 'fasim silo' instead."),
            var options => options,
        };
}
