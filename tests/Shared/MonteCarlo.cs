using MathNet.Numerics.Distributions;

namespace Fasim.Testing;

/// <summary>Checks a simulated rate against its nominal value, on enough replications to notice one twice as high.</summary>
/// <remarks>
/// The count of errors is binomial. A replication that averages several intervals varies less than one trial, which makes
/// both mistakes below rarer.
/// </remarks>
internal static class MonteCarlo
{
    /// <summary>Enough for a nominal rate of 5% or more.</summary>
    public const int Replications = 640;

    // How often a rate that is exactly nominal may fail, and how often one of twice that may pass.
    private const double FalseAlarm = 0.001, Oversight = 0.05;

    public static void AssertErrorRate(double nominal, double observed, int replications = Replications)
    {
        var mostErrors = Enumerable.Range(0, replications + 1).First(count => AtMost(count, nominal) >= 1 - FalseAlarm);
        Assert.True(
            AtMost(mostErrors, 2 * nominal) <= Oversight,
            $"{replications} replications are too few to tell an error rate of {2 * nominal:G3} from {nominal:G3}.");

        // Half an error keeps the bound clear of rounding in the observed mean.
        var bound = (mostErrors + 0.5) / replications;
        Assert.True(observed <= bound, $"The error rate is {observed:G3}. A nominal {nominal:G3} allows at most {bound:G3}.");

        double AtMost(int count, double rate) => Binomial.CDF(rate, replications, count);
    }

    public static void AssertCoverage(double nominal, double observed, int replications = Replications) =>
        AssertErrorRate(1 - nominal, 1 - observed, replications);
}
