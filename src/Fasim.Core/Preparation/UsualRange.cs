using Fasim.Core.Sampling;

namespace Fasim.Core.Preparation;

/// <summary>McCracken and Ng's rule: a value over 10 interquartile ranges from the median is an outlier.</summary>
/// <remarks>A column whose quartiles coincide, such as a rare dummy, has none.</remarks>
internal readonly record struct UsualRange(double Median, double Reach)
{
    public static UsualRange Of(ReadOnlySpan<double> values)
    {
        // Sorting puts NaN first.
        var sorted = Quantiles.Sorted(values).AsSpan(values.Length - ColumnSummary.Of(values).Count);
        return sorted.IsEmpty ? default : new(Quantiles.Interpolated(sorted, 0.5), 10 * (Quantiles.Interpolated(sorted, 0.75) - Quantiles.Interpolated(sorted, 0.25)));
    }

    public bool Excludes(double value) => Reach > 0 && Math.Abs(value - Median) > Reach;
}
