namespace Fasim.Core.Forecasting;

/// <summary>A forecast as that from the target's own past, plus what each series of the panel adds.</summary>
internal sealed record ForecastParts(double OwnPast, double[] Contributions)
{
    public double Value => OwnPast + Contributions.Sum();

    /// <summary>The parts of a function of the forecast. Its move from the own past is shared out in proportion.</summary>
    public static ForecastParts Through(Func<double, double> map, ForecastParts parts)
    {
        var ownPast = map(parts.OwnPast);
        var move = map(parts.Value) - ownPast;
        var scale = move == 0 ? 0 : move / (parts.Value - parts.OwnPast);
        return new(ownPast, Array.ConvertAll(parts.Contributions, contribution => scale * contribution));
    }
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
        if (method.Parts is null || DifferencedWindow.Of(series, step) is not ({ } changes, _, _, var toForecast))
        {
            return null;
        }

        var (ownPast, contributions) = ForecastParts.Through(toForecast, method.Parts(new(changes, new(), cancellation)));
        var ranked = series.Panel.Data.Names
            .Zip(contributions, (name, contribution) => (Series: name, Contribution: contribution))
            .Where(driver => driver.Contribution != 0)
            .OrderByDescending(driver => Math.Abs(driver.Contribution))
            .ToList();
        return new(ownPast, [.. ranked.Take(MostNamed)], ranked.Skip(MostNamed).Sum(driver => driver.Contribution));
    }
}
