using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Core.Simulation;
using Fasim.Core.Steps;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Results;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary><c>fasim simulate --replay</c>: one replication alone, which leaves the sweep's results where they are.</summary>
internal static class Replay
{
    public static int Run(
        SweepLayout layout,
        int? cellNumber,
        int number,
        string? export,
        bool force,
        bool asJson,
        CancellationToken cancellation)
    {
        var study = layout.Study;
        var cells = layout.Designs.Length;
        if (cellNumber is null && cells != 1)
        {
            throw new InputException($"the study has {cells} cells. Choose one with {Opt.Cell}; {Opt.DryRun} lists them.");
        }

        var cell = (cellNumber ?? 1) - 1;
        OptionRef.Require(cell >= 0 && cell < cells, "cell", cellNumber, $"between 1 and {cells}");
        OptionRef.Require(number >= 1, "replay", number, "1 or more");
        var design = layout.Designs[cell];
        MemoryNeed.Require(design.X.N, design.X.P);
        if (export == NewFile.StandardOutput)
        {
            throw new InputException($"{Opt.Export} needs a file. Name one that ends in .csv or .parquet.");
        }

        var runner = new ParallelRunner(cancellation);
        var replication = layout.DrawReplication(design.X, number - 1, runner);
        if (export is not null)
        {
            NewFile.Check(export, force, study.Table is null ? [] : [study.Table.Location]);
            GenerateCommand.Write(export, replication.Data, design.Y, cancellation);
        }

        var names = study.Measures().Values;
        var runs = Array.ConvertAll(study.Methods, method => new MethodRun(method, layout.Run(replication, cell, method)));
        var seed = replication.Data.BootstrapSeed;
        if (asJson)
        {
            NewFile.Write(NewFile.StandardOutput, stream => ResultJson.Write(stream, "replication", json =>
            {
                json.WriteNumber("cell", cell + 1);
                json.WriteNumber("replication", number);
                SweepFiles.WriteDesign(json, study.Keys(), design);
                json.WriteNumber("bootstrap_seed", seed);
                json.Objects("methods", runs, run =>
                {
                    json.WriteString("method", run.Method);
                    json.Object("values", () =>
                    {
                        foreach (var (name, value) in names.Zip(run.Outcome.Values))
                        {
                            json.Number(name, value);
                        }
                    });
                    json.WriteString("error", run.Outcome.Error);
                });
            }));
        }
        else
        {
            var description = GridKey.Describe(study.Keys(), design);
            Console.WriteLine($"Replication {number} of cell {cell + 1}: {description}; bootstrap seed {seed}.");
            var rows = runs.Where(run => !run.Failed).Select(Row);
            Terminal.Print(TextTable.Lines([["method", .. names], .. rows]));
            Terminal.Print(runs.Where(run => run.Failed).Select(run => $"{run.Method} failed: {run.Outcome.Error}"));
        }

        return runs.Any(run => run.Failed) ? ExitCode.PartlyFailed : ExitCode.Done;
    }

    private static string[] Row(MethodRun run) => [run.Method, .. run.Outcome.Values.Select(value => $"{value:G5}")];

    private sealed record MethodRun(string Method, ReplicationOutcome Outcome)
    {
        public bool Failed => Outcome.Error is not null;
    }
}
