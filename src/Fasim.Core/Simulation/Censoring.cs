using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>Censors simulated responses. Half the variance of a row's limit comes from a predictor without effect.</summary>
internal static class Censoring
{
    // The interquartile range of a standard normal number.
    private const double NormalRange = 1.349;

    /// <summary>Cuts a share of the responses in place, and says whose event was seen.</summary>
    /// <param name="y">The responses before their link.</param>
    /// <param name="cause">A predictor of unit spread. The limit is low where it is large.</param>
    /// <param name="share">The share that is censored.</param>
    /// <param name="random">Gives the rest of the limits.</param>
    public static bool[] Apply(double[] y, ReadOnlySpan<double> cause, double share, ref RandomStream random)
    {
        var sorted = Quantiles.Sorted(y);
        var spread = (Quantiles.Interpolated(sorted, 0.75) - Quantiles.Interpolated(sorted, 0.25)) / NormalRange;
        var limits = new double[y.Length];
        random.FillNormal(limits);
        Vectors.AddScaled(limits, -1, cause);
        Vectors.Scale(limits, spread / Math.Sqrt(2));
        var shift = Quantiles.Interpolated(Quantiles.Sorted([.. y.Zip(limits, (own, limit) => own - limit)]), 1 - share);
        var events = new bool[y.Length];
        for (var i = 0; i < y.Length; i++)
        {
            events[i] = y[i] <= limits[i] + shift;
            y[i] = Math.Min(y[i], limits[i] + shift);
        }

        return events;
    }
}
