using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Simulation;

/// <summary>The distribution function of ε − ε′, for two independent draws of the noise, as a table.</summary>
internal sealed class NoiseDifference
{
    private const int Steps = 2048;

    // ε′ is integrated over standard normal quantiles from −6 to 6.
    private const int Nodes = 60;
    private const double NodeStep = 0.1;

    private readonly double _scale;
    private readonly double[] _table = new double[Steps + 2];

    /// <summary>The table's steps are even in <c>d/(|d| + scale)</c>, which reaches every difference d.</summary>
    public NoiseDifference(Noise noise)
    {
        _scale = 2 * noise.FromNormal(1);
        double[] normals = [.. Enumerable.Range(-Nodes, (2 * Nodes) + 1).Select(node => node * NodeStep)];
        var draws = Array.ConvertAll(normals, noise.FromNormal);
        var weights = Array.ConvertAll(normals, z => Math.Exp(-z * z / 2));
        Vectors.Scale(weights, 1 / weights.Sum());
        for (var step = 1; step < Steps; step++)
        {
            var bounded = (2.0 * step / Steps) - 1;
            var difference = _scale * bounded / (1 - Math.Abs(bounded));
            _table[step] = Vectors.Dot(weights, Array.ConvertAll(draws, draw => noise.Distribution(difference + draw)));
        }

        _table.AsSpan(Steps).Fill(1);
    }

    /// <summary>The mean over the others of <c>P(other + ε′ &lt; own + ε)</c>.</summary>
    [MethodImpl(Hot.Loop)]
    public double MeanChanceBelow(double own, ReadOnlySpan<double> others)
    {
        var sum = 0.0;
        foreach (var other in others)
        {
            var difference = own - other;
            var position = (1 + (difference / (Math.Abs(difference) + _scale))) * (Steps / 2);
            var step = (int)position;
            sum += double.Lerp(_table[step], _table[step + 1], position - step);
        }

        return sum / others.Length;
    }
}
