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

    /// <summary>
    /// Half-widths that follow volatility: the quantile of the errors over the running mean at their own origins, times
    /// today's running mean. While too few such ratios are known, they are the plain <see cref="Radii"/>.
    /// </summary>
    /// <remarks>
    /// Errors h periods ahead overlap, and so does their evidence. The running mean remembers h times as long. A shock that sets
    /// the quantile has raised the running mean too, and would count twice. Where the product is then over twice the
    /// largest error so far, the plain half-width stands.
    /// </remarks>
    public static double[] FollowingVolatility(ForecastStep[] steps, double[] errors, double level, int periodsAhead)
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
        var quantiles = Radii([.. steps.Skip(first)], ratios, level);
        var radii = Radii(steps, errors, level);
        for (var at = first; at < steps.Length; at++)
        {
            var quantile = quantiles[at - first];
            var radius = quantile * volatility[at];
            var countsShockTwice = quantile > ShockRatio && radius > MostOverLargest * largest[at];
            radii[at] = double.IsNaN(quantile) || countsShockTwice ? radii[at] : radius;
        }

        return radii;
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
    /// The half-width for each step: of the m errors known by then, the <c>⌈(m + 1)·level⌉</c>-th smallest in size, or
    /// NaN while m is too small. Steps come oldest first, and only the last may lack an error.
    /// </summary>
    public static double[] Radii(IReadOnlyList<ForecastStep> steps, IReadOnlyList<double> errors, double level)
    {
        var radii = new double[steps.Count];
        var known = new List<double>();
        var next = 0;
        for (var at = 0; at < steps.Count; at++)
        {
            for (; next < at && steps[next].Row <= steps[at].Origin; next++)
            {
                var size = Math.Abs(errors[next]);
                var position = known.BinarySearch(size);
                known.Insert(position < 0 ? ~position : position, size);
            }

            var rank = Math.Max(1, Quantiles.Rank(level, known.Count + 1));
            radii[at] = rank <= known.Count ? known[rank - 1] : double.NaN;
        }

        return radii;
    }
}
