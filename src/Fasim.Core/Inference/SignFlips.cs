using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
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
    /// <remarks>Where the terms are sums within units, it is still the number of <paramref name="rows"/> that softens.</remarks>
    public static double PValue(ReadOnlySpan<double> psi, double x, int? rows = null)
    {
        var tail = x > NormalRange ? SaddlePointTail(psi, x) : Significance.NormalTails(x);
        var power = 1 + Math.Min(1, Math.Pow(FewRows / (rows ?? psi.Length), 2));
        return tail < SoftenedBelow ? SoftenedBelow * Math.Pow(tail / SoftenedBelow, power) : tail;
    }

    /// <summary>Barndorff-Nielsen's approximation, from the cumulant function <c>Σ log cosh(a_i·τ)</c>.</summary>
    public static double SaddlePointTail(ReadOnlySpan<double> psi, double x)
    {
        var norm = Vectors.Norm(psi);

        // Terms of 0 fill the last vector, and add nothing.
        var rented = ArrayPool<double>.Shared.Rent(psi.Length + Vector<double>.Count);
        rented.AsSpan(psi.Length, Vector<double>.Count).Clear();
        Vectors.ShiftAndScale(psi, 0, 1 / norm, rented);
        var a = MemoryMarshal.Cast<double, Vector<double>>(rented.AsSpan(0, psi.Length + Vector<double>.Count - 1));
        x = Math.Min(x, LargestShare * Vectors.SumOfMagnitudes(rented.AsSpan(0, psi.Length)));

        // The slope is concave and starts as τ, so Newton's steps rise from x to the root without passing it.
        var tau = x;
        var (slope, curvature) = Derivatives(a, tau);
        for (var steps = 0; steps < MostSteps && Math.Abs(x - slope) > RootAccuracy * curvature; steps++)
        {
            tau += (x - slope) / curvature;
            (slope, curvature) = Derivatives(a, tau);
        }

        var omega = Math.Sqrt(2 * ((tau * x) - Cumulant(a, tau)));
        ArrayPool<double>.Shared.Return(rented);
        var u = tau * Math.Sqrt(curvature);
        return Significance.NormalTails(Math.Max(0, omega + (Math.Log(u / omega) / omega)));
    }

    /// <summary>The cumulant function's first two derivatives, from one exponential for each term.</summary>
    [MethodImpl(Hot.Loop)]
    private static (double Slope, double Curvature) Derivatives(ReadOnlySpan<Vector<double>> a, double tau)
    {
        Vector<double> slope = default, curvature = default;
        foreach (var signed in a)
        {
            var term = Vector.Abs(signed);
            var decay = Vector.Exp(term * (-2 * tau));
            var share = term / (Vector<double>.One + decay);
            slope += share * (Vector<double>.One - decay);
            curvature += decay * share * share;
        }

        return (Vector.Sum(slope), 4 * Vector.Sum(curvature));
    }

    [MethodImpl(Hot.Loop)]
    private static double Cumulant(ReadOnlySpan<Vector<double>> a, double tau)
    {
        Vector<double> sum = default;
        foreach (var signed in a)
        {
            var x = Vector.Abs(signed) * tau;
            sum += x + Vector.Log((Vector<double>.One + Vector.Exp(x * -2)) / 2);
        }

        return Vector.Sum(sum);
    }
}
