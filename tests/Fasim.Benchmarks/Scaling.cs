using System.Diagnostics;
using static Fasim.Benchmarks.Command;

namespace Fasim.Benchmarks;

/// <summary>Two workers against one, on jobs that take one worker a minute or more.</summary>
internal static class Scaling
{
    private const string Analysis = "`analyze`, n=200, p=40,000";
    private static readonly string[] Analyze = ["analyze", "table.parquet", "--target", "y"];

    public static void Threads() => WithTable(folder =>
    {
        var (two, one) = Timing.InTurns(() => With("2"), () => With("1"), turns: 1);
        Report.Versus($"{Analysis}, 2 threads", two, "1 thread", one);

        double With(string threads) => Run(folder, [.. Analyze, "--threads", threads]).Seconds;
    });

    public static void AnalysisOnSilos() => WithTable(folder => OnSilos(folder, Analysis, Analyze));

    public static void SweepOnSilos() => InScratch(folder =>
        OnSilos(folder, "`stress`, 200 replications", "simulate", "--preset", "stress", "--replications", "200"));

    private static void WithTable(Action<string> work) => InScratch(folder =>
    {
        Run(folder, "generate", "table.parquet", "--p", "40000", "--rho", "0.5");
        work(folder);
    });

    /// <summary>Times a job on one and on two one-thread silos with Azurite, from the upload to the fetched results.</summary>
    private static void OnSilos(string folder, string work, params string[] command)
    {
        var results = new List<string>();
        var (two, one) = Timing.InTurns(() => With(2), () => With(1), turns: 1);
        if (results.Distinct().Count() != 1)
        {
            throw new InvalidOperationException("The results differ.");
        }

        Report.Versus($"{work}, 2 one-thread silos", two, "1 silo", one);

        double With(int silos)
        {
            var state = Path.Combine(folder, $"cluster-{results.Count}");
            var start = new ProcessStartInfo("deploy/local-cluster.sh", [$"{silos}", state, "--threads", "1"])
            {
                RedirectStandardOutput = true,
                Environment = { ["CLUSTER"] = "bench" },
            };
            using var cluster = Process.Start(start);
            try
            {
                WaitUntilReady(cluster);
                var usage = Run(
                    folder, [.. command, "--cluster", "bench"], new() { ["FASIM_STORAGE"] = ConnectionString(state) });
                results.Add(File.ReadAllText(Path.Combine(folder, "fasim-results", "result.json")));
                return usage.Seconds;
            }
            finally
            {
                Process.Start("bash", ["-c", $"kill {cluster.Id}"]).Dispose();
                cluster.WaitForExit();
            }
        }
    }

    private static void WaitUntilReady(Process cluster)
    {
        while (cluster.StandardOutput.ReadLine() is { } line)
        {
            if (line.StartsWith("ready", StringComparison.Ordinal))
            {
                return;
            }
        }

        throw new InvalidOperationException("The cluster did not start.");
    }

    /// <summary>The cluster's script writes <c>export FASIM_STORAGE='…'</c> to this file.</summary>
    private static string ConnectionString(string state) => File.ReadAllText(Path.Combine(state, "env")).Split('\'')[1];
}
