using System.CommandLine;
using Fasim.Client.Commands.Cluster;

namespace Fasim.Client.Commands;

/// <summary>The commands of <c>fasim</c>.</summary>
internal static class CommandTree
{
    public static RootCommand Build()
    {
        var root = new RootCommand("Inference and forecasts with the factor-augmented single-index model.")
        {
            JobCommands.Analyze(),
            JobCommands.Test(),
            JobCommands.Check(),
            PredictCommand.Create(),
            JobCommands.Forecast(),
            SimulateCommand.Create(),
            GenerateCommand.Create(),
            PrepareCommand.Create(),
            SiloCommand.Create(),
            JobsCommand.Create(),
            ScheduleCommand.Create(),
        };
        Examples.AddToHelp(root.WithExample("fasim analyze examples/sample.csv --target y"));
        return root;
    }
}
