using Fasim.Core.Steps;
using Fasim.Core.Traits;

namespace Fasim.Core;

/// <summary>The factor-augmented single-index model on data in memory, on all cores.</summary>
/// <example><code>
/// var result = Analysis.Run(new Dataset(x, y));
/// Console.WriteLine(result.Test.PValue);
/// </code></example>
public static class Analysis
{
    /// <summary>Tests the factor model, finds the signals and the predictors that matter beyond it, and fits the link.</summary>
    /// <param name="data">The predictors and the response.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim analyze</c>.</returns>
    /// <exception cref="InputException">The data or an option cannot be used.</exception>
    public static AnalysisResult Run(
        Dataset data,
        AnalysisOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var steps = OfOne(data, (options ?? new()).Validated(), AnalysisSteps.All, progress, cancellationToken);
        steps.Data.Procedure.RequireUsable(steps);
        return steps.ConcludeAnalysis();
    }

    /// <summary>Finds the signals and each predictor's association. Nothing in it costs p², and it tests no groups.</summary>
    /// <param name="data">The predictors and the response.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim scan</c>.</returns>
    /// <exception cref="InputException">The data or an option cannot be used.</exception>
    public static ScanResult Scan(
        Dataset data,
        AnalysisOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        options = (options ?? new()).ForScan();
        return OfOne(data.WithoutGroups(), options, ScanSteps.All, progress, cancellationToken).ConcludeScan();
    }

    /// <summary>Tests whether the factors alone explain the response.</summary>
    /// <param name="data">The predictors and the response.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim test</c>.</returns>
    /// <exception cref="InputException">The data or an option cannot be used.</exception>
    public static TestResult Test(
        Dataset data,
        AnalysisOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        options = ((options ?? new()) with { Coefficients = null, Leading = null }).Validated();
        return OfOne(data.WithoutGroups(), options, TestSteps.All, progress, cancellationToken).ConcludeTest();
    }

    /// <summary>Analyses each of several responses. Those that are known on the same rows share most of the work.</summary>
    /// <param name="data">The predictors and the responses, from <see cref="Dataset.OfTraits"/>.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the responses that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim analyze</c> with several targets. A response that fails stops no other.</returns>
    /// <exception cref="InputException">An option cannot be used.</exception>
    public static TraitsResult RunAll(
        Dataset data,
        AnalysisOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        return TraitAnalyses.Run(data, (options ?? new()).Validated(), Conclude, progress, cancellationToken);

        static TraitResult Conclude(TraitResult trait, AnalysisSteps steps) => trait with { Result = steps.ConcludeAnalysis() };
    }

    /// <summary>Scans each of several responses. Those that are known on the same rows share most of the work.</summary>
    /// <param name="data">The predictors and the responses, from <see cref="Dataset.OfTraits"/>.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the responses that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim scan</c> with several targets. A response that fails stops no other.</returns>
    /// <exception cref="InputException">An option cannot be used.</exception>
    public static TraitsResult ScanAll(
        Dataset data,
        AnalysisOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        options = (options ?? new()).ForScan();
        return TraitAnalyses.Run(data.WithoutGroups(), options, Conclude, progress, cancellationToken);

        static TraitResult Conclude(TraitResult trait, AnalysisSteps steps) => trait with { Scan = steps.ConcludeScan() };
    }

    private static AnalysisSteps OfOne(
        Dataset data,
        AnalysisOptions options,
        IReadOnlyList<Step> steps,
        IProgress<double>? progress,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(data);
        if (data.Traits.Count > 1)
        {
            throw new InputException(
                $"the data has {data.Traits.Count:N0} responses. Call {nameof(RunAll)} or {nameof(ScanAll)}, or give one.");
        }

        var runner = new ParallelRunner(cancellation) { Progress = (steps, progress) };
        return TraitAnalyses.Factor(data, trait: 0, options, isLoneTrait: true, runner).StepsOf(data.Traits[0].Values);
    }
}
