namespace Fasim.Core.Forecasting;

/// <summary>What moved an augmented forecast. The three parts add up to it.</summary>
/// <param name="OwnPast">The forecast from the target's own past alone.</param>
/// <param name="Largest">The series that added or took away the most, the largest first.</param>
/// <param name="Others">What all other series added.</param>
internal sealed record Drivers(double OwnPast, (string Series, double Contribution)[] Largest, double Others)
{
    private const int MostNamed = 10;

    /// <summary>Null if the window has too few changes for a fit.</summary>
    public static Drivers? Of(ForecastWindow window, SharedWindows shared, CancellationToken cancellation)
    {
        var (changes, _, toLevel) = DifferencedWindow.Of(window, shared);
        if (changes is null)
        {
            return null;
        }

        // Growth rates multiply, so the move of the level is shared out in proportion.
        var forecast = AugmentedForecast.Of(changes, OwnLags.Of(changes), shared, cancellation);
        var ownPast = toLevel(forecast.OwnPast);
        var move = toLevel(forecast.Value) - ownPast;
        var scale = move == 0 ? 0 : move / (forecast.Value - forecast.OwnPast);
        var ranked = window.Series.Panel.Data.Names
            .Zip(forecast.Contributions, (name, contribution) => (Series: name, Contribution: scale * contribution))
            .Where(driver => driver.Contribution != 0)
            .OrderByDescending(driver => Math.Abs(driver.Contribution))
            .ToList();
        return new(ownPast, [.. ranked.Take(MostNamed)], ranked.Skip(MostNamed).Sum(driver => driver.Contribution));
    }
}
