using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Jobs.Results;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary><c>fasim simulate --dry-run</c>: the cells, and what they would cost.</summary>
internal static class DryRun
{
    private const int Minute = 60;
    private const int Hour = 60 * Minute;

    public static void Print(SweepLayout layout, int threads, bool asJson, CancellationToken cancellation)
    {
        var study = layout.Study;
        var seconds = SweepCost.CoreSeconds(layout, cancellation);
        var keys = study.Keys();
        if (asJson)
        {
            NewFile.Write(NewFile.StandardOutput, stream => ResultJson.Write(stream, "dry-run", json =>
            {
                json.WriteString("study", study.Kind);
                json.Texts("methods", study.Methods);
                json.WriteNumber("replications", study.Replications);
                json.Number("core_seconds", Math.Round(seconds, 1));
                json.Objects("cells", layout.Designs.Index(), cell =>
                {
                    json.WriteNumber("cell", cell.Index + 1);
                    SweepFiles.WriteDesign(json, keys, cell.Item);
                });
            }));
            return;
        }

        var rows = layout.Designs.Select((design, cell) => (string[])[$"{cell + 1}", .. keys.Select(key => key.Text(design))]);
        Terminal.Print(TextTable.Lines([["cell", .. keys.Select(key => key.Name)], .. rows], textColumns: 0));

        var cells = Wording.Count(layout.Designs.Length, "cell");
        var replications = Wording.Count(study.Replications, "replication");
        Console.WriteLine($"{cells} × {replications} of {string.Join(", ", study.Methods)}.");

        var elapsed = $"{Duration(seconds / threads)} on {Wording.Count(threads, "core")}";
        Console.WriteLine($"Estimated cost: {Duration(seconds)} of processor time, or about {elapsed} like this machine's.");
    }

    private static string Duration(double seconds) => seconds switch
    {
        < 2 * Minute => $"{Math.Max(1, seconds):F0} s",
        < 2 * Hour => $"{seconds / Minute:F0} min",
        _ => $"{seconds / Hour:N0} h",
    };
}
