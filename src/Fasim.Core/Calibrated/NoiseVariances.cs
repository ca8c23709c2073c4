using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Calibrated;

/// <summary>
/// Models uneven noise: the size of a row's residual, from its fitted percentile and the size of its predictors.
/// </summary>
internal static class NoiseVariances
{
    // No row's spread is taken to be less than this share of the mean spread.
    private const double LeastSpread = 0.4;

    // Keeps the logarithm finite for a row of zeros.
    private const double LeastRowSize = 1e-6;

    private const int Regressors = 4;

    /// <summary>Regresses |e| on 1, f, f² and the log of the row's mean V². Gives the squared fit, scaled to mean 1.</summary>
    public static double[] Of(Design design, double[] percentiles, double[] e)
    {
        var n = design.Rows;

        // The logs are near 0. With 1 added, equal sizes show as the constant, and not as rounding errors.
        var rowSizes = RowSizes(design).Select(size => 1 + Math.Log(Math.Max(size, LeastRowSize)));
        double[] fitted = [.. percentiles.Zip(e, (percentile, residual) => percentile - residual)];
        double[] columns = [.. Enumerable.Repeat(1.0, n), .. fitted, .. fitted.Select(f => f * f), .. rowSizes];
        var regressors = new Matrix(n, Regressors, columns);
        var sizes = Array.ConvertAll(e, Math.Abs);
        var unexplained = (double[])sizes.Clone();
        new OrthonormalBasis(regressors).Residualize(unexplained);
        var floor = LeastSpread * Vectors.Mean(sizes);
        double[] variances = [.. sizes.Zip(unexplained, (size, rest) => Math.Pow(Math.Max(size - rest, floor), 2))];
        var mean = Vectors.Mean(variances);
        return Array.ConvertAll(variances, variance => mean > 0 ? variance / mean : 1);
    }

    /// <summary>Each row's mean V².</summary>
    public static double[] RowSizes(Design design) => design.Derived(nameof(RowSizes), () => MeanSquares(design.Source));

    private static double[] MeanSquares(ColumnSource v)
    {
        var sums = v.Sum(0, static (_, range) =>
        {
            double[] sums = new double[range.Rows], squares = new double[range.Rows];
            range.ForEach((_, column) =>
            {
                Vectors.Multiply(column, column, squares);
                Vectors.AddScaled(sums, 1, squares);
            });
            return sums;
        });
        return Array.ConvertAll(sums, sum => sum / v.Columns);
    }
}
