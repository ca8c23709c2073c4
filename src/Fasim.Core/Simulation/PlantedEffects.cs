using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;
using MathNet.Numerics.RootFinding;

namespace Fasim.Core.Simulation;

/// <summary>Responses on a real table: effects of random sign on random columns of V, half the first factor, and noise.</summary>
/// <remarks>
/// Real columns are not normal, so the truth is the regression of the rows' expected percentiles on them. Those take the noise of
/// different rows as independent, even where it is serial.
/// </remarks>
internal sealed class PlantedEffects(RealTable table, PredictorDesign design, long seed, int replicate)
    : SimulatedData(design, seed, replicate)
{
    // The error of a simulated truth is then a tenth of an estimate's.
    private const int TruthDraws = 100;

    public override RowBlocks? Units => table.Design.Grouped?.Units;

    public override Matrix X => table.X;

    public override string[] Names => table.Names;

    protected override Design Unexplained => table.Factors.Design;

    public override Truth Coefficients(ResponseDesign response)
    {
        var (columns, sizes) = Plant(response);
        return PerUnit(columns, sizes);
    }

    public override Truth Effects(ResponseDesign response, Func<double> kappa)
    {
        if (response.Omega == 0)
        {
            return Coefficients(response);
        }

        var index = new double[Design.N];
        AddIndex(response, index);
        AddConfounder(response, index);
        var percentiles = response.NeedsSimulatedTruth ? MeanPercentiles(response, TruthDraws)
            : response.Prevalence > 0 ? HalfProbabilities(index, response)
            : ExpectedPercentiles(index, response.Noise);

        // V is orthogonal to the constant and the factors, so they need not be in the regression. A confounder must be.
        var columns = Plant(response).Columns;
        var regressors = table.Factors.Design.V.SelectColumns(columns).Widen(columns.Length + 1);
        regressors.Column(columns.Length).Clear();
        AddConfounder(response, regressors.Column(columns.Length));
        var slopes = new OrthonormalBasis(regressors).Solve(percentiles);
        return PerUnit(columns, slopes).Times(Pollution.Attenuation(Design.N, response.Outliers));
    }

    protected override void AddIndex(ResponseDesign response, double[] values)
    {
        var (columns, sizes) = Plant(response);
        table.Factors.Design.V.AddCombination(columns, sizes, values, 1);
        if (table.Factors.Count > 0)
        {
            Vectors.AddScaled(values, response.Gamma, table.Factors.Components.Values.Column(0));
        }
    }

    /// <summary>The middle rank of a 0/1 response is y/2 plus a constant.</summary>
    /// <remarks>The threshold is the one at which the expected number of cases is the design's.</remarks>
    private static double[] HalfProbabilities(double[] index, ResponseDesign response)
    {
        const double Accuracy = 1e-8;
        const int MostIterations = 500;
        var share = (double)response.Cases(index.Length) / index.Length;
        var margin = Math.Abs(response.Noise.Quantile(share)) + 1;
        var (low, high) = (index.Min() - margin, index.Max() + margin);
        var threshold = Brent.FindRoot(at => Probabilities(at).Average() - share, low, high, Accuracy, MostIterations);
        return [.. Probabilities(threshold).Select(probability => probability / 2)];

        IEnumerable<double> Probabilities(double at) => index.Select(own => response.Noise.Distribution(own - at));
    }

    private double[] ExpectedPercentiles(double[] index, Noise noise)
    {
        var difference = table.Factors.Design.Derived(noise, () => new NoiseDifference(noise));
        return Array.ConvertAll(index, own => difference.MeanChanceBelow(own, index));
    }

    private (int[] Columns, double[] Sizes) Plant(ResponseDesign response)
    {
        var columns = Stream(Purpose.PlantedColumns).NextDistinct(response.S, Design.P);
        var signs = new float[response.S];
        Stream(Purpose.PlantedSigns).FillSigns(signs);
        return (columns, response.Effects.Length > 0 ? response.Sizes() : Array.ConvertAll(signs, sign => sign * response.Omega));
    }

    private Truth PerUnit(int[] columns, double[] sizes) => new(columns, [.. columns.Zip(sizes, table.Factors.PerUnit)]);
}
