using System.CommandLine;

namespace Fasim.Client.Commands;

/// <summary>The commands of <c>fasim</c>.</summary>
internal static partial class CommandTree
{
    public static RootCommand Build()
    {
        var root = new RootCommand("Inference and forecasts with the factor-augmented single-index model.")
        {
            JobCommands.Analyze(),
            JobCommands.Test(),
            PredictCommand.Create(),
            JobCommands.Forecast(),
            SimulateCommand.Create(),
            GenerateCommand.Create(),
        };
        AddPrepare(root);
        AddCluster(root);
        Examples.AddToHelp(root.WithExample("fasim analyze examples/sample.csv --target y"));
        return root;
    }

    static partial void AddPrepare(RootCommand root);

    static partial void AddCluster(RootCommand root);
}
