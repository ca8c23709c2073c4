using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>Rows that do not depend on each other, as the paper assumes.</summary>
internal sealed class IndependentRows : IRowDependence
{
    public static IndependentRows Instance { get; } = new();

    public static RowWords Words { get; } = new("independent rows", "", "independent between rows", "as independent");

    public bool InTimeOrder => false;

    public int Fold(int row, int rows, int folds) => row % folds;

    public RowBlocks Blocks(int rows, Action<Action<double[]>> influences) => RowBlocks.Consecutive(rows, length: 1);

    public ICorrelatedNoise? FitNoise(double[] residuals, int fittedColumns) => null;
}
