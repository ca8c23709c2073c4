using Xunit.Sdk;

namespace Fasim.Core.Tests;

public sealed class MonteCarloTests
{
    [Fact]
    public void A_check_passes_the_nominal_rate_and_fails_one_twice_as_high()
    {
        MonteCarlo.AssertErrorRate(0.05, 0.05);
        MonteCarlo.AssertCoverage(0.95, 0.95);
        Assert.Throws<TrueException>(() => MonteCarlo.AssertErrorRate(0.05, 0.10));
        Assert.Throws<TrueException>(() => MonteCarlo.AssertErrorRate(0.05, double.NaN));
        Assert.Throws<TrueException>(() => MonteCarlo.AssertCoverage(0.95, 0.90));
    }

    [Fact]
    public void A_check_on_too_few_replications_fails_whatever_it_saw() =>
        Assert.Contains("too few", Assert.Throws<TrueException>(() => MonteCarlo.AssertErrorRate(0.05, 0, 150)).Message);
}
