using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>Predictors drawn from the factor model <c>x = Bf + u</c>.</summary>
internal sealed class SimulatedPredictors : SimulatedData
{
    // A carrier is a row in which a rare column is 1.
    private const int MostCarriers = 5;

    private readonly Matrix _factors, _loadings;
    private readonly double[] _volatilities;
    private readonly double[]? _rowScales;

    public SimulatedPredictors(PredictorDesign design, long seed, int replicate)
        : base(design, seed, replicate)
    {
        var random = Stream(Purpose.Tails);
        _rowScales = design.Tails > 0 ? Array.ConvertAll(new double[design.N], _ => ScaleOfT(design.Tails, ref random)) : null;
        _factors = WithTails(Factors());
        _loadings = Loadings();
        _volatilities = Array.ConvertAll(NormalColumns(Purpose.Volatility, 1).Data, design.VolatilityAt);
        X = Idiosyncratic();
        for (var j = 0; j < design.P; j++)
        {
            _factors.AddCombination(Indices.Below(design.K), _loadings.Column(j), X.Column(j), 1);
        }

        MakeRareColumns();
    }

    public override Matrix X { get; }

    public override string[] Names => field ??= [.. Dataset.DefaultNames(Design.P)];

    protected override Design Unexplained => field ??= FactorModel.Without(Idiosyncratic(), standardize: true).Design;

    /// <summary>The transition matrix of <see cref="FactorProcess.Var"/>.</summary>
    public static double Transition(int a, int b) => Math.Pow(0.4, Math.Abs(a - b) + 1);

    public override Truth Coefficients(ResponseDesign response) =>
        new(Vectors.Range(0, response.S), response.Sizes());

    public override Truth Effects(ResponseDesign response, Func<double> kappa) => Coefficients(response).Times(kappa());

    /// <summary>uᵀβ.</summary>
    public double[] OwnIndex(ResponseDesign response)
    {
        var index = new double[Design.N];
        AddIndex(response with { Gamma = 0 }, index);
        return index;
    }

    protected override void ScaleNoise(double[] noise) => Vectors.Multiply(noise, _volatilities, noise);

    protected override void AddIndex(ResponseDesign response, double[] values)
    {
        var sizes = response.Sizes();
        for (var k = 0; k < Design.K; k++)
        {
            // The signal is on u = x − Bf.
            var loadings = Enumerable.Range(0, response.S).Select(j => _loadings[k, j]);
            var throughFactor =
                response.Effects.Length == 0 ? response.Omega * loadings.Sum() : Vectors.Dot([.. loadings], sizes);
            Vectors.AddScaled(values, response.Gamma - throughFactor, _factors.Column(k));
        }

        for (var j = 0; j < response.S; j++)
        {
            Vectors.AddScaled(values, sizes[j], X.Column(j));
        }
    }

    /// <summary>What turns normal numbers into Student's: the root of ν over a χ² number.</summary>
    private static double ScaleOfT(double freedom, ref RandomStream random) =>
        Math.Sqrt(freedom / MathNet.Numerics.Distributions.ChiSquared.InvCDF(freedom, random.NextUniform()));

    private Matrix WithTails(Matrix columns)
    {
        for (var j = 0; _rowScales is not null && j < columns.Columns; j++)
        {
            Vectors.Multiply(columns.Column(j), _rowScales, columns.Column(j));
        }

        return columns;
    }

    private Matrix Factors()
    {
        var factors = NormalColumns(Purpose.Factors, Design.K);
        for (var i = 1; Design.FactorProcess == FactorProcess.Var && i < Design.N; i++)
        {
            for (var a = 0; a < Design.K; a++)
            {
                for (var b = 0; b < Design.K; b++)
                {
                    factors[i, a] += Transition(a, b) * factors[i - 1, b];
                }
            }
        }

        return factors;
    }

    private Matrix Loadings()
    {
        var loadings = Matrix.Uninitialized(Design.K, Design.P);
        var random = Stream(Purpose.Loadings);
        foreach (ref var loading in loadings.Data.AsSpan())
        {
            loading = Design.Strength * ((2 * random.NextUniform()) - 1);
        }

        for (var j = 0; j < Design.Twins; j++)
        {
            loadings.Column(j).CopyTo(loadings.Column(Design.Twins + j));
        }

        return loadings;
    }

    private Matrix Idiosyncratic()
    {
        var u = NormalColumns(Purpose.Idiosyncratic, Design.P);
        for (var j = 1; j < Design.P; j++)
        {
            var isTwin = j >= Design.Twins && j < 2 * Design.Twins;
            var correlation = isTwin ? Design.Twin : Design.Rho;
            if (correlation != 0)
            {
                Vectors.Scale(u.Column(j), Math.Sqrt(1 - (correlation * correlation)));
                Vectors.AddScaled(u.Column(j), correlation, u.Column(isTwin ? j - Design.Twins : j - 1));
            }
        }

        for (var j = 0; Design.Volatility > 0 && j < Design.P; j++)
        {
            Vectors.Multiply(u.Column(j), _volatilities, u.Column(j));
        }

        return WithTails(u);
    }

    private void MakeRareColumns()
    {
        var random = Stream(Purpose.RareVariants);
        for (var j = Design.P - Design.RareColumns; j < Design.P; j++)
        {
            var carriers = 1 + random.NextIndex(Math.Clamp(Design.N - 1, 1, MostCarriers));
            X.Column(j).Clear();
            foreach (var row in random.NextDistinct(carriers, Design.N))
            {
                X[row, j] = 1;
            }
        }
    }
}
