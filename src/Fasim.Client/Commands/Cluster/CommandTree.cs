using System.CommandLine;
using Fasim.Client.Commands.Cluster;

namespace Fasim.Client.Commands;

internal static partial class CommandTree
{
    static partial void AddCluster(RootCommand root)
    {
        root.Add(SiloCommand.Build());
        root.Add(JobsCommand.Build());
        root.Add(ScheduleCommand.Build());
    }
}
