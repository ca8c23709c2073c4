using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>The series of a window, clipped and standardised: some <see cref="Averages"/> of each.</summary>
/// <remarks>A series that is d rows late at the origin is shifted by d rows in the whole window, so nothing is guessed.</remarks>
/// <param name="Z">A row for each pair.</param>
/// <param name="Now">The same at the origin.</param>
/// <param name="Sources">For each column, the series that it was made from.</param>
internal sealed record AlignedPredictors(Matrix Z, double[] Now, int[] Sources)
{
    /// <summary>An older value does not stand in for a missing one.</summary>
    public const int LongestDelay = 12;

    /// <summary>How many rows before its first pair a window may read.</summary>
    public const int Reach = (2 * LongestDelay) + 3;

    private const double ClipRanges = 4;

    // A series that starts late may be one of the few that tell of the current period.
    private const double MostMissingShare = 0.2, MostMissingInNowcast = 0.5;

    // A product with this matrix is quicker than two with Z, unless Z is wide.
    private readonly Matrix? _gram = Z.Columns <= 2 * Z.Rows ? MatrixProduct.Gram(Z.View, 1.0 / Z.Rows) : null;

    /// <summary>Aligns a window, whose last row is the origin, for the given pairs.</summary>
    public static AlignedPredictors Of(ForecastPanel window, int[] rows, Averages averages)
    {
        var columns = window.Columns;
        var origin = window.Rows - 1;
        var weightsByDelay = Array.ConvertAll(Vectors.Range(0, LongestDelay + 1), averages.Weights);
        var first = rows[0] - (weightsByDelay[0].Max(weights => weights.Length) - 1);
        var z = Matrix.Uninitialized(rows.Length, averages.Count * columns.Count);
        var mostMissing = averages.Bridge is null ? MostMissingShare : MostMissingInNowcast;
        var now = new List<double>();
        var sources = new List<int>();
        var values = new double[origin + 1 - first];
        var means = new double[values.Length];
        var positions = Array.ConvertAll(rows, row => row - first);
        foreach (var (source, column) in columns.Index())
        {
            if (!Align(column, origin, values, mostMissing))
            {
                continue;
            }

            foreach (var weights in weightsByDelay[origin - LatestKnown(column, origin)])
            {
                Averages.Smooth(values, weights, means);
                Add(means, source);
            }
        }

        return new(now.Count == z.Columns ? z : z.SelectColumns(Vectors.Range(0, now.Count)), [.. now], [.. sources]);

        void Add(double[] series, int source)
        {
            var column = z.Column(now.Count);
            Vectors.Gather(series, positions, column);
            if (!ColumnSummary.Of(column).IsConstant)
            {
                var mean = Vectors.Mean(column);
                Vectors.ShiftAndScale(column, mean, 1, column);
                var deviation = Vectors.RootMeanSquare(column);
                Vectors.Scale(column, 1 / deviation);
                now.Add((series[^1] - mean) / deviation);
                sources.Add(source);
            }
        }
    }

    /// <summary><c>result = ZᵀZ[:, columns]·weights/n</c>.</summary>
    public void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Span<double> result)
    {
        if (_gram is not null)
        {
            _gram.Combine(columns, weights, result);
            return;
        }

        var combination = new double[Z.Rows];
        Z.Combine(columns, weights, combination);
        Z.Dots(Indices.Below(Z.Columns), combination, result, 1.0 / Z.Rows);
    }

    /// <summary>The newest row up to this one that has a value and is not too old; −1 if there is none.</summary>
    public static int LatestKnown(double[] column, int row)
    {
        for (var earlier = row; earlier >= Math.Max(0, row - LongestDelay); earlier--)
        {
            if (!double.IsNaN(column[earlier]))
            {
                return earlier;
            }
        }

        return -1;
    }

    /// <summary>Writes the clipped values that end with the newest known one; false if too many are missing.</summary>
    private static bool Align(double[] column, int origin, double[] values, double mostMissing)
    {
        var newest = LatestKnown(column, origin);
        var known = new double[values.Length];
        var count = 0;
        for (var t = 0; t < values.Length; t++)
        {
            var row = LatestKnown(column, newest - (values.Length - 1 - t));
            values[t] = row < 0 ? double.NaN : known[count++] = column[row];
        }

        if (count < (1 - mostMissing) * values.Length)
        {
            return false;
        }

        Clip.Of(known.AsSpan(0, count), ClipRanges).Apply(values);
        return true;
    }
}
