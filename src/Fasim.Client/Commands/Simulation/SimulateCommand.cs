using System.CommandLine;
using Fasim.Client.Jobs;
using Fasim.Core;
using Fasim.Grains.Jobs;
using Fasim.Grains.Jobs.Simulation;
using Fasim.IO.Simulation;
using Fasim.IO.Storage;

namespace Fasim.Client.Commands;

/// <summary><c>fasim simulate</c>.</summary>
internal sealed class SimulateCommand
{
    private const int LargestFile = 1 << 20;

    private readonly Argument<string?> _file = new("STUDY") { Description = "A study file in TOML.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _preset = new("--preset") { Description = $"A built-in study: {string.Join(", ", Presets.Names)}.", HelpName = "NAME" };
    private readonly Option<int?> _replications = Flag.Number<int>("--replications", "Replications for each cell. [default: the study's]");
    private readonly Option<long?> _seed = Flag.Number<long>("--seed", "The seed of all random numbers. [default: the study's]");
    private readonly Option<bool> _print = new("--print") { Description = "Print the study file, to copy and edit, and run nothing." };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Print the cells and an estimate of the time, and run nothing." };
    private readonly Option<int?> _replay = Flag.Number<int>("--replay", "Run just this replication of --cell, and print its values.");
    private readonly Option<int?> _cell = Flag.Number<int>("--cell", "The cell to replay, as numbered in the results. [default: the only one]");
    private readonly Option<string?> _export = new("--export") { Description = "Write the replayed data to this .csv or .parquet file.", HelpName = "FILE" };
    private readonly Option<bool> _force = NewFile.ForceFlag();
    private readonly RunFlags _run = new();

    public static Command Create()
    {
        var flags = new SimulateCommand();
        var command = new Command(SimulationPlan.Kind, "Run a Monte Carlo study over a grid of designs.")
        {
            flags._file, flags._preset, flags._replications, flags._seed, flags._print, flags._dryRun, flags._replay, flags._cell, flags._export, flags._force,
        };
        flags._run.AddTo(command);
        command.SetAction(flags.RunAsync);
        return command.WithExample("fasim simulate --preset paper-coverage --replications 50");
    }

    /// <summary>Refuses the flags that a mode has no use for.</summary>
    private static void Only(ParseResult parsed, string mode, params string[] allowed)
    {
        if (Given(parsed).Except(["--preset", .. allowed]).FirstOrDefault() is { } flag)
        {
            throw new InputException($"{flag} has no use {mode}. Leave it out.");
        }
    }

    private static IEnumerable<string> Given(ParseResult parsed) =>
        parsed.CommandResult.Command.Options.Where(option => parsed.GetResult(option) is { Implicit: false }).Select(option => option.Name);

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (text, name) = ReadText(parsed.GetValue(_file), parsed.GetValue(_preset));
        if (parsed.GetValue(_print))
        {
            Only(parsed, "with --print", "--print");
            Console.Write(text);
            return ExitCode.Done;
        }

        var study = StudyFile.Parse(text, name);
        study = study with { Replications = parsed.GetValue(_replications) ?? study.Replications, Method = study.Method with { Seed = parsed.GetValue(_seed) ?? study.Method.Seed } };
        AnalysisOptions.Require(study.Replications is >= 1 and <= Study.MostReplications, "replications", study.Replications, $"between 1 and {Study.MostReplications:N0}");
        var (layout, run) = (new SweepLayout(study), _run.Read(parsed));
        if (parsed.GetValue(_replay) is { } replication)
        {
            Only(parsed, "with --replay", "--replay", "--cell", "--export", "--force", "--seed", "--json");
            return Replay.Run(layout, parsed.GetValue(_cell), replication, parsed.GetValue(_export), parsed.GetValue(_force), run.Output.Json, cancellation);
        }

        Only(parsed, "without --replay", [.. Given(parsed).Except(["--cell", "--export", "--force"])]);
        if (parsed.GetValue(_dryRun))
        {
            DryRun.Print(layout, run.Threads ?? Environment.ProcessorCount, run.Output.Json, cancellation);
            return ExitCode.Done;
        }

        return await JobRunner.RunAsync(new JobRequest(SimulationPlan.Kind, OptionsJson.Write(study), JobInput.None), run, cancellation);
    }

    private static (string Text, string Name) ReadText(string? file, string? preset)
    {
        if ((file is null) == (preset is null))
        {
            throw new InputException($"give either a study file or --preset NAME. The presets are {string.Join(", ", Presets.Names)}.");
        }

        using var reader = new StreamReader(preset is not null ? Presets.Open(preset)
            : TableFinder.Open(file!).Parts is [{ Length: <= LargestFile } part] ? part.Open()
            : throw new InputException($"{file} is not a study file: it is a folder, or over 1 MB. Give a TOML file; 'fasim simulate --preset stress --print' shows one."));
        return (reader.ReadToEnd(), file ?? preset!);
    }
}
