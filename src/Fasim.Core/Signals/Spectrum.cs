namespace Fasim.Core.Signals;

/// <summary>The eigenvalues of G, as Lanczos runs from random vectors sample them.</summary>
/// <remarks>Their mean is known, which takes most of the sampling error out of the mean of any smooth function.</remarks>
internal sealed class Spectrum
{
    private readonly (double Node, double Weight)[] _points;
    private readonly double _mean, _meanSquare;

    public Spectrum(IReadOnlyList<LanczosRun> probes, double mean)
    {
        _points =
            [.. probes.SelectMany(probe => probe.Nodes.Zip(probe.Weights, (node, weight) => (node, weight / probes.Count)))];
        var sampled = Mean(node => node);
        var variance = Mean(node => Math.Pow(node - sampled, 2));

        // A regression on the eigenvalue, as a change of the weights.
        var slope = variance > 0 ? (mean - sampled) / variance : 0;
        _points = Array.ConvertAll(_points, point => (point.Node, point.Weight * (1 + (slope * (point.Node - sampled)))));
        (_mean, _meanSquare) = (mean, Math.Max(mean * mean, Mean(node => node * node)));
    }

    public double Mean(Func<double, double> f) => _points.Sum(point => point.Weight * f(point.Node));

    /// <summary>The eigenvalue of a background's R, as a function of G's.</summary>
    public Func<double, double> Of(int background)
    {
        var (share, power) = Backgrounds.Describe(background);
        return node => 1 - share + (share * (power == 1 ? node / _mean : node * node / _meanSquare));
    }

    public Func<double, double> InverseOf(int background)
    {
        var eigenvalue = Of(background);
        return node => 1 / eigenvalue(node);
    }
}
