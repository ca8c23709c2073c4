using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Fasim.Testing;
using static Fasim.Benchmarks.Command;

namespace Fasim.Benchmarks;

/// <summary>A scan on one-thread silos that each have a quarter of the input's size. It needs redis-server.</summary>
internal static class SmallSilos
{
    private static readonly SimulatedGenomes Study = new(30_000, 320_000);
    private static readonly string[] Compared = ["result.json", "associations.csv"];

    public static void Measure() => Genomes.With(Study, folder =>
    {
        var heap = new FileInfo(Path.Combine(folder, "g.bed")).Length / 4;
        var embedded = Run(folder, Genomes.Scan);
        var expected = Results(folder);
        var (one, two) = (On(1), On(2));
        var work = $"`scan`, {Genomes.Size(Study)}, silos of {heap / 1e6:N0} MB";
        Report.Versus($"{work}, two", two, "one", one);
        Report.Row($"{work}, one of two killed halfway", Timing.Text(On(2, killAfter: two / 2)), $"embedded, {embedded}", "");

        double On(int silos, double? killAfter = null)
        {
            var (store, port) = (Directory.CreateDirectory(Path.Combine(folder, "store")), FreePort());
            var cluster = new Dictionary<string, string>
            {
                ["FASIM_MEMBERSHIP"] = $"redis://127.0.0.1:{port}",
                ["FASIM_STORE"] = store.FullName,
            };
            List<Process> started =
                [Start("redis-server", $"--bind 127.0.0.1 --port {port} --dir {store}", [], "Ready to accept")];
            try
            {
                const string Silo = "silo --cluster bench --port 0 --gateway-port 0 --threads 1";
                while (started.Count <= silos)
                {
                    started.Add(Start(Command.Program, Silo, [.. cluster, .. HeapLimit(heap)], "ready"));
                }

                using var killing = killAfter is { } seconds
                    ? new Timer(_ => started[^1].Kill(), null, TimeSpan.FromSeconds(seconds), Timeout.InfiniteTimeSpan)
                    : null;
                var usage = Run(folder, [.. Genomes.Scan, "--cluster", "bench"], cluster);
                return Results(folder) == expected ? usage.Seconds : throw new InvalidOperationException("The results differ.");
            }
            finally
            {
                started.ForEach(process => process.Kill());
                started.ForEach(process => process.WaitForExit());
                store.Delete(recursive: true);
            }
        }
    });

    private static string Results(string folder) =>
        string.Concat(Compared.Select(name => File.ReadAllText(Path.Combine(folder, "fasim-results", name))));

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static Process Start(string program, string arguments, List<KeyValuePair<string, string>> variables, string ready)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        variables.ForEach(variable => start.Environment[variable.Key] = variable.Value);
        var process = Process.Start(start);
        var errors = process.StandardError.ReadToEndAsync();
        while (!(process.StandardOutput.ReadLine() ?? throw new InvalidOperationException(errors.Result)).Contains(ready))
        {
        }

        return process;
    }
}
