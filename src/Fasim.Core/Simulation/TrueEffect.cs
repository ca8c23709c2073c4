using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace Fasim.Core.Simulation;

/// <summary>The exact <c>β_h = κβ</c> of a design, which the rank-based methods estimate.</summary>
internal static class TrueEffect
{
    // A row's volatility is integrated over standard normal draws from −6 to 6.
    private const int VolatilityNodes = 12;
    private const double VolatilityStep = 0.5;

    // The integral over t is cut into pieces, each half as long as the one before. The longest get more nodes.
    private const int Pieces = 60, LongPieces = 12;
    private const int LongPieceNodes = 64, ShortPieceNodes = 8;

    // The integral over t ends where the normal part of φ is at most exp(−Cutoff²/2).
    private const double Cutoff = 9;

    // The lags after which the weights of autoregressive factors are negligible.
    private const int FactorLags = 600;

    private const double ThresholdAccuracy = 1e-10;
    private const int MostIterations = 500;

    /// <summary>κ for the middle ranks. By Stein's lemma it is a density, which comes from characteristic functions.</summary>
    /// <remarks>
    /// Let φ be that of the response before its link, and φ₂ the same with each row weighted by its squared volatility. Then
    /// <c>κ = (1/π)∫₀^∞ φ₂(t)·φ(t) dt</c>, and for a 0/1 response with threshold c, <c>κ = (1/2π)∫₀^∞ φ₂(t)·cos(ct) dt</c>.
    /// </remarks>
    public static double Kappa(SimulationDesign design)
    {
        if (IndexVariance(design) == 0)
        {
            return 0;
        }

        if (design.Y.NeedsSimulatedTruth || design.X.Tails > 0)
        {
            return OwnVariance(design) > 0 ? SimulatedKappa(design) : 0;
        }

        var nodes = Characteristics(design);
        if (design.Y.Prevalence == 0)
        {
            var attenuation = Pollution.Attenuation(design.X.N, design.Y.Outliers);
            return nodes.Sum(node => node.Weight * node.Phi2 * node.Phi) / Math.PI * attenuation;
        }

        // The response is symmetric about 0, so only the threshold's distance from it matters.
        var fromMedian = Math.Abs(0.5 - ((double)design.Y.Cases(design.X.N) / design.X.N));
        var upper = Math.Sqrt(IndexVariance(design));
        while (MassUpTo(upper) < fromMedian && double.IsFinite(2 * upper))
        {
            upper *= 2;
        }

        var threshold = fromMedian == 0
            ? 0
            : Brent.FindRoot(c => MassUpTo(c) - fromMedian, 0, upper, ThresholdAccuracy, MostIterations);
        return nodes.Sum(node => node.Weight * node.Phi2 * Math.Cos(threshold * node.T)) / (2 * Math.PI);

        double MassUpTo(double c) => nodes.Sum(node => node.Weight * node.Phi * Math.Sin(c * node.T) / node.T) / Math.PI;
    }

    /// <summary>The stationary variance of <c>fᵀγ + uᵀβ</c>, and of any confounder.</summary>
    public static double IndexVariance(SimulationDesign design) => CommonVariance(design) + OwnVariance(design);

    /// <summary>Where there is no closed form, κ is the slope of the percentiles on uᵀβ in one large sample.</summary>
    private static double SimulatedKappa(SimulationDesign design)
    {
        const int MostRows = 400_000, MostCells = 8_000_000;
        var (x, y) = design;
        var columns = y.S + 1;
        var large = x with { N = Math.Min(MostRows, MostCells / (columns + x.K)), P = columns, Twins = 0, Rare = 0 };
        var data = new SimulatedPredictors(large, seed: 0, replicate: 0);
        var index = data.OwnIndex(y);
        Vectors.ShiftAndScale(index, Vectors.Mean(index), 1, index);
        var slope = Vectors.Dot(index, data.MeanPercentiles(y, draws: 1)) / Vectors.Dot(index, index);
        return slope * Pollution.Attenuation(x.N, y.Outliers);
    }

