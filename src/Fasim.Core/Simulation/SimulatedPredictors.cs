using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>One replication's predictors, from which any number of responses can be made.</summary>
/// <remarks>Responses with the same noise distribution share their draws of it, so curves across a grid are smooth.</remarks>
internal sealed class SimulatedPredictors
{
    // Keeps exp(·), and eleven times it, finite.
    private const double LargestExponent = 700;

    private readonly PredictorDesign _design;
    private readonly (long Seed, int Replicate) _key;
    private readonly Matrix _factors, _loadings;
    private readonly Dictionary<Noise, double[]> _noises = [];

    public SimulatedPredictors(PredictorDesign design, long seed, int replicate)
    {
        (_design, _key) = (design, (seed, replicate));
        (_factors, _loadings) = (Factors(), Matrix.Uninitialized(design.K, design.P));
        var random = Stream(Purpose.Loadings);
        foreach (ref var loading in _loadings.Data.AsSpan())
        {
            loading = (2 * random.NextUniform()) - 1;
        }

        X = NormalColumns(Purpose.Idiosyncratic, design.P);
        for (var j = 1; design.Rho != 0 && j < design.P; j++)
        {
            Vectors.Scale(X.Column(j), Math.Sqrt(1 - (design.Rho * design.Rho)));
            Vectors.AddScaled(X.Column(j), design.Rho, X.Column(j - 1));
        }

        for (var j = 0; j < design.P; j++)
        {
            _factors.AddCombination(Indices.Below(design.K), _loadings.Column(j), X.Column(j), 1);
        }
    }

    public Matrix X { get; }

    /// <summary>The seed of this replication's bootstrap.</summary>
    public long BootstrapSeed => (long)(Stream(Purpose.Replication).NextBits() >> 11);

    /// <summary>The transition matrix of <see cref="FactorProcess.Var"/>.</summary>
    public static double Transition(int a, int b) => Math.Pow(0.4, Math.Abs(a - b) + 1);

    public double[] Response(ResponseDesign design)
    {
        var y = (double[])NoiseDraws(design.Noise).Clone();
        for (var k = 0; k < _design.K; k++)
        {
            // The signal is on u = x − Bf.
            var weight = ResponseDesign.Gamma - (design.Omega * Enumerable.Range(0, design.S).Sum(j => _loadings[k, j]));
            Vectors.AddScaled(y, weight, _factors.Column(k));
        }

        for (var j = 0; j < design.S; j++)
        {
            Vectors.AddScaled(y, design.Omega, X.Column(j));
        }

        y = design.Link == TrueLink.Exp ? Array.ConvertAll(y, value => Math.Exp(Math.Min(value, LargestExponent))) : y;
        return Pollution.Apply(y, design.Outliers, Stream(Purpose.Pollution));
    }

    private RandomStream Stream(Purpose purpose) => new(_key.Seed, purpose, _design.Key, _key.Replicate);

    private Matrix NormalColumns(Purpose purpose, int count)
    {
        var columns = Matrix.Uninitialized(_design.N, count);
        Stream(purpose).FillNormal(columns.Data);
        var (serial, innovation) = (_design.Serial, Math.Sqrt(1 - (_design.Serial * _design.Serial)));
        for (var j = 0; serial != 0 && j < count; j++)
        {
            var column = columns.Column(j);
            for (var i = 1; i < column.Length; i++)
            {
                column[i] = (serial * column[i - 1]) + (innovation * column[i]);
            }
        }

        return columns;
    }

    private Matrix Factors()
    {
        var factors = NormalColumns(Purpose.Factors, _design.K);
        for (var i = 1; _design.FactorProcess == FactorProcess.Var && i < _design.N; i++)
        {
            for (var a = 0; a < _design.K; a++)
            {
                for (var b = 0; b < _design.K; b++)
                {
                    factors[i, a] += Transition(a, b) * factors[i - 1, b];
                }
            }
        }

        return factors;
    }

    private double[] NoiseDraws(Noise noise)
    {
        if (!_noises.TryGetValue(noise, out var draws))
        {
            var random = Stream(Purpose.Noise);
            _noises[noise] = draws = _design.Serial == 0
                ? Array.ConvertAll(new double[_design.N], _ => noise.Draw(ref random))
                : Array.ConvertAll(NormalColumns(Purpose.Noise, 1).Data, noise.FromNormal);
        }

        return draws;
    }
}
