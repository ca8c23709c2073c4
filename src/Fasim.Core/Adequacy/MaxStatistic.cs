using Fasim.Core.Sampling;

namespace Fasim.Core.Adequacy;

/// <summary>A maximum statistic, ready for its bootstrap.</summary>
/// <param name="Value">The statistic.</param>
/// <param name="BlockLength">The rows that share a multiplier.</param>
/// <param name="Bootstrap">Its draws, in units of <paramref name="Unit"/>, which keeps them within single precision.</param>
/// <param name="Unit">What a draw is multiplied by.</param>
internal sealed record MaxStatistic(double Value, int BlockLength, MultiplierBootstrap Bootstrap, double Unit)
{
    /// <summary>The block length that serial dependence would call for, whether or not it is used.</summary>
    public int SuggestedBlockLength { get; init; } = 1;

    public double[] Draw(int first, int count, CancellationToken cancellation) => Array.ConvertAll(Bootstrap.Draw(first, count, cancellation), draw => draw * Unit);

    public AdequacyTest Conclude(double[] draws, double alpha)
    {
        var critical = Quantiles.Empirical(draws, 1 - alpha);
        return new()
        {
            Statistic = Value,
            CriticalValue = critical,
            PValue = (1.0 + draws.Count(draw => draw >= Value)) / (draws.Length + 1),
            BlockLength = BlockLength,
            Reject = Value >= critical,
        };
    }
}
