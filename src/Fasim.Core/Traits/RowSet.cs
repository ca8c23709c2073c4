using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;

namespace Fasim.Core.Traits;

/// <summary>What the traits that are known on the same rows share: the factors, and each step that no response changes.</summary>
/// <param name="Rows">The rows of the table that are used.</param>
/// <param name="Data">The predictors on those rows.</param>
/// <param name="Runner">Runs the shared steps, and keeps them.</param>
/// <param name="HasLoneTrait">Whether there is one trait in all. It then shares every step, so that all are spread alike.</param>
internal sealed record RowSet(int[] Rows, FactoredData Data, IBlockRunner Runner, bool HasLoneTrait)
{
    /// <summary>The positions of the traits in each set, in order of first appearance.</summary>
    public static int[][] Group(IReadOnlyList<double[]> responses)
    {
        return [.. Enumerable.Range(0, responses.Count).GroupBy(trait => Gaps(responses[trait])).Select(set => set.ToArray())];

        static string Gaps(double[] y) => string.Join(' ', Enumerable.Range(0, y.Length).Where(row => double.IsNaN(y[row])));
    }

    /// <summary>The analysis of a trait that has a value for each row of the table.</summary>
    /// <param name="values">The trait.</param>
    /// <param name="own">Runs the steps that it does not share; by default, on all cores.</param>
    public AnalysisSteps StepsOf(double[] values, IBlockRunner? own = null)
    {
        if (HasLoneTrait)
        {
            return new(Runner.Once(DependsOn.Response, nameof(WithResponse), WithResponse), Runner);
        }

        // A trait that has factors of its own can share nothing.
        var data = WithResponse();
        own ??= new ParallelRunner(Runner.Cancellation);
        return new(data, ReferenceEquals(data.Factors, Data.Factors) ? new TraitRunner(Runner, own) : own);

        FactoredData WithResponse() =>
            Data.With(Data.ResponseOf(Vectors.Gather(values, Rows))).WithFactorsForResponse(Runner.Cancellation);
    }

    private sealed class TraitRunner(IBlockRunner shared, IBlockRunner own) : IBlockRunner
    {
        public CancellationToken Cancellation => own.Cancellation;

        public bool HasManyResponses => true;

        public T[] Run<T>(Step<T> step, AnalysisSteps steps) => For(step.Scope).Run(step, steps);

        public T Once<T>(DependsOn scope, string name, Func<T> make)
            where T : notnull => For(scope).Once(scope, name, make);

        private IBlockRunner For(DependsOn scope) => scope == DependsOn.Predictors ? shared : own;
    }
}
