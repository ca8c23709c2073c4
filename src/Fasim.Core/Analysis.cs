using Fasim.Core.Adequacy;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core;

/// <summary>The factor-augmented single-index model on data in memory, on all cores.</summary>
/// <example><code>
/// var result = Analysis.Run(new Dataset(x, y));
/// Console.WriteLine(result.Test.PValue);
/// </code></example>
public static class Analysis
{
    /// <summary>Tests the factor model, finds the predictors that matter beyond it, and fits the link.</summary>
    /// <param name="data">The predictors and the response.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim analyze</c>.</returns>
    /// <exception cref="InputException">The data or an option cannot be used.</exception>
    public static AnalysisResult Run(Dataset data, AnalysisOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        var work = new Work(progress, cancellationToken);
        var (factored, x) = Factor(data, options, cancellationToken);
        var (n, p) = (x.Rows, x.Columns);
        var analysis = FittedAnalysis.Of(factored, cancellationToken);
        var test = Test(factored, x, work, until: 0.1);
        var clime = work.Run(Blocks.OfColumns(analysis.Solved.Length, n, p), analysis.SolveClime, until: 0.9);
        var debiased = analysis.Debias(clime, cancellationToken);
        var draws = work.Run(Blocks.OfDraws(factored.Options.Bootstrap, n, p), (first, count, token) => debiased.Draw(factored.Options, first, count, token), until: 1);
        return analysis.Conclude(test, clime, debiased, draws);
    }

    /// <summary>Tests whether the factors alone explain the response.</summary>
    /// <param name="data">The predictors and the response.</param>
    /// <param name="options">The choices; by default, those of the command.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The same numbers as <c>fasim test</c>.</returns>
    /// <exception cref="InputException">The data or an option cannot be used.</exception>
    public static TestResult Test(Dataset data, AnalysisOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        var (factored, x) = Factor(data, options, cancellationToken);
        return Test(factored, x, new Work(progress, cancellationToken), until: 1);
    }

    private static (FactoredData Data, Matrix X) Factor(Dataset data, AnalysisOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(data);
        options = (options ?? new()).Validated().For(dated: false);
        var clean = Cleaning.Run(data.Raw, Vectors.Range(0, data.Raw.Response!.Length), options, cancellation);
        return (FactoredData.Of(clean, options, cancellation), clean.X);
    }

    private static TestResult Test(FactoredData data, Matrix x, Work work, double until)
    {
        var (n, p) = (x.Rows, x.Columns);
        MaxStatistic statistic;
        if (data.Options.Method == TestMethod.Fabtest)
        {
            var (linear, design) = (LinearFit.Of(data, x, work.Cancellation), data.Factors.Design);
            var nodewise = work.Run(Blocks.OfColumns(p, n, p), (first, count, token) => FabTest.Nodewise(design, Vectors.Range(first, count), linear.NodewiseLambda, token), until / 2);
            (data, statistic) = linear.Prepare(data, nodewise);
        }
        else
        {
            statistic = ScoreTest.Prepare(data.Factors, data.Ranks, data.Options);
        }

        return data.Conclude(statistic, work.Run(Blocks.OfDraws(data.Options.Bootstrap, n, p), statistic.Draw, until));
    }

    /// <summary>Runs blocks in parallel, joins their results in order, and reports rising progress.</summary>
    private sealed class Work(IProgress<double>? progress, CancellationToken cancellation)
    {
        private readonly Lock _gate = new();
        private double _done;

        public CancellationToken Cancellation => cancellation;

        public T[] Run<T>(Blocks blocks, Func<int, int, CancellationToken, T[]> compute, double until)
        {
            var (results, from, finished) = (new T[blocks.Total], _done, 0);
            Parallel.For(0, blocks.Count, new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, block =>
            {
                var (first, count) = blocks[block];
                compute(first, count, cancellation).CopyTo(results, first);
                lock (_gate)
                {
                    _done = double.Lerp(from, until, (double)++finished / blocks.Count);
                    progress?.Report(_done);
                }
            });
            return results;
        }
    }
}
