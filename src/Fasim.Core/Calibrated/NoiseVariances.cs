using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Calibrated;

/// <summary>Models uneven noise: the size of a row's residual, from its fitted percentile and the size of its predictors.</summary>
internal static class NoiseVariances
{
    // No row's spread is taken to be less than this share of the mean spread.
    private const double LeastSpread = 0.4;
    private const double LeastRowSize = 1e-6;

    /// <summary>Regresses |e| on 1, f, f² and the log of the row's mean V². Gives the squared fit, scaled to mean 1.</summary>
    public static double[] Of(Design design, double[] percentiles, double[] e)
    {
        var n = design.Rows;
        var rowSizes = design.Derived(nameof(LogRowSizes), () => LogRowSizes(design.V));
        double[] fitted = [.. percentiles.Zip(e, (percentile, residual) => percentile - residual)];
        var regressors = new Matrix(n, 4, [.. Enumerable.Repeat(1.0, n), .. fitted, .. fitted.Select(f => f * f), .. rowSizes]);
        var sizes = Array.ConvertAll(e, Math.Abs);
        var unexplained = (double[])sizes.Clone();
        new OrthonormalBasis(regressors).Residualize(unexplained);
        var floor = LeastSpread * Vectors.Mean(sizes);
        double[] variances = [.. sizes.Zip(unexplained, (size, rest) => Math.Pow(Math.Max(size - rest, floor), 2))];
        var mean = Vectors.Mean(variances);
        return Array.ConvertAll(variances, variance => mean > 0 ? variance / mean : 1);
    }

    /// <summary>They are near 0, so 1 is added: equal sizes then show as the constant, and not as rounding errors.</summary>
    [MethodImpl(Hot.Loop)]
    private static double[] LogRowSizes(Matrix v)
    {
        var sums = new double[v.Rows];
        for (var j = 0; j < v.Columns; j++)
        {
            var column = v.Column(j);
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += column[i] * column[i];
            }
        }

        return Array.ConvertAll(sums, sum => 1 + Math.Log(Math.Max(sum / v.Columns, LeastRowSize)));
    }
}
