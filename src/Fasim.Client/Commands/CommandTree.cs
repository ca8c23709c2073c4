using System.CommandLine;

namespace Fasim.Client.Commands;

/// <summary>The commands of <c>fasim</c>.</summary>
internal static partial class CommandTree
{
    public static RootCommand Build()
    {
        var root = new RootCommand("Inference and forecasts with the factor-augmented single-index model.");
        AddAnalysis(root);
        AddForecast(root);
        AddSimulation(root);
        AddPrepare(root);
        AddCluster(root);
        return root;
    }

    static partial void AddAnalysis(RootCommand root);

    static partial void AddForecast(RootCommand root);

    static partial void AddSimulation(RootCommand root);

    static partial void AddPrepare(RootCommand root);

    static partial void AddCluster(RootCommand root);
}
