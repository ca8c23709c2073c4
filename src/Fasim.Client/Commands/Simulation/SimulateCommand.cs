using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary><c>fasim simulate</c>.</summary>
internal sealed class SimulateCommand
{
    private readonly Option<bool> _print = Flag.Switch("--print", "Print the study file, to copy and edit, and run nothing.");
    private readonly Option<bool> _dryRun =
        Flag.Switch("--dry-run", "Print the cells and an estimate of the time, and run nothing.");
    private readonly Option<int?> _replay =
        Flag.Number<int>("--replay", "Run just this replication of --cell, and print its values.");
    private readonly Option<int?> _cell =
        Flag.Number<int>("--cell", "The cell to replay, as numbered in the results. [default: the only one]");
    private readonly Option<string> _export =
        Flag.Text("--export", "Write the replayed data to this .csv or .parquet file.", "FILE");
    private readonly Option<bool> _force = NewFile.ForceFlag();
    private readonly RunFlags _run = new();
    private readonly StudyFlags _study;

    private SimulateCommand(Command command)
    {
        _study = new StudyFlags(command);
        command.AddOptions(_print, _dryRun, _replay, _cell, _export, _force);
        _run.AddTo(command);
    }

    public static JobCommand Simulate { get; } = new WithModes();

    /// <summary>Refuses the flags that a mode has no use for.</summary>
    private static void AllowOnly(ParseResult parsed, OptionText mode, params string[] allowed)
    {
        if (Given(parsed).Except(["--preset", .. allowed]).FirstOrDefault() is { } flag)
        {
            throw new InputException($"{new Opt(flag)} has no use {mode}. Leave it out.");
        }
    }

    private static IEnumerable<string> Given(ParseResult parsed) =>
        parsed.CommandResult.Command.Options.Where(parsed.IsGiven).Select(option => option.Name);

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(_print))
        {
            AllowOnly(parsed, $"with {Opt.Print}", "--print");
            Console.Write(_study.ReadText(parsed).Text);
            return ExitCode.Done;
        }

        var study = _study.Read(parsed);
        var run = _run.Read(parsed);
        if (parsed.GetValue(_replay) is { } replication)
        {
            string[] allowed = ["--replay", "--cell", "--export", "--force", "--seed", "--procedure", "--json"];
            AllowOnly(parsed, $"with {Opt.Replay}", allowed);
            var layout = StudyFlags.Layout(study, cancellation);
            var cell = parsed.GetValue(_cell);
            var export = parsed.GetValue(_export);
            return Replay.Run(layout, cell, replication, export, parsed.GetValue(_force), run.Output.Json, cancellation);
        }

        AllowOnly(parsed, $"without {Opt.Replay}", [.. Given(parsed).Except(["--cell", "--export", "--force"])]);
        if (parsed.GetValue(_dryRun))
        {
            var threads = run.Threads ?? Environment.ProcessorCount;
            DryRun.Print(StudyFlags.Layout(study, cancellation), threads, run.Output.Json, cancellation);
            return ExitCode.Done;
        }

        return await JobRunner.RunAsync(StudyFlags.Request(study), run, cancellation);
    }

    /// <summary>Besides running a study, this command can print it, estimate its cost or replay a part of it.</summary>
    private sealed record WithModes() : JobCommand(
        SimulationPlan.Kind,
        "Run a Monte Carlo study over a grid of designs.",
        "fasim simulate --preset paper-coverage --replications 50",
        command => new StudyFlags(command))
    {
        protected override void SetUp(Command command) => command.SetAction(new SimulateCommand(command).RunAsync);
    }
}
