using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>
/// A window of levels as changes, and the way back from a predicted change to a level or a <see cref="Measure"/>.
/// </summary>
/// <remarks>
/// The outcome is the target's mean change in each period since its newest known level, or since the measure's base if that is
/// later. So one fit reaches any horizon.
/// </remarks>
/// <param name="Changes">The window to fit; null if it has too few changes, so that the newest level is the forecast.</param>
/// <param name="Forms">The form of each series; none if only the target is differenced.</param>
/// <param name="Form">The form of the target; null if nothing is differenced.</param>
/// <param name="ToForecast">The level or measure that a predicted outcome implies.</param>
internal sealed record DifferencedWindow(
    ForecastWindow? Changes,
    SeriesForm[] Forms,
    SeriesForm? Form,
    Func<double, double> ToForecast)
{
    public static DifferencedWindow Of(ForecastSeries series, ForecastStep step) =>
        Of(ForecastWindow.Of(series, step, new()), new());

    /// <summary>A window that needs no differencing stays as it is.</summary>
    public static DifferencedWindow Of(ForecastWindow window, SharedWindows shared)
    {
        var levels = window.Series;
        if (!levels.IsInLevels)
        {
            return new(window, Forms: [], Form: null, ToForecast: value => value);
        }

        var known = window.Known;
        var newestRow = ForecastPanel.NewestRow(known);
        var measure = levels.Measure;
        var baseRow = window.Step.Row - (measure?.Span ?? 0);
        var isBaseKnown = measure is null or { Span: 0 } || baseRow <= newestRow;
        var form = FormOf(levels, known, isBaseKnown);
        var span = window.Step.Row - (isBaseKnown ? newestRow : baseRow);
        var period = ForecastPanel.PeriodOf(known);
        var periods = (double)span / period;
        var (panel, forms) = Predictors(levels, form, shared);
        var series = levels with
        {
            Panel = panel,
            Outcomes = form == SeriesForm.Level
                ? levels.Y
                : Array.ConvertAll(Differences(panel, levels.Y, form, span), change => change / periods),
            Own = measure is null ? null : Padded(form == SeriesForm.Level ? known : Differences(panel, known, form, period)),
            Differencing = Differencing.None,
            Measure = null,
            Bridge = levels.Bridge is { } bridge ? bridge with { Span = form == SeriesForm.Level ? 1 : span } : null,
        };

        // A change from a base that is not known yet does not depend on that base.
        var start = isBaseKnown ? known[newestRow] : 1;
        var baseLevel = !isBaseKnown ? start : baseRow >= 0 && baseRow <= newestRow ? known[baseRow] : double.NaN;
        var pairs = series.Pairs(window.Step, series.Window).Length;
        var needsNoLags = window.Horizon == 0 && measure is null;
        var hasLags = needsNoLags || series.Y.Count(double.IsFinite) >= CleanData.LeastRows - 1;
        if (pairs < CleanData.LeastRows || !hasLags)
        {
            return new(Changes: null, forms, form, ToForecast: _ => Measured(start));
        }

        return new(new(series with { Window = pairs }, window.Horizon), forms, form, value => Measured(form switch
        {
            SeriesForm.Level => value,
            SeriesForm.Difference => start + (periods * value),
            _ => start * Math.Exp(periods * value),
        }));

        double Measured(double level) => measure?.Of(level, baseLevel) ?? level;

        double[] Padded(double[] values) => [.. values, .. Enumerable.Repeat(double.NaN, panel.Rows - values.Length)];
    }

    private static SeriesForm FormOf(ForecastSeries levels, double[] known, bool isBaseKnown)
    {
        var rule = levels.Differencing == Differencing.None ? Differencing.UnitRoot : levels.Differencing;
        return levels.Measure is { IsGrowth: true } ? SeriesForm.LogDifference
            : !isBaseKnown ? SeriesForm.Difference
            : levels.Measure?.Form ?? SeriesForms.Choose(rule, known);
    }

    private static (ForecastPanel Panel, SeriesForm[] Forms) Predictors(
        ForecastSeries levels, SeriesForm own, SharedWindows shared)
    {
        if (levels.Differencing == Differencing.None)
        {
            return (levels.Panel, []);
        }

        var (panel, forms) = shared.Get(levels.Panel, nameof(DifferencedWindow), [], () => Differenced(levels));
        return (panel, [.. forms.Select((form, column) => column == levels.Column ? own : form)]);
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
