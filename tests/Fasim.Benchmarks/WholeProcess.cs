using System.Globalization;
using System.Text.Json.Nodes;
using Fasim.Core;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static Fasim.Benchmarks.Command;

namespace Fasim.Benchmarks;

/// <summary>The published program from start to exit, on all cores unless said otherwise. FASIM names the program.</summary>
internal static class WholeProcess
{
    private static readonly string[] FixedWindow = ["--window", "90", "--compare", "fasim,farm,factors,sim,ar"];

    public static void Startup() => InScratch(folder =>
    {
        string[] analyze = ["analyze", Path.GetFullPath("examples/sample.csv"), "--target", "y"];
        var first = Run(folder, analyze).Seconds;
        var (ours, help) = Timing.InTurns(() => Time(analyze), () => Time("--help"));
        foreach (var (run, seconds) in new[] { ("first run", first), ("later runs", ours) })
        {
            var ratio = $"{seconds / help:F1} times as long";
            Report.Row($"`analyze examples/sample.csv`, {run}", Timing.Text(seconds), $"`--help`, {Timing.Text(help)}", ratio);
        }

        double Time(params string[] arguments) => Timing.Seconds(() => Run(folder, arguments));
    });

    public static void Analyze(int n, int p, double rho = 0.5) => InScratch(folder =>
    {
        Run(folder, "generate", "table.parquet", "--n", $"{n}", "--p", $"{p}", "--rho", $"{rho}");
        AgainstClime(folder, $"n={n:N0}, p={p:N0}, ρ={rho}", "table.parquet");
    });

    public static void Leukaemia() => WithLeukaemia((folder, file) => AgainstClime(folder, file, file));

    public static void Check() => WithLeukaemia((folder, file) =>
        Report.Row($"`check {file}`", Run(folder, "check", file, "--target", "y").ToString(), "", ""));

    public static void LeadingOfMillion() => InScratch(folder =>
    {
        Run(folder, "generate", "table.parquet", "--n", "200", "--p", "1000000", "--rho", "0.5");
        var usage = Run(folder, "analyze", "table.parquet", "--target", "y", "--leading", "1000");
        Report.Row("`analyze --leading 1000`, n=200, p=1,000,000", usage.ToString(), "", "");
    });

    /// <summary>Needs plink2, whose scan tests each variant alone and so does far less.</summary>
    public static void Calibration() => InScratch(folder =>
    {
        const int Replications = 100;
        var usage = Run(folder, "simulate", "--preset", "calibration", "--replications", $"{Replications}", "--threads", "1");
        Report.Row("one replication of `calibration`, one thread", Timing.Text(usage.Seconds / Replications), "", "");
    });

    /// <summary>FASIM_BENCHMARK_MATRIX names an expression matrix: tab-separated, with genes in rows.</summary>
    public static void Traits() => InScratch(folder =>
    {
        const int Count = 50;
        if (Environment.GetEnvironmentVariable("FASIM_BENCHMARK_MATRIX") is not { } path)
        {
            Report.Row($"`analyze`, {Count} traits", "skipped: set FASIM_BENCHMARK_MATRIX", "", "");
            return;
        }

        var matrix = Path.GetFullPath(path);
        File.WriteAllLines(Path.Combine(folder, "traits.csv"), TraitsFromGenes(matrix, Count));
        string[] analyze = ["analyze", matrix, "--transpose", "--samples", "traits.csv"];
        var one = Run(folder, [.. analyze, "--target", "trait1"]);
        var all = Run(folder, [.. analyze, "--all-targets"]);
        var ratio = $"{all.Seconds / one.Seconds:F1} times as long";
        Report.Row($"`analyze`, {Count} traits on {Path.GetFileName(matrix)}", all.ToString(), $"one trait, {one}", ratio);
    });

    /// <summary>Needs plink1.9, which generates the filesets.</summary>
    public static void Genotypes() => InScratch(folder =>
    {
        var complete = WithMissingShare("0");
        var gaps = WithMissingShare("0.02");
        var ratio = $"{gaps.Seconds / complete.Seconds:F1} times as long";
        Report.Row("`test` on a .bed, n=1,000, p=50,000, 2% missing calls", gaps.ToString(), $"none missing, {complete}", ratio);

        Usage WithMissingShare(string share)
        {
            string[] arguments = ["--dummy", "1000", "50000", share, "--seed", "1", "--make-bed", "--silent", "--memory", "512"];
            Run(folder, arguments, program: "plink1.9");
            return Run(folder, "test", "plink.bed", "--target", "PHENOTYPE");
        }
    });

