using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Sampling;

/// <summary>Quantiles of a sample.</summary>
internal static class Quantiles
{
    private const double RankTolerance = 1e-9;

    public static double[] Sorted(ReadOnlySpan<double> values)
    {
        var sorted = values.ToArray();
        Array.Sort(sorted);
        return sorted;
    }

    /// <summary>Interpolates between order statistics, as R and NumPy do by default.</summary>
    public static double Interpolated(ReadOnlySpan<double> sorted, double level)
    {
        var position = level * (sorted.Length - 1);
        var below = (int)position;
        if (below == position)
        {
            return sorted[below];
        }

        return sorted[below] + ((position - below) * (sorted[below + 1] - sorted[below]));
    }

    /// <summary>The median of values that are not missing. Robust fits ask for it in every round, so it does not sort.</summary>
    public static double Median(ReadOnlySpan<double> values) => Selected(values.ToArray(), 0.5);

    /// <summary>As <see cref="Interpolated"/>, of values in any order, which it moves.</summary>
    public static double Selected(double[] values, double level)
    {
        var position = level * (values.Length - 1);
        var above = (int)Math.Ceiling(position);
        var upper = Select(values, above);
        var lower = above == position ? upper : double.NegativeInfinity;
        for (var i = 0; above > position && i < above; i++)
        {
            lower = values[i] > lower ? values[i] : lower;
        }

        return lower == upper ? upper : lower + ((position - (above - 1)) * (upper - lower));
    }

    /// <summary>The least value that a share <paramref name="level"/> of the sample does not exceed.</summary>
    public static double Empirical(ReadOnlySpan<double> values, double level)
    {
        var rank = Math.Max(1, Rank(level, values.Length));
        return Sorted(values)[rank - 1];
    }

    /// <summary><c>⌈level·count⌉</c>, unmoved by the rounding of a level such as 1 − 0.05.</summary>
    public static int Rank(double level, int count) => (int)Math.Ceiling((level * count) - RankTolerance);

    /// <summary>Moves the value of a rank to its place, with the smaller ones before it. The partition has no branches.</summary>
    [MethodImpl(Hot.Loop)]
    private static double Select(Span<double> values, int rank)
    {
        const int ShortRun = 8, MostRounds = 24;
        for (var round = 0; round < MostRounds && values.Length > ShortRun; round++)
        {
            var (first, centre, last) = (values[0], values[values.Length / 2], values[^1]);
            var pivot = Math.Max(Math.Min(first, centre), Math.Min(Math.Max(first, centre), last));
            var below = 0;
            for (var i = 0; i < values.Length; i++)
            {
                var value = values[i];
                values[i] = values[below];
                values[below] = value;
                below += value < pivot ? 1 : 0;
            }

            // Ties leave nothing below the pivot, and are sorted instead.
            if (below == 0)
            {
                break;
            }

            values = rank < below ? values[..below] : values[below..];
            rank -= rank < below ? 0 : below;
        }

        values.Sort();
        return values[rank];
    }
}
