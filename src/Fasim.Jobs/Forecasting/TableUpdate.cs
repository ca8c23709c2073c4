using Fasim.Core.Forecasting;
using Fasim.Core.Preparation;

namespace Fasim.Jobs.Forecasting;

/// <summary>The way from an older table to a newer one, for one target: first the revisions, then each new value.</summary>
/// <remarks>The forecast is made afresh at each point of the way, so the parts add up for any method and measure.</remarks>
internal sealed class TableUpdate
{
    private readonly PanelTarget _older;
    private readonly PanelTarget _newer;
    private readonly ForecastOptions _options;
    private readonly CancellationToken _cancellation;

    /// <summary>What to add to a row of the older table to get that of the newer one.</summary>
    private readonly int _shift;

    /// <summary>The older table's columns with the newer one's values.</summary>
    private readonly double[][] _revised;

    /// <summary>The new values, oldest first, with what was expected of each, and of the target's level.</summary>
    private readonly (int Column, int Row, double Expected)[] _news;

    public TableUpdate(PanelTarget older, PanelTarget newer, ForecastOptions options, CancellationToken cancellation)
    {
        (_older, _newer, _options, _cancellation) = (older, newer, options, cancellation);
        _shift = newer.Panel.ShiftFrom(older.Panel);
        var before = older.Target.Series;
        var now = newer.Target.Series;
        var places = now.Panel.Data.Names.Index().ToDictionary(name => name.Item, name => name.Index);
        (int Column, double[] Values)[] pairs =
        [
            .. before.Panel.Data.Names.Zip(before.Panel.Columns, (name, values) => (places.GetValueOrDefault(name, -1), values)),
            (now.Panel.Columns.Count, before.Y),
        ];
        var current = ColumnsOf(now);
        _revised = Array.ConvertAll(pairs, pair => pair.Column < 0 ? pair.Values : Revised(pair.Values, current[pair.Column]));
        _news =
        [
            .. from pair in pairs.Index()
               where pair.Item.Column >= 0
               let known = ForecastPanel.NewestRow(pair.Item.Values)
               from row in Enumerable.Range(0, now.Y.Length)
               where row > known + _shift && !double.IsNaN(current[pair.Item.Column][row])
               orderby row
               select (pair.Item.Column, row, Expected(pair.Index, known, row - _shift - known)),
        ];
    }

    /// <summary>Null if the older table is too short to forecast that period.</summary>
    public ForecastMove? Explain(HorizonSteps steps, ForecastStep step)
    {
        var olderOrigin = _older.Y.Length - 1;
        var olderStep = new ForecastStep(olderOrigin, step.Row - _shift - olderOrigin);
        var before = _older.Target.At(olderStep.Horizon, steps.Horizon);
        if (!before.HasWindow(olderStep) || olderStep.Row <= _older.Target.Published)
        {
            return null;
        }

        var previous = Predict(before, ColumnsOf(before), olderStep);
        var revised = Predict(before, _revised, olderStep);
        var actual = ColumnsOf(steps.Series);
        var columns = Array.ConvertAll(actual, values => (double[])values.Clone());
        Array.ForEach(_news, each => columns[each.Column][each.Row] = each.Expected);
        var unsurprised = Predict(steps.Series, columns, step);
        var latest = unsurprised;
        var newValues = new List<NewValue>();

        // The target stands both in the panel and after it.
        foreach (var cells in _news.GroupBy(
            each => (Column: each.Column == actual.Length - 1 ? steps.Series.Column : each.Column, each.Row)))
        {
            var (column, row, expected) = cells.Last();
            foreach (var cell in cells)
            {
                columns[cell.Column][row] = actual[cell.Column][row];
            }

            var forecast = Predict(steps.Series, columns, step);
            var name = steps.Series.Panel.Data.Names[cells.Key.Column];
            newValues.Add(new(name, _newer.Panel.Label(row), actual[column][row], expected, forecast - latest));
            latest = forecast;
        }

        return new(previous, revised - previous, unsurprised - revised,
            [.. newValues.OrderByDescending(each => Math.Abs(each.Contribution))]);
    }

    /// <summary>The panel's columns, and last the target as it is forecast.</summary>
    private static double[][] ColumnsOf(ForecastSeries series) => [.. series.Panel.Columns, series.Y];

    private static ForecastSeries With(ForecastSeries series, double[][] columns) =>
        series with { Panel = series.Panel.WithColumns(columns[..^1]), Own = series.Own is null ? null : columns[^1] };

    private double[] Revised(double[] older, double[] newer)
    {
        var known = ForecastPanel.NewestRow(older);
        return [.. older.Select((value, row) => row <= known && row + _shift >= 0 && !double.IsNaN(newer[row + _shift])
            ? newer[row + _shift]
            : value)];
    }

    /// <summary>The autoregression's forecast of a revised column, or its newest value if it is too short for one.</summary>
    private double Expected(int column, int known, int rowsAhead)
    {
        if (known < 0)
        {
            return double.NaN;
        }

        var before = _older.Target.Series;
        var values = _revised[column][..(known + 1)];
        var isLevel = column == _revised.Length - 1 && before.Own is not null;
        var alone = new ForecastPanel(
            before.Panel.Data with { Names = [""], Columns = [values] }, 1, before.Panel.GapsUpTo[..values.Length]);
        var series = new ForecastSeries(alone, Column: 0, CleanData.LeastRows)
        {
            LongestWindow = Math.Max(_options.Window, _options.LongestWindow),
            Differencing = isLevel ? Differencing.Logarithmic : before.Differencing,
            IsBinary = before.IsBinary && (column == before.Column || column == _revised.Length - 1),
        };
        var step = new ForecastStep(known, rowsAhead);
        return series.HasWindow(step) ? Predict(series, step, Baselines.ArBic) : values[^1];
    }

    private double Predict(ForecastSeries series, double[][] columns, ForecastStep step) =>
        Predict(With(series, columns), step, _options.Chosen);

    private double Predict(ForecastSeries series, ForecastStep step, Forecaster method)
    {
        _cancellation.ThrowIfCancellationRequested();
        var shared = new SharedWindows();
        return WindowForecast.Of(ForecastWindow.Of(series, step, shared), [method], _newer.Method, shared, _cancellation)
            .Values[method];
    }
}