    public static void Sweeps()
    {
        const string SmallStudy = "format = 1\nstudy = 'adequacy'\nmethods = ['fast']\nbootstrap = 99\n[grid]\nn = 30\np = 10";
        InScratch(folder =>
        {
            var usage = Run(folder, "simulate", "--preset", "paper-coverage");
            Report.Row("`simulate --preset paper-coverage`", usage.ToString(), "", "");
        });
        foreach (var replications in new[] { 100_000, 1_000_000 })
        {
            InScratch(folder =>
            {
                File.WriteAllText(Path.Combine(folder, "small.toml"), SmallStudy);
                var usage = Run(folder, "simulate", "small.toml", "--replications", $"{replications}");
                Report.Row($"{replications:N0} replications, n=30, p=10", usage.ToString(), "", "");
            });
        }
    }

    public static void Panels()
    {
        foreach (var count in new[] { 100, 1000 })
        {
            InScratch(folder =>
            {
                Directory.CreateDirectory(Path.Combine(folder, "panels"));
                for (var panel = 0; panel < count; panel++)
                {
                    var (x, y) = Kernels.Simulate(p: 125, n: 120, panel);
                    var rows = y.Select((value, i) => string.Join(',', x.Row(i).Prepend(value).Select(cell => $"{cell:G6}")));
                    var header = string.Join(',', Dataset.DefaultNames(x.Columns).Prepend("y"));
                    File.WriteAllLines(Path.Combine(folder, "panels", $"{panel}.csv"), rows.Prepend(header));
                }

                var usage = Run(folder, ["forecast", "panels", "--target", "y", "--method", "combined", .. FixedWindow]);
                var run = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "fasim-results", "run.json")));
                var windows = (int)run["windows"]["computed"];
                var rate = $"{windows / usage.Seconds:F0} windows a second";
                Report.Row($"`forecast`, {count:N0} panels of n=120, p=125, seven methods", usage.ToString(), "", rate);
            });
        }
    }

    /// <summary>FASIM_EARLIER names the program of an earlier release, as a peer.</summary>
    public static void AllTargets() => InScratch(folder =>
    {
        const string Work = "`forecast --all-targets --from 1990-01` on FRED-MD";
        if (Kernels.DataFile("fred/fred-md-2021-11.csv") is not { } file)
        {
            Report.Row(Work, "skipped: set FASIM_TEST_DATA", "", "");
            return;
        }

        string[] command = ["forecast", file, "--all-targets", "--from", "1990-01"];
        var all = Run(folder, command);
        var few = Run(folder, [.. command, "--compare", "none"]);
        Report.Versus($"{Work}, `--compare none`", few.Seconds, "all nine methods", all.Seconds);
        if (Environment.GetEnvironmentVariable("FASIM_EARLIER") is { } earlier)
        {
            Report.Versus(Work, all.Seconds, "the earlier release", Run(folder, command, program: earlier).Seconds);
        }
    });

    /// <summary>Has real.R, in the folder of test data, write the leukaemia genes. It needs r-bioc-all and r-cran-qtl.</summary>
    public static void WithLeukaemia(Action<string, string> work) => InScratch(folder =>
    {
        if (Kernels.DataFile("real.R") is { } script)
        {
            Run(folder, [script], program: "Rscript");
            work(folder, "leukaemia.csv");
        }
    });

    private static void AgainstClime(string folder, string data, string file)
    {
        string[] analyze = ["analyze", file, "--target", "y"];
        var calibrated = Run(folder, analyze);
        var paper = Run(folder, [.. analyze, "--procedure", "paper"]);
        var ratio = $"{Wording.Number(paper.Seconds / calibrated.Seconds)}× as fast";
        Report.Row($"`analyze`, {data}", calibrated.ToString(), $"the paper's procedure, {paper}", ratio);
    }

    /// <summary>A sample sheet in which each trait is one gene plus noise with the same standard deviation.</summary>
    private static IEnumerable<string> TraitsFromGenes(string matrix, int count)
    {
        var random = new Random(1);
        var lines = File.ReadAllLines(matrix).Select(line => line.Split('\t')).ToArray();
        var traits = random.GetItems(lines[1..], count).Select(gene =>
        {
            var levels = Array.ConvertAll(gene[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture));
            var deviation = levels.StandardDeviation();
            return Array.ConvertAll(levels, level => Normal.Sample(random, level, deviation));
        }).ToArray();
        var samples = lines[0][^traits[0].Length..];
        var header = string.Join(',', Enumerable.Range(1, count).Select(k => $"trait{k}").Prepend("sample"));
        var rows = samples.Select((name, i) => string.Join(',', traits.Select(trait => $"{trait[i]:G6}").Prepend(name)));
        return rows.Prepend(header);
    }
}
