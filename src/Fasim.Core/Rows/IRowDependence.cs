using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>How rows depend on each other, and so how each part of the method allows for it.</summary>
internal interface IRowDependence
{
    bool InTimeOrder { get; }

    /// <summary>The fold of a cross-validation that holds a row out.</summary>
    int Fold(int row, int rows, int folds);

    /// <summary>The dependence of some of the rows, in their order.</summary>
    IRowDependence On(int[] rows) => this;

    /// <summary>The rows that share a multiplier of a bootstrap.</summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="influences">Makes the influence of each score in turn, for a rule that needs them.</param>
    RowBlocks Blocks(int rows, Action<Action<double[]>> influences);

    /// <summary>The correlations of the noise, from the residuals of a fit of so many columns; null if it has none.</summary>
    ICorrelatedNoise? FitNoise(double[] residuals, int fittedColumns);
}

/// <summary>Noise ε whose rows have the correlation matrix R. Each method takes scratch space as long as z.</summary>
internal interface ICorrelatedNoise
{
    /// <summary>The units, if there are any. Sums within them are independent, and so need no design effect.</summary>
    RowBlocks? Units => null;

    /// <summary><c>zᵀRz/zᵀz</c>: how much dependence multiplies the variance of zᵀε.</summary>
    double VarianceRatio(ReadOnlySpan<double> z, Span<double> scratch);

    /// <summary>D, the design effect: what a test multiplies the variance of a score with weights z and influence ψ by.</summary>
    double DesignEffect(ReadOnlySpan<double> z, ReadOnlySpan<double> psi, Span<double> scratch);
}

/// <summary>How results speak of a row dependence.</summary>
/// <param name="Rows">Among the facts at the top of a report.</param>
/// <param name="AfterCount">After the number of rows in a summary.</param>
/// <param name="Noise">After "The noise was taken to be".</param>
/// <param name="TakenAs">After "The analyses treat the rows".</param>
internal sealed record RowWords(string Rows, string AfterCount, string Noise, string TakenAs);

/// <summary>The kinds of row dependence.</summary>
internal static class RowDependences
{
    /// <summary>A dependence that needs no units. A choice that no table has resolved means independent rows.</summary>
    public static IRowDependence Of(Dependence choice) =>
        choice == Dependence.Serial ? SerialRows.Instance : IndependentRows.Instance;

    public static RowWords WordsOf(Dependence choice) => choice switch
    {
        Dependence.Serial => SerialRows.Words,
        Dependence.Grouped => GroupedRows.Words,
        _ => IndependentRows.Words,
    };
}
