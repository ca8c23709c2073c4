using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>Rows in time order. Folds and blocks are consecutive, and the noise is an autoregression.</summary>
internal sealed class SerialRows : IRowDependence
{
    public static SerialRows Instance { get; } = new();

    public static RowWords Words { get; } =
        new("rows in time order", " in time order", "serially dependent", "as a time series");

    public bool InTimeOrder => true;

    public int Fold(int row, int rows, int folds) => (int)((long)folds * row / rows);

    public RowBlocks Blocks(int rows, Action<Action<double[]>> influences)
    {
        var rule = new BlockLengthRule(rows);
        influences(psi => rule.Observe(psi));
        return RowBlocks.Consecutive(rows, rule.Length);
    }

    public ICorrelatedNoise FitNoise(double[] residuals, int fittedColumns) => Autoregression.Fit(residuals, fittedColumns);
}
