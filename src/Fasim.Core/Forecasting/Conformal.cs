using Fasim.Core.Sampling;

namespace Fasim.Core.Forecasting;

/// <summary>Prediction intervals from the errors of earlier windows whose outcome was known at the origin.</summary>
internal static class Conformal
{
    // The weight of the old value in the running mean of the errors' sizes.
    private const double Memory = 0.9;

    // The running mean starts as the plain mean of this many errors.
    private const int StartingErrors = 10;

    // After a calm spell the running mean stays above this share of the mean of all errors.
    private const double LeastVolatility = 0.1;

    // An error over this many times the running mean is a shock. Normal errors have 4 standard deviations there.
    private const double ShockRatio = 5;

    // In a long storm, such as a housing bust, a half-width of 1.6 times the largest error can be right.
    private const double MostOverLargest = 2;

    // A shock that is so many times the largest earlier error has passed once the errors are within twice that one again.
    private const double RecordRatio = 4, CalmRatio = 2;
    private const int CalmErrors = 4;

    // Symmetry weighs as much as so many errors that do not overlap.
    private const double SymmetryErrors = 20;

    /// <summary>
    /// Offsets that follow volatility: the quantile of the errors over the running mean at their own origins, times
    /// today's running mean. While too few such ratios are known, they are the <see cref="Plain"/> ones.
    /// </summary>
    /// <remarks>
    /// A shock such as 2020's says nothing of the calm years after it, so once it has passed its errors are left out.
    /// </remarks>
    public static double[] FollowingVolatility(ForecastStep[] steps, double[] errors, ErrorQuantile quantile, int periodsAhead)
    {
        var offsets = quantile.IsSigned && periodsAhead > 1
            ? TowardsSymmetry(steps, errors, quantile, periodsAhead)
            : Scaled(steps, errors, quantile, periodsAhead);
        if (PassedShock(errors, Math.Max(CalmErrors, periodsAhead)) is var (start, end, lastCalm))
        {
            var without = FollowingVolatility(
                [.. steps[..start], .. steps[end..]], [.. errors[..start], .. errors[end..]], quantile, periodsAhead);
            for (var at = lastCalm + 1; at < steps.Length; at++)
            {
                offsets[at] = steps[lastCalm].Row <= steps[at].Origin ? without[at - (end - start)] : offsets[at];
            }
        }

        return offsets;
    }

    /// <summary>A few overlapping errors show a skew by chance, so a signed quantile starts nearer to a symmetric one.</summary>
    private static double[] TowardsSymmetry(ForecastStep[] steps, double[] errors, ErrorQuantile quantile, int periodsAhead)
    {
        var side = (2 * quantile.Level) - 1;
        var scaled = Scaled(steps, errors, new(Math.Abs(side)), periodsAhead);
        var plain = Plain(steps, errors, new(Math.Abs(side)));
        return [.. Scaled(steps, errors, quantile, periodsAhead).Select(Blend)];

        double Blend(double skewed, int at)
        {
            var known = at;
            while (known > 0 && steps[known - 1].Row > steps[at].Origin)
            {
                known--;
            }

            var weight = (1 - (1.0 / periodsAhead)) * SymmetryErrors / (SymmetryErrors + ((double)known / periodsAhead));
            return ((1 - weight) * skewed) + (weight * Math.Sign(side) * (scaled[at] + plain[at]) / 2);
        }
    }

    /// <summary>The errors of the first shock that so many calm ones followed, and the last of those.</summary>
    private static (int Start, int End, int LastCalm)? PassedShock(double[] errors, int calmErrors)
    {
        var largest = 0.0;
        var start = 0;
        for (; start < errors.Length && !IsShock(start); start++)
        {
            largest = Math.Max(largest, Math.Abs(errors[start]));
        }

        for (int at = start, end = start; at < errors.Length; at++)
        {
            end = Math.Abs(errors[at]) > CalmRatio * largest ? at + 1 : end;
            if (at + 1 - end == calmErrors)
            {
                return (start, end, at);
            }
        }

        return null;

        bool IsShock(int at) => at >= StartingErrors && largest > 0 && Math.Abs(errors[at]) > RecordRatio * largest;
    }

