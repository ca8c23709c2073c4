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

    /// <summary>Runs the given methods, and gives the values of those that they build on too.</summary>
    public static WindowForecast Of(
        ForecastWindow window,
        Forecaster[] methods,
        AnalysisOptions options,
        SharedWindows shared,
        CancellationToken cancellation)
    {
        var (changes, forms, toLevel) = DifferencedWindow.Of(window, shared);
        List<Notice> stale = window.Series.IsStale(window.Step) ? [StaleOrigin] : [];
        var isPositive = forms.Length > 0 && forms[window.Series.Column] == SeriesForm.LogDifference;
        if (changes is null)
        {
            var newest = Array.ConvertAll(Forecasters.All, method => methods.Contains(method) ? toLevel(0) : double.NaN);
            return new(new(newest), Outside: false, isPositive, [FewChanges, .. stale]);
        }

        var fits = new WindowFits(changes, shared, cancellation);
        var factors = fits.Factors = methods.Any(method => method.UsesFactors) ? new(fits, options) : null;
        Array.ForEach(methods, method => fits.Prediction(method));
        var levels = new MethodValues([.. fits.Values.All.Select(toLevel)]);
        return new(levels, factors?.Outside ?? false, isPositive, [.. factors?.Notices() ?? [], .. stale]);
    }
}
