using System.Text.Json;
using Fasim.Client.Commands;
using Fasim.Grains.Jobs.Forecasting;
using Fasim.Grains.Jobs.Simulation;
using Fasim.IO.Results;

namespace Fasim.Client.Jobs;

/// <summary>The summary for people of each kind of job.</summary>
internal static class Summaries
{
    /// <summary>Writes the summary of a result.json.</summary>
    /// <param name="kind">The job's kind.</param>
    /// <param name="result">The root of result.json.</param>
    /// <param name="folder">Where the result files are, as the user named it.</param>
    /// <param name="output">Standard output.</param>
    public static void Write(string kind, JsonElement result, string folder, TextWriter output)
    {
        var lines = kind switch
        {
            SimulationPlan.Kind => SimulationSummary.Lines(result),
            SimulationPlan.CheckKind => CheckSummary.Lines(result),
            ForecastPlan.Kind => ForecastSummary.Lines(result),
            _ => AnalysisSummary.Lines(result),
        };
        foreach (var line in lines.Append("").Append($"Report: {folder.TrimEnd('/', Path.DirectorySeparatorChar)}/{ResultFiles.Report}"))
        {
            output.WriteLine(Terminal.Plain(line));
        }
    }
}
