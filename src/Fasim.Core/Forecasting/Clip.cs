using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Forecasting;

/// <summary>Limits values to some interquartile ranges from their median.</summary>
internal readonly record struct Clip(double Median, double Radius)
{
    // A series that seldom changes has no interquartile range, so the range is at least this many standard deviations.
    private const double LeastRange = 0.05;

    // That deviation leaves out the extremes at both ends, or else one wild value would widen its own limits.
    private const int ValuesForEachTrimmed = 100;

    /// <summary>The limits of complete values.</summary>
    public static Clip Of(ReadOnlySpan<double> values, double ranges)
    {
        var copy = values.ToArray();
        var median = Quantiles.Selected(copy, 0.5);
        var range = Quantiles.Selected(copy, 0.75) - Quantiles.Selected(copy, 0.25);

        // Trimming cannot double the deviation, so most series need no sorting.
        if (range > 2 * LeastRange * Deviation(values.ToArray()))
        {
            return new(median, ranges * range);
        }

        Array.Sort(copy);
        var trimmed = copy.Length > 2 ? 1 + (copy.Length / ValuesForEachTrimmed) : 0;
        return new(median, ranges * Math.Max(range, LeastRange * Deviation(copy.AsSpan(trimmed..^trimmed))));

        static double Deviation(Span<double> scratch)
        {
            Vectors.ShiftAndScale(scratch, Vectors.Mean(scratch), 1, scratch);
            return Vectors.RootMeanSquare(scratch);
        }
    }

    /// <summary>Clips in place. A missing value becomes the median.</summary>
    public void Apply(Span<double> values)
    {
        foreach (ref var value in values)
        {
            value = double.IsNaN(value) ? Median : Math.Clamp(value, Median - Radius, Median + Radius);
        }
    }
}
