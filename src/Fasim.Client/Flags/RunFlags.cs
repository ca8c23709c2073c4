using System.CommandLine;
using Fasim.Client.Running;

namespace Fasim.Client.Flags;

/// <summary>The flags that every job command has.</summary>
internal sealed class RunFlags
{
    private const int MostThreads = 4096;

    private readonly OutputFlags _output = new();
    private readonly ClusterFlags _cluster = new("Run on this cluster instead of in this process.", required: false);
    private readonly Option<int?> _threads = Flag.Number<int>("--threads", "How many cores to use. [default: all]");
    private readonly Option<bool> _detach = Flag.Switch("--detach", "Submit the job to the cluster, print its id and return.");

    public static int? CheckedThreads(int? threads)
    {
        if (threads is < 1 or > MostThreads)
        {
            throw new InputException($"{Opt.Threads.Set(threads)} is out of range. Give a number from 1 to {MostThreads}.");
        }

        return threads;
    }

    public void AddTo(Command command)
    {
        _output.AddTo(command);
        command.AddOptions(_threads, _detach);
        _cluster.AddTo(command);
    }

    public RunOptions Read(ParseResult parsed)
    {
        var output = _output.Read(parsed);
        var threads = CheckedThreads(parsed.GetValue(_threads));
        var cluster = _cluster.Read(parsed);
        var detach = parsed.GetValue(_detach);
        if (cluster is null && detach)
        {
            throw new InputException($"{Opt.Detach} needs a cluster to leave the job with. Pass {Opt.Cluster.Taking("NAME")}.");
        }

        if (cluster is not null && threads is not null)
        {
            throw new InputException($"{Opt.Threads} does not apply on a cluster. Pass it to 'fasim silo' instead.");
        }

        return new RunOptions(output, threads, cluster, detach);
    }
}
