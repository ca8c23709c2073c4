using Fasim.Core.Sampling;

namespace Fasim.Core.Adequacy;

/// <summary>What a procedure settles of an adequacy test.</summary>
/// <param name="Multiplier">The bootstrap's multipliers.</param>
/// <param name="OnScaleOfU">Whether a score that is not studentised is of U, as in the paper, and not of V.</param>
/// <param name="LeastSpread">The least that a studentised score is divided by, as a share of the residual's spread.</param>
/// <param name="CriticalValue">From the draws and α.</param>
internal sealed record TestRules(
    Multiplier Multiplier, bool OnScaleOfU, double LeastSpread, Func<double[], double, double> CriticalValue);

/// <summary>Judges a maximum statistic by its bootstrap draws.</summary>
internal static class BootstrapTest
{
    public static AdequacyTest Conclude(double statistic, double[] draws, int blockLength, double alpha, TestRules rules)
    {
        var pValue = PValue(draws.Count(draw => draw >= statistic), draws.Length);
        return new()
        {
            Statistic = statistic,
            CriticalValue = rules.CriticalValue(draws, alpha),
            PValue = pValue,
            BlockLength = blockLength,
            Reject = pValue <= alpha,
        };
    }

    /// <summary>The draw that the statistic must exceed for p ≤ α.</summary>
    public static double LargestAccepted(double[] draws, double alpha)
    {
        var allowed = 0;
        while (allowed + 1 < draws.Length && PValue(allowed + 1, draws.Length) <= alpha)
        {
            allowed++;
        }

        return Quantiles.Sorted(draws)[^(allowed + 1)];
    }

    private static double PValue(int atOrAbove, int draws) => (1.0 + atOrAbove) / (draws + 1);
}
