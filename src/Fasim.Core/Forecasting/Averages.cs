using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Forecasting;

/// <summary>Where the predicted period lies, if it has begun by the origin, so that some of its rows are known.</summary>
/// <param name="Period">Its rows: 3 for a quarter in a monthly table.</param>
/// <param name="RowsToEnd">The rows from the origin to its last one; negative if it has ended.</param>
/// <param name="Span">The rows over which the outcome is a change; 1 if it is a level.</param>
internal sealed record Bridge(int Period, int RowsToEnd, int Span)
{
    /// <summary>The weight in the outcome of each known value of a series, the newest first.</summary>
    /// <remarks>
    /// The change of a quarterly mean weighs five monthly changes by 1, 2, 3, 2, 1 (Mariano and Murasawa). A series that has none
    /// of them yet gives its newest value.
    /// </remarks>
    public double[] Weights(int delay)
    {
        var length = Period + Span - 1;
        var unknown = RowsToEnd + delay;
        return unknown >= length ? [1] : [.. Enumerable.Range(unknown, length - unknown).Select(Weight)];

        double Weight(int rowsBeforeEnd) =>
            Math.Clamp(Math.Min(rowsBeforeEnd + 1, length - rowsBeforeEnd), 0, Math.Min(Period, Span));
    }
}

/// <summary>The weighted means of a series' newest values that serve as predictors.</summary>
/// <param name="Bridge">The first is the series' share in this period; without one, its newest value.</param>
/// <param name="Lengths">The others are plain means over so many rows.</param>
internal sealed record Averages(Bridge? Bridge, params int[] Lengths)
{
    /// <summary>If given, a further one is the series' share in this period.</summary>
    public Bridge? Before { get; init; }

    public int Count => Weights(delay: 0).Length;

    /// <summary>The weights of each, the newest value first.</summary>
    public double[][] Weights(int delay) =>
    [
        Bridge?.Weights(delay) ?? [1],
        .. Lengths.Select(length => Enumerable.Repeat(1.0, length).ToArray()),
        .. Before is null ? [] : new[] { Before.Weights(delay) },
    ];

    public override string ToString() => $"{Bridge} {Before} {string.Join(',', Lengths)}";

    /// <summary>Writes the weighted mean that ends at each position, where enough values come before it.</summary>
    public static void Smooth(double[] values, double[] weights, double[] means)
    {
        var count = Math.Max(0, values.Length - weights.Length + 1);
        var sums = means.AsSpan(^count);
        sums.Clear();
        for (var k = 0; k < weights.Length && count > 0; k++)
        {
            Vectors.AddScaled(sums, weights[k], values.AsSpan(weights.Length - 1 - k, count));
        }

        var total = weights.Sum();
        foreach (ref var sum in sums)
        {
            sum /= total;
        }
    }
}
