using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Running;
using Fasim.IO.Locations;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary>The arguments that say which study to run.</summary>
internal sealed class StudyFlags : IJobFlags
{
    private const int MostFileBytes = 1 << 20;

    private readonly Argument<string?> _file = new("STUDY")
    {
        Description = "A study file in TOML.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _preset = Flag.Text("--preset", $"A built-in study: {PresetNames}.", "NAME");
    private readonly Option<int?> _replications =
        Flag.Number<int>("--replications", "Replications for each cell. [default: the study's]");
    private readonly Option<long?> _seed = Flag.Number<long>("--seed", "The seed of all random numbers. [default: the study's]");
    private readonly Choice<Procedure> _procedure =
        new("--procedure", "Run the study under this procedure.", Procedure.Calibrated, defaultInHelp: "the study's");

    public StudyFlags(Command command)
    {
        command.Add(_file);
        command.AddOptions(_preset, _replications, _seed, _procedure);
    }

    private static string PresetNames => string.Join(", ", Presets.Names);

    public static JobRequest Request(Study study, string kind = SimulationPlan.Kind) =>
        new(kind, study.ToJson(), study.Table is null ? JobInput.None : JobInput.Table(study.Table.Location));

    /// <summary>The study's cells, for work in this process. It reads the real table, if there is one.</summary>
    public static SweepLayout Layout(Study study, CancellationToken cancellation) => new(
        study,
        study.Table is null ? null : StudyTables.Read(study, TableFinder.Open(study.Table.Location), cancellation));

    public static void RequireReplications(int count)
    {
        var inRange = count is >= 1 and <= Study.MostReplications;
        OptionRef.Require(inRange, "replications", count, $"between 1 and {Study.MostReplications:N0}");
    }

    public JobRequest Request(ParseResult parsed) => Request(Read(parsed));

    public Study Read(ParseResult parsed)
    {
        var (text, name) = ReadText(parsed);
        var study = StudyFile.Parse(text, name, _procedure.Given(parsed));
        study = study with
        {
            Replications = parsed.GetValue(_replications) ?? study.Replications,
            Method = study.Method with { Seed = parsed.GetValue(_seed) ?? study.Method.Seed },
        };
        RequireReplications(study.Replications);
        return study.Table is { } table ? study with { Table = table with { Location = Beside(name, table.Location) } } : study;
    }

    public (string Text, string Name) ReadText(ParseResult parsed)
    {
        var file = parsed.GetValue(_file);
        var preset = parsed.GetValue(_preset);
        using var reader = new StreamReader((file, preset) switch
        {
            (not null, null) => OpenFile(file),
            (null, not null) => Presets.Open(preset),
            _ => throw new InputException(
                $"give either a study file or {Opt.Preset.Taking("NAME")}. The presets are {PresetNames}."),
        });
        return (reader.ReadToEnd(), file ?? preset!);
    }

    private static Stream OpenFile(string file)
    {
        if (TableFinder.Open(file).Parts is not [{ Length: <= MostFileBytes } part])
        {
            throw new InputException(
                $"{file} is not a study file: it is a folder, or over 1 MB. "
                + "Give a TOML file; 'fasim simulate --preset stress --print' shows one.");
        }

        return part.Open();
    }

    /// <summary>A relative path in a study file starts from that file's folder.</summary>
    private static string Beside(string studyFile, string path) =>
        studyFile == TableFinder.StandardInput || Path.IsPathRooted(path) || Location.Parse(path).IsRemote
            ? path
            : Location.Parse(studyFile).Parent.Join(path).ToString();
}