    /// <summary>φ and φ₂ at the nodes of a quadrature over t, whose halving pieces suit every scale of the noise.</summary>
    private static List<Node> Characteristics(SimulationDesign design)
    {
        var reach = design.X.Volatility > 0 ? VolatilityNodes : 0;
        double[] normals = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(node => node * VolatilityStep)];
        var volatilities = Array.ConvertAll(normals, design.X.VolatilityAt);
        var densities = Array.ConvertAll(normals, z => Math.Exp(-z * z / 2));
        double[] weightedDensities = [.. densities.Zip(volatilities, (density, h) => density * h * h)];
        var common = CommonVariance(design);
        var own = OwnVariance(design);
        var nodes = new List<Node>();
        var leastVolatility = volatilities[0];
        var end = Cutoff / Math.Sqrt(common + (own * leastVolatility * leastVolatility));
        for (var piece = 0; piece < Pieces; piece++, end /= 2)
        {
            var rule = new GaussLegendreRule(end / 2, end, piece < LongPieces ? LongPieceNodes : ShortPieceNodes);
            foreach (var (t, weight) in rule.Abscissas.Zip(rule.Weights))
            {
                var given = Array.ConvertAll(volatilities, h => PhiGivenVolatility(t, h));
                var phi = Vectors.Dot(given, densities) / densities.Sum();
                var phi2 = Vectors.Dot(given, weightedDensities) / weightedDensities.Sum();
                nodes.Add(new(t, weight, phi, phi2));
            }
        }

        return nodes;

        double PhiGivenVolatility(double t, double h) =>
            Math.Exp(-(common + (own * h * h)) * t * t / 2) * design.Y.Noise.Characteristic(h * t);
    }

    /// <summary>The variance of uᵀβ.</summary>
    private static double OwnVariance(SimulationDesign design)
    {
        var y = design.Y;
        if (y.Effects.Length > 0)
        {
            var sizes = y.Sizes();
            return sizes.Select((a, j) => sizes.Select((b, k) => a * b * Math.Pow(design.X.Rho, Math.Abs(j - k))).Sum()).Sum();
        }

        var neighbours = Enumerable.Range(1, Math.Max(0, y.S - 1)).Sum(lag => (y.S - lag) * Math.Pow(design.X.Rho, lag));
        return y.Omega * y.Omega * (y.S + (2 * neighbours));
    }

    /// <summary>A confounder counts as a further normal factor, which for two classes is an approximation.</summary>
    private static double CommonVariance(SimulationDesign design) =>
        FactorVariance(design.X, design.Y.Gamma) + (design.Y.Confounder.Size * design.Y.Confounder.Size);

    private static double FactorVariance(PredictorDesign x, double gamma)
    {
        // fᵀγ = Σ_a (Φᵃγ)ᵀπ_{i−a}, and innovations a and b rows back have correlation serial^|a−b|.
        var weights = Enumerable.Repeat(gamma, x.K).ToArray();
        var earlier = new double[x.K];
        var variance = 0.0;
        var lags = x.FactorProcess == FactorProcess.Var ? FactorLags : 1;
        for (var lag = 0; lag < lags; lag++)
        {
            variance += Vectors.Dot(weights, weights) + (2 * Vectors.Dot(weights, earlier));
            Vectors.AddScaled(earlier, 1, weights);
            Vectors.Scale(earlier, x.Serial);
            weights = TransitionTimes(weights);
        }

        return variance;
    }

    /// <summary>Φv.</summary>
    private static double[] TransitionTimes(double[] v) =>
        [.. v.Select((_, a) => v.Select((entry, b) => SimulatedPredictors.Transition(a, b) * entry).Sum())];

    private readonly record struct Node(double T, double Weight, double Phi, double Phi2);
}
