namespace Fasim.Core.Forecasting;

/// <summary>A method of forecasting.</summary>
/// <param name="Name">Its permanent name in flags, stored options, results and reports.</param>
/// <param name="Help">What it predicts, for the manual.</param>
/// <param name="Predict">Its prediction from one window.</param>
internal sealed record Forecaster(string Name, string Help, Func<WindowFits, double> Predict)
{
    /// <summary>Whether it needs the window cleaned and factored, which the options of an analysis govern.</summary>
    public bool UsesFactors { get; init; }

    /// <summary>Whether it takes the newest value of every series, so that a single late one costs accuracy.</summary>
    public bool UsesEverySeries { get; init; }

    /// <summary>Whether it starts from <see cref="OwnLags"/>. Its window can grow, and its intervals follow volatility.</summary>
    public bool UsesOwnLags { get; init; }

    /// <summary>Whether it needs the target's own past, which horizon 0 has only under a measure.</summary>
    public bool UsesOwnPast { get => field || UsesOwnLags; init; }

    /// <summary>Whether it takes the window before any differencing, and so predicts the level or measure itself.</summary>
    public bool SeesLevels { get; init; }

    /// <summary>Its prediction in parts, from which the <see cref="Drivers"/> come; null if it has none.</summary>
    public Func<WindowFits, ForecastParts>? Parts { get; init; }
}

/// <summary>One number for each of <see cref="Forecasters.All"/>; NaN for one that was not run.</summary>
internal readonly record struct MethodValues(double[] All)
{
    public ref double this[Forecaster method] => ref All[Array.IndexOf(Forecasters.All, method)];
}
