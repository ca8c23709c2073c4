namespace Fasim.Core.Forecasting;

/// <summary>The methods' predictions from one window, in which all scaling, cleaning and tuning is done afresh.</summary>
/// <param name="Values">The predictions.</param>
/// <param name="Outside">Whether FASIM's index lay outside the range that its link was fitted on.</param>
/// <param name="IsPositive">Whether the target was fitted as log differences, so that its interval ends at 0.</param>
/// <param name="Notices">What was dropped or filled in the window.</param>
internal sealed record WindowForecast(MethodValues Values, bool Outside, bool IsPositive, IReadOnlyList<Notice> Notices)
{
    private static readonly Notice StaleOrigin = new("stale-origin", "The newest row lacks most values.");
    private static readonly Notice FewChanges = new("few-changes", "The newest level is the forecast.");

    /// <summary>A method's prediction plus some rising quantiles of its error, in order. An unknown one stays NaN.</summary>
    public double[] Quantiles(Forecaster method, IEnumerable<double> offsets)
    {
        double[] values = [.. offsets.Select(offset => Math.Max(IsPositive ? 0 : double.MinValue, Values[method] + offset))];
        var sorted = new Queue<double>(values.Where(double.IsFinite).Order());
        return Array.ConvertAll(values, value => double.IsFinite(value) ? sorted.Dequeue() : value);
    }

    /// <summary>Runs the given methods, and gives the values of those that they build on too.</summary>
    public static WindowForecast Of(
        ForecastWindow window,
        Forecaster[] methods,
        AnalysisOptions options,
        SharedWindows shared,
        CancellationToken cancellation)
    {
        var series = window.Series;
        var (changes, _, form, toForecast) = DifferencedWindow.Of(window, shared);
        var fits = changes is null ? null : new WindowFits(changes, shared, cancellation);
        fits?.Factors = methods.Any(method => method.UsesFactors) ? new(fits, options) : null;
        foreach (var method in methods.Where(method => !method.SeesLevels))
        {
            fits?.Prediction(method);
        }

        var isPositive = form == SeriesForm.LogDifference && series.Measure is null or { Kind: MeasureKind.Level };
        Notice[] notices =
        [
            .. fits is null ? [FewChanges] : fits.Factors?.Notices() ?? [],
            .. fits is null ? [] : ForcedTerms.Notices(fits, grows: methods.Any(method => method.UsesEverySeries)),
            .. series.IsStale(window.Step) ? [StaleOrigin] : Array.Empty<Notice>(),
        ];
        return new(new(Array.ConvertAll(Forecasters.All, Feasible)), fits?.Factors?.Outside ?? false, isPositive, notices);

        double Feasible(Forecaster method) => series.IsBinary ? Math.Clamp(Value(method), 0, 1) : Value(method);

        double Value(Forecaster method) => (method.SeesLevels, methods.Contains(method), fits) switch
        {
            (true, true, _) => method.Predict(new(window, shared, cancellation)),
            (_, true, null) => toForecast(0),
            _ => fits is null ? double.NaN : toForecast(fits.Values[method]),
        };
    }
}
