namespace Fasim.Core.Forecasting;

/// <summary>A forecast as that from the target's own past, plus what each series of the panel adds.</summary>
internal sealed record ForecastParts(double OwnPast, double[] Contributions)
{
    public double Value => OwnPast + Contributions.Sum();
}

/// <summary>What moved a forecast. The three parts add up to it.</summary>
/// <param name="OwnPast">The forecast from the target's own past alone.</param>
/// <param name="Largest">The series that added or took away the most, the largest first.</param>
/// <param name="Others">What all other series added.</param>
internal sealed record Drivers(double OwnPast, (string Series, double Contribution)[] Largest, double Others)
{
    private const int MostNamed = 10;

    /// <summary>Null if the method has no parts, or the window has too few changes for a fit.</summary>
    public static Drivers? Of(Forecaster method, ForecastSeries series, ForecastStep step, CancellationToken cancellation)
    {
        if (method.Parts is null || DifferencedWindow.Of(series, step) is not ({ } changes, _, var toLevel))
        {
            return null;
        }

        // Growth rates multiply, so the move of the level is shared out in proportion.
        var forecast = method.Parts(new(changes, new SharedWindows(), cancellation));
        var ownPast = toLevel(forecast.OwnPast);
        var move = toLevel(forecast.Value) - ownPast;
        var scale = move == 0 ? 0 : move / (forecast.Value - forecast.OwnPast);
        var ranked = series.Panel.Data.Names
            .Zip(forecast.Contributions, (name, contribution) => (Series: name, Contribution: scale * contribution))
            .Where(driver => driver.Contribution != 0)
            .OrderByDescending(driver => Math.Abs(driver.Contribution))
            .ToList();
        return new(ownPast, [.. ranked.Take(MostNamed)], ranked.Skip(MostNamed).Sum(driver => driver.Contribution));
    }
}
