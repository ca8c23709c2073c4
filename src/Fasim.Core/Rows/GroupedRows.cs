using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>Rows in independent units, such as patients or countries. Within a unit they may depend in any way.</summary>
internal sealed class GroupedRows(RowBlocks units) : IRowDependence
{
    public static RowWords Words { get; } =
        new("rows in units", "", "independent between units, and correlated in any way within them", "as grouped in units");

    public RowBlocks Units => units;

    public bool InTimeOrder => false;

    /// <summary>ρ: the mean correlation of two rows of one unit, within [0, 1].</summary>
    public static double Correlation(RowBlocks units, double[] residuals)
    {
        var pairs = units.Sizes().Sum(size => (double)size * (size - 1));
        var excess = units.SquaresRatio(residuals, new double[residuals.Length]) - 1;
        return pairs > 0 && excess > 0 ? Math.Min(1, excess * residuals.Length / pairs) : 0;
    }

    /// <summary>A unit stays in one fold, unless there are too few to fill the folds.</summary>
    public int Fold(int row, int rows, int folds) => (units.Count < folds ? row : units.BlockOf[row]) % folds;

    public IRowDependence On(int[] rows) => new GroupedRows(units.SelectRows(rows));

    public RowBlocks Blocks(int rows, Action<Action<double[]>> influences) => units;

    public ICorrelatedNoise FitNoise(double[] residuals, int fittedColumns) => new Noise(units, Correlation(units, residuals));

    /// <summary>Any two rows of a unit have the same correlation. The tests' sums within units cover any other pattern.</summary>
    private sealed class Noise(RowBlocks units, double rho) : ICorrelatedNoise
    {
        public RowBlocks Units => units;

        public double VarianceRatio(ReadOnlySpan<double> z, Span<double> scratch) =>
            rho == 0 ? 1 : Math.Max(1, 1 - rho + (rho * units.SquaresRatio(z, scratch)));

        public double DesignEffect(ReadOnlySpan<double> z, ReadOnlySpan<double> psi, Span<double> scratch) =>
            VarianceRatio(z, scratch);
    }
}
