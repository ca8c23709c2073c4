using System.CommandLine;
using Fasim.Client.Jobs;
using Fasim.Core;
using Fasim.Grains.Jobs;
using Fasim.Grains.Jobs.Simulation;
using Fasim.IO.Simulation;
using Fasim.IO.Storage;

namespace Fasim.Client.Commands;

/// <summary>The arguments that say which study to run.</summary>
internal sealed class StudyFlags : IJobFlags
{
    private const int LargestFile = 1 << 20;

    private readonly Argument<string?> _file = new("STUDY") { Description = "A study file in TOML.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _preset = new("--preset") { Description = $"A built-in study: {string.Join(", ", Presets.Names)}.", HelpName = "NAME" };
    private readonly Option<int?> _replications = Flag.Number<int>("--replications", "Replications for each cell. [default: the study's]");
    private readonly Option<long?> _seed = Flag.Number<long>("--seed", "The seed of all random numbers. [default: the study's]");

    public StudyFlags(Command command)
    {
        command.Add(_file);
        Array.ForEach<Option>([_preset, _replications, _seed], command.Add);
    }

    public static JobRequest Request(Study study) => new(SimulationPlan.Kind, OptionsJson.Write(study), JobInput.None);

    public JobRequest Request(ParseResult parsed) => Request(Read(parsed));

    public Study Read(ParseResult parsed)
    {
        var (text, name) = ReadText(parsed);
        var study = StudyFile.Parse(text, name);
        study = study with { Replications = parsed.GetValue(_replications) ?? study.Replications, Method = study.Method with { Seed = parsed.GetValue(_seed) ?? study.Method.Seed } };
        AnalysisOptions.Require(study.Replications is >= 1 and <= Study.MostReplications, "replications", study.Replications, $"between 1 and {Study.MostReplications:N0}");
        return study;
    }

    public (string Text, string Name) ReadText(ParseResult parsed)
    {
        var (file, preset) = (parsed.GetValue(_file), parsed.GetValue(_preset));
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
