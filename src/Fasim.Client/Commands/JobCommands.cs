using System.CommandLine;
using Fasim.Client.Jobs;
using Fasim.Core;
using Fasim.Grains.Jobs.Analysis;
using Fasim.Grains.Jobs.Forecasting;
using Fasim.Grains.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary>The arguments that say what a job computes, apart from those that say where it runs.</summary>
internal interface IJobFlags
{
    JobRequest Request(ParseResult parsed);
}

/// <summary>The commands that only state a job and run it.</summary>
internal static class JobCommands
{
    public static Command Analyze() => Running(AnalysisPlan.AnalyzeKind, "Test whether common factors explain a response, and find the predictors that matter beyond them.")
        .WithExample("fasim analyze examples/sample.csv --target y");

    public static Command Test() => Running(AnalysisPlan.TestKind, "Only test whether common factors explain a response.")
        .WithExample("fasim test examples/sample.csv --target y --bootstrap 10000");

    public static Command Check() =>
        Running(SimulationPlan.CheckKind, "Plant effects on your table, and say what error rate, coverage and power to expect on it.")
            .WithExample("fasim check examples/sample.csv --target y");

    public static Command Forecast() => Running(ForecastPlan.Kind, "Backtest rolling forecasts of one or many panels, and forecast the next period.")
        .WithExample("fasim forecast examples/sample.csv --target y --window 100 --horizon 0");

    /// <summary>Reads a job from the words that would follow <c>fasim</c>, without those that say where it runs.</summary>
    public static JobRequest Parse(IReadOnlyList<string> words)
    {
        var command = new Command(words.Count > 0 ? words[0] : "fasim");
        var flags = Flags(command);
        var parsed = command.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        return UsageError.Describe(parsed) is { } mistake ? throw new InputException(mistake) : flags.Request(parsed);
    }

    private static IJobFlags Flags(Command command) => command.Name switch
    {
        AnalysisPlan.AnalyzeKind or AnalysisPlan.TestKind => new AnalysisFlags(command),
        ForecastPlan.Kind => new ForecastFlags(command),
        SimulationPlan.Kind => new StudyFlags(command),
        SimulationPlan.CheckKind => new CheckFlags(command),
        _ => throw new InputException($"\"{command.Name}\" is not a job. Begin with analyze, test, check, forecast or simulate."),
    };

    private static Command Running(string kind, string description)
    {
        var command = new Command(kind, description);
        var (flags, run) = (Flags(command), new RunFlags());
        run.AddTo(command);
        command.SetAction((parsed, cancellation) => JobRunner.RunAsync(flags.Request(parsed), run.Read(parsed), cancellation));
        return command;
    }
}
