using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Running;
using Fasim.Jobs;

namespace Fasim.Client.Commands;

/// <summary>The commands that run jobs.</summary>
internal static class JobCommands
{
    public static IReadOnlyList<JobCommand> All { get; } =
    [
        AnalysisFlags.Analyze,
        AnalysisFlags.Scan,
        AnalysisFlags.Test,
        CheckFlags.Check,
        ForecastFlags.Forecast,
        SimulateCommand.Simulate,
    ];

    /// <summary>Reads a job from the words that would follow <c>fasim</c>, without those that say where it runs.</summary>
    public static JobRequest Parse(IReadOnlyList<string> words)
    {
        var command = new Command(words.Count > 0 ? words[0] : "fasim");
        var flags = Find(command.Name).AddFlags(command);
        if (UsageError.Find(command, words, out var parsed) is { } mistake)
        {
            throw new InputException(mistake);
        }

        try
        {
            return flags.Request(parsed);
        }
        catch (InputException error) when (error.Option is not null)
        {
            // The caller passed flags, so the message names flags instead of option properties.
            throw new InputException(error.Text.WithFlags(), error);
        }
    }

    private static JobCommand Find(string name)
    {
        if (All.FirstOrDefault(command => command.Kind == name) is { } found)
        {
            return found;
        }

        var others = string.Join(", ", All.SkipLast(1).Select(command => command.Kind));
        throw new InputException($"\"{name}\" is not a job. Begin with {others} or {All[^1].Kind}.");
    }
}
