using System.Globalization;
using Fasim.Testing;
using static Fasim.Benchmarks.Command;

namespace Fasim.Benchmarks;

/// <summary>Tables that are streamed, from start to exit and on two threads.</summary>
internal static class Genomes
{
    public static readonly string[] Scan = ["scan", "g.bed", "--samples", "g.tsv", "--target", "y1", "--adjust", "age"];

    private const long Gigabyte = 1_000_000_000;
    private const int Probes = 850_000, Arrays = 500;

    private static readonly SimulatedGenomes Usual = new(2000, 100_000);
    private static readonly string[] TwoThreads = ["--threads", "2"];

    /// <summary>Needs plink2 and bolt. Each is the fastest of three runs, taken in turns.</summary>
    public static void BesidePeers() => With(Usual, folder =>
    {
        (string Name, Func<Usage> Run)[] programs =
        [
            ("`scan`", () => Ours(folder, Scan)),
            ("`scan --approximate always`", () => Ours(folder, [.. Scan, "--approximate", "always"])),
            ("plink2 `--pca 10`, then `--glm`", () => Plink(folder)),
            ("BOLT-LMM `--lmmInfOnly`", () => Bolt(folder)),
        ];
        var turns = Enumerable.Range(0, Timing.DefaultTurns).Select(_ => Array.ConvertAll(programs, one => one.Run())).ToList();
        var best = programs.Select((_, at) => turns.Select(turn => turn[at]).MinBy(usage => usage.Seconds)).ToList();
        foreach (var (program, usage) in programs.Zip(best))
        {
            Report.Row(
                $"{program.Name}, {Size(Usual)}", $"{usage}", "", $"{usage.Seconds / best[2].Seconds:F2} of plink2's time");
        }
    });

    public static void Larger()
    {
        SimulatedGenomes[] sizes =
            [Usual, new(5000, 500_000), new(12_500, 100_000), new(50_000, 100_000), new(50_000, 100_000) { PolygenicStep = 100 }];
        double? first = null;
        Array.ForEach(sizes, genomes => With(genomes, folder =>
        {
            var usage = Ours(folder, Scan, Gigabyte);
            var signals = File.ReadLines(Path.Combine(folder, "fasim-results", "signals.csv")).Last().Split(',')[1];
            var ratio = usage.Seconds / (first ??= usage.Seconds);
            Report.Row($"`scan`, {Size(genomes)}, heap of 1 GB", $"{usage}", $"{signals} signals", $"{ratio:F1} times the first");
        }));
    }

    public static void Traits() => Array.ForEach([0, 3], gaps => With(Usual with { Traits = 20, TraitsWithGaps = gaps }, folder =>
    {
        var (all, one) = (Ours(folder, [.. Scan[..4], "--all-targets", "--adjust", "age"]), Ours(folder, Scan));
        Report.Row($"`scan` of 20 traits, {gaps} with gaps", $"{all}", $"one, {one}", $"{all.Seconds / one.Seconds:F1} times");
    }));

    /// <summary>FASIM_EARLIER may name a program to compare with.</summary>
    public static void Leading() => With(Usual, folder =>
    {
        string[] analyze = ["analyze", .. Scan[1..], "--leading", "1000"];
        var usage = Ours(folder, analyze);
        var predict = Run(folder, "predict", "fasim-results/model.json", "g.bed", "--samples", "g.tsv");
        var earlier = Environment.GetEnvironmentVariable("FASIM_EARLIER") is { } program
            ? $"{Run(folder, [.. analyze, .. TwoThreads], program: program)}"
            : "";
        Report.Row($"`analyze --leading 1000`, {Size(Usual)}", $"{usage}", earlier, "");
        Report.Row("`predict` with its model", $"{predict}", "", "");
        Report.Row($"`test`, {Size(Usual)}", $"{Ours(folder, ["test", .. Scan[1..]])}", "", "");
    });

    public static void Methylation() => InScratch(folder =>
    {
        Run(folder, "generate", "m.parquet", "--n", $"{Arrays}", "--p", $"{Probes}");
        Measure("Parquet", "m.parquet");
        File.Delete(Path.Combine(folder, "m.parquet"));
        WriteProbesInRows(Path.Combine(folder, "m.tsv"));
        Measure("text with variables in rows", "m.tsv", "--transpose");

        void Measure(string form, params string[] data) => Array.ForEach(["scan", "test"], command => Report.Row(
            $"`{command}`, {Arrays} × {Probes:N0} doubles from {form}, heap of 1 GB",
            $"{Ours(folder, [command, .. data, "--target", "y"], Gigabyte)}",
            "",
            ""));
    });

    public static void With(SimulatedGenomes genomes, Action<string> work) => InScratch(folder =>
    {
        genomes.Write(Path.Combine(folder, "g"));
        work(folder);
    });

    public static string Size(SimulatedGenomes genomes) => $"{genomes.Samples:N0} × {genomes.Variants:N0}";

    private static Usage Ours(string folder, string[] arguments, long? heap = null) =>
        Run(folder, [.. arguments, .. TwoThreads], heap is null ? null : HeapLimit(heap.Value));

    /// <summary>Its regressions are slower where OpenBLAS starts threads of its own.</summary>
    private static Usage Plink(string folder)
    {
        var components = Run(folder, ["--bfile", "g", "--pca", "10", .. TwoThreads], program: "plink2");
        var tests = Run(
            folder,
            [.. "--bfile g --pheno g.tsv --pheno-name y1 --covar plink2.eigenvec --glm hide-covar".Split(' '), .. TwoThreads],
            new() { ["OPENBLAS_NUM_THREADS"] = "1" },
            program: "plink2");
        return new(components.Seconds + tests.Seconds, Math.Max(components.Bytes, tests.Bytes));
    }

    private static Usage Bolt(string folder) => Run(
        folder,
        [
            .. "--bfile=g --phenoFile=g.tsv --phenoCol=y1 --covarFile=g.tsv --qCovarCol=age".Split(' '),
            .. "--lmmInfOnly --numThreads=2 --statsFile=bolt.tsv".Split(' '),
        ],
        new() { ["OPENBLAS_NUM_THREADS"] = "1" },
        program: "bolt");

    /// <summary>Two factors and noise, to six decimals. The response is the first probe plus noise.</summary>
    private static void WriteProbesInRows(string path)
    {
        var random = new Random(1);
        double[] first = Draw(), second = Draw();
        using var file = new StreamWriter(path);
        file.WriteLine(string.Join('\t', Enumerable.Range(1, Arrays).Select(i => $"s{i}").Prepend("probe")));
        for (var j = 0; j < Probes; j++)
        {
            var (one, two) = (random.NextDouble() - 0.5, random.NextDouble() - 0.5);
            double[] values = [.. Draw().Select((noise, i) => (noise + (one * first[i]) + (two * second[i]) + 1) / 3)];
            Write($"cg{j}", values);
            if (j == 0)
            {
                Write("y", [.. values.Zip(Draw(), (value, noise) => value + (noise / 2))]);
            }
        }

        double[] Draw() => [.. Enumerable.Range(0, Arrays).Select(_ => random.NextDouble())];

        void Write(string name, double[] values) =>
            file.WriteLine($"{name}\t{string.Join('\t', values.Select(x => x.ToString("F6", CultureInfo.InvariantCulture)))}");
    }
}
