using System.Buffers;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Inference;

/// <summary>
/// The chance that random signs on a statistic's terms sum beyond it. It is large where a few rows make the statistic.
/// </summary>
internal static class SignFlips
{
    // Up to here the normal tail is accurate.
    private const double NormalRange = 2;

    // The saddle point moves off to infinity as x nears the largest possible sum.
    private const double LargestShare = 0.95;

    // Flipping signs halves the power at 60 rows, so tails below 0.05 are softened there.
    private const double SoftenedBelow = 0.05;
    private const double FewRows = 60;

    private const double RootAccuracy = 1e-11;
    private const int MostSteps = 100;

    /// <summary>The two-sided p-value of x, which is in units of ‖ψ‖.</summary>
    public static double PValue(ReadOnlySpan<double> psi, double x)
    {
        var tail = x > NormalRange ? SaddlePointTail(psi, x) : Significance.NormalTails(x);
        var power = 1 + Math.Min(1, Math.Pow(FewRows / psi.Length, 2));
        return tail < SoftenedBelow ? SoftenedBelow * Math.Pow(tail / SoftenedBelow, power) : tail;
    }

    /// <summary>Barndorff-Nielsen's approximation, from the cumulant function <c>Σ log cosh(a_i·τ)</c>.</summary>
    public static double SaddlePointTail(ReadOnlySpan<double> psi, double x)
    {
        var norm = Vectors.Norm(psi);
        var rented = ArrayPool<double>.Shared.Rent(psi.Length);
        var a = new ArraySegment<double>(rented, 0, psi.Length);
        for (var i = 0; i < psi.Length; i++)
        {
            rented[i] = Math.Abs(psi[i]) / norm;
        }

        x = Math.Min(x, LargestShare * a.Sum());

        // The slope is concave and starts as τ, so Newton's steps rise from x to the root without passing it.
        var tau = x;
        var (slope, curvature) = Derivatives(a, tau);
        for (var steps = 0; steps < MostSteps && Math.Abs(x - slope) > RootAccuracy * curvature; steps++)
        {
            tau += (x - slope) / curvature;
            (slope, curvature) = Derivatives(a, tau);
        }

        var omega = Math.Sqrt(2 * ((tau * x) - a.Sum(term => LogCosh(term * tau))));
        ArrayPool<double>.Shared.Return(rented);
        var u = tau * Math.Sqrt(curvature);
        return Significance.NormalTails(Math.Max(0, omega + (Math.Log(u / omega) / omega)));
    }

    /// <summary>The cumulant function's first two derivatives, from one exponential for each term.</summary>
    [MethodImpl(Hot.Loop)]
    private static (double Slope, double Curvature) Derivatives(ReadOnlySpan<double> a, double tau)
    {
        double slope = 0, curvature = 0;
        foreach (var term in a)
        {
            var decay = Math.Exp(-2 * term * tau);
            var share = term / (1 + decay);
            slope += share * (1 - decay);
            curvature += 4 * decay * share * share;
        }

        return (slope, curvature);
    }

    private static double LogCosh(double x) => x + Math.Log((1 + Math.Exp(-2 * x)) / 2);
}
