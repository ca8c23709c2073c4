using Fasim.Benchmarks;

// Two benchmarks start this program again, for the part that needs a process of its own.
switch (args)
{
    case [Readers.ReadArgument, var file]:
        Readers.Read(file);
        return 0;
    case [Coordination.WorkersArgument, var folder]:
        await Coordination.ServeAsync(folder);
        return 0;
}

// With no argument every benchmark runs; otherwise the named ones.
var benchmarks = new Dictionary<string, Action>
{
    ["product"] = Kernels.Product,
    ["adequacy"] = Kernels.Adequacy,
    ["lasso"] = Kernels.Lasso,
    ["scores"] = Kernels.Scores,
    ["clime-500"] = () => Kernels.Clime(500),
    ["clime-5000"] = () => Kernels.Clime(5000),
    ["clime-20000"] = () => Kernels.Clime(20_000),
    ["clime-correlated"] = Kernels.ClimeOnCorrelatedData,
    ["clime-real"] = Kernels.ClimeOnRealData,
    ["window"] = Kernels.Window,
    ["startup"] = WholeProcess.Startup,
    ["leukaemia"] = WholeProcess.Leukaemia,
    ["scan-mice"] = Scans.OfMice,
    ["scan-leukaemia"] = Scans.OfLeukaemia,
    ["correlated"] = () => WholeProcess.Analyze(200, 5000, rho: 0.8),
    ["leading-million"] = WholeProcess.LeadingOfMillion,
    ["genome"] = Genomes.BesidePeers,
    ["genome-larger"] = Genomes.Larger,
    ["genome-traits"] = Genomes.Traits,
    ["genome-leading"] = Genomes.Leading,
    ["genome-silos"] = SmallSilos.Measure,
    ["methylation"] = Genomes.Methylation,
    ["layers"] = Layers.Measure,
    ["check"] = WholeProcess.Check,
    ["calibration"] = WholeProcess.Calibration,
    ["wide-20000"] = () => WholeProcess.Analyze(200, 20_000),
    ["wide-100000"] = () => WholeProcess.Analyze(200, 100_000),
    ["tall"] = () => Array.ForEach([25_000, 100_000], n => WholeProcess.Analyze(n, 200)),
    ["square"] = () => WholeProcess.Analyze(5000, 5000),
    ["traits"] = WholeProcess.Traits,
    ["genotypes"] = WholeProcess.Genotypes,
    ["covariate-errors"] = CovariateErrors.Measure,
    ["placebo-states"] = PlaceboErrors.OfStates,
    ["placebo-cages"] = PlaceboErrors.OfCages,
    ["placebo-countries"] = PlaceboErrors.OfCountries,
    ["few-predictors"] = PlaceboErrors.OfFewPredictors,
    ["threads"] = Scaling.Threads,
    ["sweeps"] = WholeProcess.Sweeps,
    ["panels"] = WholeProcess.Panels,
    ["all-targets"] = WholeProcess.AllTargets,
    ["readers"] = () => Command.InScratch(Readers.Measure),
    ["silos-analysis"] = Scaling.AnalysisOnSilos,
    ["silos-sweep"] = Scaling.SweepOnSilos,
    ["coordinator"] = () => Command.InScratch(folder => Coordination.MeasureAsync(folder).GetAwaiter().GetResult()),
};
if (args.FirstOrDefault(name => !benchmarks.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"There is no benchmark \"{unknown}\". Choose from: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

Console.WriteLine($"Vector width: {Fasim.Core.LinearAlgebra.Simd.Widest}\n");
Report.Row("work", "fasim", "peer", "ratio");
Report.Row("---", "---", "---", "---");
foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    benchmarks[name]();
}

return 0;