    /// <remarks>
    /// Errors h periods ahead overlap, and so does their evidence. The running mean remembers h times as long. A shock that sets
    /// the quantile has raised the running mean too, and would count twice. Where the product is then over twice the
    /// largest error so far, the plain offset stands.
    /// </remarks>
    private static double[] Scaled(ForecastStep[] steps, double[] errors, ErrorQuantile quantile, int periodsAhead)
    {
        var memory = Math.Pow(Memory, 1.0 / periodsAhead);
        var volatility = new double[steps.Length];
        var largest = new double[steps.Length];
        var running = 0.0;
        var total = 0.0;
        var most = 0.0;
        var next = 0;
        for (var at = 0; at < steps.Length; at++)
        {
            for (; next < at && steps[next].Row <= steps[at].Origin; next++)
            {
                var size = Math.Abs(errors[next]);
                total += size;
                most = Math.Max(most, size);
                var isStarting = next < StartingErrors * periodsAhead;
                running = isStarting ? total / (next + 1) : (memory * running) + ((1 - memory) * size);
            }

            largest[at] = most;
            var isKnown = next >= StartingErrors && total > 0;
            volatility[at] = isKnown ? Math.Max(running, LeastVolatility * total / next) : double.NaN;
        }

        var first = volatility.TakeWhile(double.IsNaN).Count();
        double[] ratios = [.. errors.Zip(volatility, (error, scale) => error / scale).Skip(first)];
        var quantiles = Plain([.. steps.Skip(first)], ratios, quantile);
        var offsets = Plain(steps, errors, quantile);
        for (var at = first; at < steps.Length; at++)
        {
            var ratio = quantiles[at - first];
            var offset = ratio * volatility[at];
            var countsShockTwice = Math.Abs(ratio) > ShockRatio && Math.Abs(offset) > MostOverLargest * largest[at];
            offsets[at] = double.IsNaN(ratio) || countsShockTwice ? offsets[at] : offset;
        }

        return offsets;
    }

    /// <summary>How many times as large the errors were with late data as with fresh data, and at least 1.</summary>
    /// <remarks>No period weighs more than the median one, so that a few large errors do not decide it.</remarks>
    public static double Widening(IEnumerable<(double Late, double Fresh)> errors)
    {
        var sizes = errors.Select(pair => (Late: Math.Abs(pair.Late), Both: Math.Abs(pair.Late) + Math.Abs(pair.Fresh)))
            .Where(pair => pair.Both > 0)
            .ToArray();
        if (sizes.Length == 0)
        {
            return 1;
        }

        var median = Quantiles.Median(Array.ConvertAll(sizes, pair => pair.Both));
        var late = sizes.Sum(pair => pair.Late / Math.Max(median, pair.Both));
        var fresh = sizes.Sum(pair => (pair.Both - pair.Late) / Math.Max(median, pair.Both));
        return fresh > 0 ? Math.Max(1, late / fresh) : double.NaN;
    }

    /// <summary>
    /// For each step, a quantile of the errors known by then. Steps come oldest first, and only the last may lack an error.
    /// </summary>
    public static double[] Plain(IReadOnlyList<ForecastStep> steps, IReadOnlyList<double> errors, ErrorQuantile quantile)
    {
        var offsets = new double[steps.Count];
        var known = new List<double>();
        var next = 0;
        for (var at = 0; at < steps.Count; at++)
        {
            for (; next < at && steps[next].Row <= steps[at].Origin; next++)
            {
                var error = quantile.IsSigned ? errors[next] : Math.Abs(errors[next]);
                var position = known.BinarySearch(error);
                known.Insert(position < 0 ? ~position : position, error);
            }

            offsets[at] = quantile.Of(known);
        }

        return offsets;
    }
}

/// <summary>A quantile of the errors' sizes, which is an interval's half-width, or of the errors with their signs.</summary>
internal readonly record struct ErrorQuantile(double Level, bool IsSigned = false)
{
    /// <summary>Of m sorted values, that at place <c>(m + 1)·level</c>; NaN while m is too small.</summary>
    /// <remarks>An interval rounds the place up, to cover at least its level. A signed quantile interpolates.</remarks>
    public double Of(List<double> sorted)
    {
        var count = sorted.Count;
        var above = Math.Max(1, Quantiles.Rank(Level, count + 1));
        if (above > count || (IsSigned && Quantiles.Rank(1 - Level, count + 1) > count))
        {
            return double.NaN;
        }

        var shortfall = IsSigned && above > 1 ? Math.Max(0, above - (Level * (count + 1))) : 0;
        return shortfall == 0 ? sorted[above - 1] : sorted[above - 1] - (shortfall * (sorted[above - 1] - sorted[above - 2]));
    }
}
