using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Forecasting;

/// <summary>A direct autoregression's data: the target's later value, beside a constant and its latest known values.</summary>
/// <remarks>If the newest known value is d rows before the origin, every row gets values that are d rows old too.</remarks>
/// <param name="Rows">The rows i of the pairs that have all lags.</param>
/// <param name="Terms">For each, a 1 and then the lags, the newest first.</param>
/// <param name="Now">The same at the origin.</param>
/// <param name="Later">For each, <c>y_{i+h}</c>.</param>
/// <param name="Centre">What was subtracted from all values, so that a large level does not hide their changes.</param>
internal sealed record OwnLags(int[] Rows, Matrix Terms, double[] Now, double[] Later, double Centre)
{
    public const int MostLags = 12;

    private const int RowsForEachLag = 5;

    public static OwnLags Of(ForecastWindow window)
    {
        var y = window.Series.Y;
        var pairs = window.Series.Pairs(window.Step, window.Series.LongestWindow);
        var newest = ForecastPanel.NewestRow(y);
        var delay = window.Origin - newest;
        var centre = y[newest];
        var known = Array.FindAll(y, double.IsFinite);
        Vectors.ShiftAndScale(known, centre, 1, known);
        var knownAt = new int[y.Length];
        for (int row = delay, count = 0; row < y.Length; row++)
        {
            count += double.IsFinite(y[row - delay]) ? 1 : 0;
            knownAt[row] = count;
        }

        // At least half of the pairs are kept.
        var lags = Math.Min(Math.Min(MostLags, pairs.Length / RowsForEachLag), knownAt[pairs[pairs.Length / 2]]);
        var rows = Array.FindAll(pairs, row => knownAt[row] >= lags);
        var terms = Matrix.Uninitialized(rows.Length, 1 + lags);
        var now = new double[1 + lags];
        terms.Column(0).Fill(1);
        now[0] = 1;
        var positions = Array.ConvertAll(rows, row => knownAt[row] - lags);
        for (var k = 1; k <= lags; k++)
        {
            Vectors.Gather(known.AsSpan(lags - k), positions, terms.Column(k));
            now[k] = known[^k];
        }

        var later = window.Outcomes(rows);
        Vectors.ShiftAndScale(later, centre, 1, later);
        return new(rows, terms, now, later, centre);
    }

    /// <summary>Keeps so many terms, of which the constant is one.</summary>
    public OwnLags First(int count) => this with { Terms = Terms.SelectColumns(Indices.Below(count)), Now = Now[..count] };

    /// <summary>With the forced predictors between the constant and the lags.</summary>
    public OwnLags With(AlignedPredictors? forced) => forced is null ? this : this with
    {
        Terms = new(Terms.Rows, Terms.Columns + forced.Z.Columns,
            [.. Terms.Column(0), .. forced.Z.Entries, .. Terms.Entries[Terms.Rows..]]),
        Now = [Now[0], .. forced.Now, .. Now[1..]],
    };

    /// <summary>With the means of so many newest lags in the place of the lags.</summary>
    public OwnLags Means(int[] lengths)
    {
        int[] counts = [.. lengths.Select(length => Math.Min(length, Now.Length - 1)).Distinct()];
        var terms = new Matrix(Terms.Rows, 1 + counts.Length);
        terms.Column(0).Fill(1);
        foreach (var (at, count) in counts.Index())
        {
            Terms.Combine(Vectors.Range(1, count), [.. Enumerable.Repeat(1.0 / count, count)], terms.Column(1 + at));
        }

        return this with { Terms = terms, Now = [1, .. counts.Select(count => Vectors.Mean(Now.AsSpan(1, count)))] };
    }

    public double[] Residual(double[] coefficients)
    {
        var residual = (double[])Later.Clone();
        Terms.AddCombination(Indices.Below(coefficients.Length), coefficients, residual, -1);
        return residual;
    }

    public OwnLags Clipped(Clip clip)
    {
        var terms = new Matrix(Terms.Rows, Terms.Columns, (double[])Terms.Data.Clone());
        var now = (double[])Now.Clone();
        clip.Apply(terms.Data.AsSpan(Terms.Rows));
        clip.Apply(now.AsSpan(1));
        return this with { Terms = terms, Now = now };
    }
}
