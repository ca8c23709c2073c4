using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;
using MathNet.Numerics.Integration;

namespace Fasim.Core.Simulation;

/// <summary>The exact <c>β_h = κβ</c> of a design, which the rank-based methods estimate.</summary>
internal static class TrueEffect
{
    /// <summary>
    /// <c>κ = (1/π)∫₀^∞ exp(−vt²)·φ_ε(t)² dt</c> for an index of variance v. Polluting a share q multiplies it by
    /// <c>(1 − q)² + q²</c>, as long as the polluted values exceed all others.
    /// </summary>
    public static double Kappa(SimulationDesign design)
    {
        var (v, noise) = (IndexVariance(design), design.Y.Noise);
        if (v == 0)
        {
            return 0;
        }

        // Panels that double in length suit every scale of the noise.
        var integral = 0.0;
        for (var (end, panel) = (7 / Math.Sqrt(v), 0); panel < 60; (end, panel) = (end / 2, panel + 1))
        {
            integral += GaussLegendreRule.Integrate(t => Math.Exp(-v * t * t) * Math.Pow(noise.Characteristic(t), 2), end / 2, end, panel < 12 ? 64 : 8);
        }

        var q = (double)Pollution.Count(design.X.N, design.Y.Outliers) / design.X.N;
        return integral / Math.PI * (((1 - q) * (1 - q)) + (q * q));
    }

    /// <summary>The stationary variance of <c>fᵀγ + uᵀβ</c>.</summary>
    public static double IndexVariance(SimulationDesign design)
    {
        var (x, y) = (design.X, design.Y);
        var correlations = y.S + (2 * Enumerable.Range(1, Math.Max(0, y.S - 1)).Sum(lag => (y.S - lag) * Math.Pow(x.Rho, lag)));

        // fᵀγ = Σ_a (Φᵃγ)ᵀπ_{i−a}, and innovations a and b rows back have correlation serial^|a−b|.
        var (weights, earlier, variance) = (Enumerable.Repeat(ResponseDesign.Gamma, x.K).ToArray(), new double[x.K], 0.0);
        for (var lag = 0; lag < (x.FactorProcess == FactorProcess.Var ? 600 : 1); lag++)
        {
            variance += Vectors.Dot(weights, weights) + (2 * Vectors.Dot(weights, earlier));
            Vectors.AddScaled(earlier, 1, weights);
            Vectors.Scale(earlier, x.Serial);
            var current = weights;
            weights = [.. current.Select((_, a) => current.Select((weight, b) => SimulatedPredictors.Transition(a, b) * weight).Sum())];
        }

        return variance + (y.Omega * y.Omega * correlations);
    }
}
