using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>A window of levels as changes, and the way back from a predicted change to a level.</summary>
/// <remarks>
/// The outcome is the target's mean change in each period since its newest known level. So one fit reaches any horizon.
/// </remarks>
/// <param name="Changes">The window to fit; null if it has too few changes, so that the newest level is the forecast.</param>
/// <param name="Forms">The form of each series.</param>
/// <param name="ToLevel">The level that a predicted outcome implies.</param>
internal sealed record DifferencedWindow(ForecastWindow? Changes, SeriesForm[] Forms, Func<double, double> ToLevel)
{
    public static DifferencedWindow Of(ForecastSeries series, ForecastStep step) =>
        Of(ForecastWindow.Of(series, step, new()), new());

    /// <summary>A window that needs no differencing stays as it is.</summary>
    public static DifferencedWindow Of(ForecastWindow window, SharedWindows shared)
    {
        var levels = window.Series;
        if (levels.Differencing == Differencing.None)
        {
            return new(window, Forms: [], ToLevel: value => value);
        }

        var (panel, sharedForms) = shared.Get(levels.Panel, nameof(DifferencedWindow), [], () => Differenced(levels));

        // At horizon 0 the origin's row holds the outcome, which must not choose the form.
        var known = window.Horizon > 0 ? levels.Y : levels.Y[..^1];
        SeriesForm[] forms = [.. sharedForms];
        var form = forms[levels.Column] = SeriesForms.Choose(levels.Differencing, known);
        var newestRow = ForecastPanel.NewestRow(known);
        var span = window.Step.Row - newestRow;
        var periods = (double)span / ForecastPanel.PeriodOf(known);
        var outcomes = form == SeriesForm.Level
            ? levels.Y
            : Array.ConvertAll(Differences(levels.Panel, levels.Y, form, span), change => change / periods);
        var series = levels with { Panel = panel, Outcomes = outcomes, Differencing = Differencing.None };
        var pairs = series.Pairs(window.Step, series.Window).Length;
        var hasLags = window.Horizon == 0 || series.Y.Count(double.IsFinite) >= CleanData.LeastRows - 1;
        var newest = known[newestRow];
        if (pairs < CleanData.LeastRows || !hasLags)
        {
            return new(Changes: null, forms, ToLevel: _ => newest);
        }

        return new(new(series with { Window = pairs }, window.Horizon), forms, value => form switch
        {
            SeriesForm.Level => value,
            SeriesForm.Difference => newest + (periods * value),
            _ => newest * Math.Exp(periods * value),
        });
    }

    private static (ForecastPanel Panel, SeriesForm[] Forms) Differenced(ForecastSeries levels)
    {
        var panel = levels.Panel;
        SeriesForm[] forms = [.. panel.Columns.Select(column => SeriesForms.Choose(levels.Differencing, column))];
        var columns = panel.Columns.Zip(forms, (column, form) =>
            form == SeriesForm.Level ? column : Differences(panel, column, form, ForecastPanel.PeriodOf(column)));
        return (panel.WithColumns(columns), forms);
    }

    private static double[] Differences(ForecastPanel panel, double[] levels, SeriesForm form, int span)
    {
        var values = form == SeriesForm.LogDifference ? Array.ConvertAll(levels, Math.Log) : levels;
        var differences = new double[values.Length];
        for (var row = 0; row < values.Length; row++)
        {
            differences[row] = row >= span && panel.HasNoGap(row - span, row) ? values[row] - values[row - span] : double.NaN;
        }

        return differences;
    }
}
