using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Preparation;

/// <summary>Fills missing values from the factor model, by the EM algorithm of Stock and Watson.</summary>
/// <remarks>
/// Columns are standardised on their observed values and start at their means, which also fixes the number of
/// factors. Each round takes one step of subspace iteration, not a new eigendecomposition; the fixed point is the same.
/// </remarks>
internal static class Imputation
{
    private const int MostRounds = 1000;

    // In standard deviations of the column.
    private const double Tolerance = 1e-6;

    /// <summary>Replaces each NaN in place. False if the values were still moving at the last round.</summary>
    public static bool Fill(Matrix x, int? factors, CancellationToken cancellation)
    {
        var z = Matrix.Uninitialized(x.Rows, x.Columns);
        var gaps = new List<Gap>();
        for (var j = 0; j < x.Columns; j++)
        {
            var summary = ColumnSummary.Of(x.Column(j));
            var deviation = summary.Standardize(x.Column(j), z.Column(j));
            if (summary.Count < x.Rows)
            {
                int[] missingRows = [.. Enumerable.Range(0, x.Rows).Where(i => double.IsNaN(x[i, j]))];
                gaps.Add(new(j, missingRows, summary.Mean, deviation));
            }
        }

        var values = PrincipalComponents.Of(z, factors, cancellation).Values;
        var converged = false;
        for (var round = 0; round < MostRounds && !converged; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            converged = Improve(z, ref values, gaps) <= Tolerance;
        }

        foreach (var gap in gaps)
        {
            Array.ForEach(gap.Rows, i => x[i, gap.Column] = gap.Mean + (gap.Deviation * z[i, gap.Column]));
        }

        return converged;
    }

    /// <summary>Refills the gaps with <c>mean + fᵀb</c>, moves the factors, and gives the largest change.</summary>
    private static double Improve(Matrix z, ref Matrix values, List<Gap> gaps)
    {
        var basis = new OrthonormalBasis(values);
        var loadings = new double[basis.Rank][];
        for (var k = 0; k < basis.Rank; k++)
        {
            loadings[k] = z.Dots(basis.Vector(k));
        }

        var change = 0.0;
        foreach (var gap in gaps)
        {
            var mean = Vectors.Mean(z.Column(gap.Column));
            foreach (var i in gap.Rows)
            {
                var value = mean;
                for (var k = 0; k < basis.Rank; k++)
                {
                    value += basis.Vector(k)[i] * loadings[k][gap.Column];
                }

                change = Math.Max(change, Math.Abs(value - z[i, gap.Column]));
                z[i, gap.Column] = value;
            }
        }

        values = Matrix.Uninitialized(z.Rows, basis.Rank);
        for (var k = 0; k < basis.Rank; k++)
        {
            var f = values.Column(k);
            z.Combine(Indices.Below(z.Columns), loadings[k], f);
            Vectors.ShiftAndScale(f, Vectors.Mean(f), 1, f);
        }

        return change;
    }

    private sealed record Gap(int Column, int[] Rows, double Mean, double Deviation);
}
