using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Core.Simulation;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary><c>fasim generate</c>.</summary>
internal sealed class GenerateCommand : Command
{
    private const int DefaultReplication = 1;

    private readonly Argument<string> _file =
        Flag.Argument("FILE", $"The .csv or .parquet file to write; - for standard output, or {StoreKinds.Forms}.");
    private readonly List<(GridKey Key, Option<string> Option)> _designFlags = [];
    private readonly Option<long?> _seed = Flag.Seed();
    private readonly Option<int?> _replication = Flag.Number<int>(
        "--replication",
        $"Which replication of a study with this design and seed. [default: {DefaultReplication}]");
    private readonly Option<bool> _force = NewFile.ForceFlag();

    private GenerateCommand()
        : base("generate", "Write one simulated table, with columns y, x1, x2, ….")
    {
        Add(_file);
        foreach (var key in GridKey.All)
        {
            var option = Flag.Text(key.Flag, $"{key.Meaning} [default: {key.Text(SimulationDesign.Default)}]", key.Placeholder);
            _designFlags.Add((key, option));
            Add(option);
        }

        this.AddOptions(_seed, _replication, _force);
        SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
    }

    public static Command Create() =>
        new GenerateCommand().WithExample("fasim generate wide.parquet --n 200 --p 5000 --link exp --noise \"t(3)\"");

    /// <summary>Writes one replication's response and predictors. The response is named y, unless a real predictor is.</summary>
    public static void Write(string path, SimulatedData data, ResponseDesign response, CancellationToken cancellation)
    {
        var format = TableWriter.FormatOf(path);
        var rows = data.X.Rows;
        var (y, events) = data.Observe(response);
        OutputColumn[] columns =
        [
            OutputColumn.Numbers(Free("y"), y),
            .. events is null ? [] : new[] { OutputColumn.Integers(Free("event"), events.Select(isSeen => isSeen ? 1 : 0)) },
            .. data.Units is { } units
                ? new[] { OutputColumn.Text(Free("unit"), [.. units.BlockOf.Select(at => $"u{at + 1}")]) } : [],
            .. data.Names.Select((name, j) => OutputColumn.Numbers(name, data.X.Data.AsMemory(j * rows, rows))),
        ];
        NewFile.Write(path, stream => TableWriter.Write(stream, format, columns, cancellation));

        string Free(string name) => data.Names.Contains(name) ? Free("simulated_" + name) : name;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var design = ReadDesign(parsed);
        var replication = parsed.GetValue(_replication) ?? DefaultReplication;
        OptionRef.Require(replication >= 1, "replication", replication, "1 or more");
        var path = parsed.GetRequiredValue(_file);
        _ = TableWriter.FormatOf(path);
        NewFile.Check(path, parsed.GetValue(_force));
        MemoryNeed.Require(design.X.N, design.X.P);

        var seed = parsed.GetValue(_seed) ?? Flag.DefaultSeed;
        Write(path, new SimulatedPredictors(design.X, seed, replication - 1), design.Y, cancellation);
        if (path != NewFile.StandardOutput)
        {
            var rows = Wording.Count(design.X.N, "row");
            var predictors = Wording.Count(design.X.P, "predictor");
            Console.WriteLine(Terminal.Plain($"Wrote {rows} of y and {predictors} to {path}."));
        }

        return ExitCode.Done;
    }

    private SimulationDesign ReadDesign(ParseResult parsed)
    {
        var design = SimulationDesign.Default;
        foreach (var (key, option) in _designFlags)
        {
            if (parsed.GetValue(option) is { } text)
            {
                design = key.Set(design, text)
                    ?? throw new InputException($"{new Opt(key.Flag).Quoted(text)} is not {key.Expected}.{key.Hint(text)}");
            }
        }

        if (design.Y.Effects.Length > 0
            && _designFlags.Any(flag => flag.Key.Name is "s" or "omega" && parsed.IsGiven(flag.Option)))
        {
            throw new InputException(
                $"{Opt.Effects} takes the place of {new Opt("--s")} and {new Opt("--omega")}. Leave those out.");
        }

        if ((design.Fault() ?? design.IdleKey()) is var (name, rule))
        {
            var key = GridKey.Named(name);
            throw new InputException($"{new Opt(key.Flag).Set(key.Text(design))} is out of range: it must be {rule}.");
        }

        return design;
    }
}
