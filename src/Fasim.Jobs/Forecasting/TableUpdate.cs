using Fasim.Core.Forecasting;
using Fasim.Core.Preparation;

namespace Fasim.Jobs.Forecasting;

/// <summary>The way from an older table to a newer one, for one target: first the revisions, then each new value.</summary>
/// <remarks>The forecast is made afresh at each point of the way, so the parts add up for any method and measure.</remarks>
internal sealed class TableUpdate
{
    public static readonly Notice NotInOlder = new("not-in-older", "The older table lacks it, so no move is explained.");

    private readonly PanelTarget _older;
    private readonly PanelTarget _newer;
    private readonly ForecastOptions _options;
    private readonly CancellationToken _cancellation;

    /// <summary>What to add to a row of the older table to get that of the newer one.</summary>
    private readonly int _shift;

    /// <summary>The older table with the newer one's values.</summary>
    private readonly ForecastSeries _revised;

    /// <summary>The new values, oldest first.</summary>
    private readonly Cell[] _news;

    public TableUpdate(PanelTarget older, PanelTarget newer, ForecastOptions options, CancellationToken cancellation)
    {
        _older = older;
        _newer = newer;
        _options = options;
        _cancellation = cancellation;
        _shift = newer.Panel.ShiftFrom(older.Panel);

        var before = older.Target.Series;
        var now = newer.Target.Series;
        var places = now.Panel.Data.Names.Index().ToDictionary(name => name.Item, name => name.Index);
        int[] newColumns = [.. before.Panel.Data.Names.Select(name => places.GetValueOrDefault(name, -1))];
        var columns =
            before.Panel.Columns.Zip(newColumns, (values, at) => at < 0 ? values : Revised(values, now.Panel.Columns[at]));
        _revised = before with
        {
            Panel = before.Panel.WithColumns(columns),
            Own = before.Own is null ? null : Revised(before.Own, now.Y),
        };
        _news = [.. newColumns.Index().Where(pair => pair.Item >= 0).SelectMany(NewCells).OrderBy(cell => cell.Row)];
    }

    public IEnumerable<Notice> Notices()
    {
        var (before, now) = (_revised.Panel.Data.Names, _newer.Target.Series.Panel.Data.Names);
        string[] unmatched = [.. now.Except(before), .. before.Except(now)];
        var message =
            $"Only one of the two tables has these series, so their part counts as the refit: {Wording.List(unmatched)}.";
        return unmatched.Length == 0 ? [] : [new("other-series", message) { Columns = unmatched }];
    }

    /// <summary>Null if the older table is too short to forecast that period, or has its value.</summary>
    public ForecastMove? Explain(HorizonSteps steps, ForecastStep step)
    {
        var olderOrigin = _older.Y.Length - 1;
        var olderStep = new ForecastStep(olderOrigin, step.Row - _shift - olderOrigin);
        var before = _older.Target.At(olderStep.Horizon, steps.Horizon);
        if (!before.HasWindow(olderStep) || olderStep.Row <= _older.Target.Published)
        {
            return null;
        }

        var previous = Predict(before, olderStep, _options.Chosen);
        var revised = Predict(before with { Panel = _revised.Panel, Own = _revised.Own }, olderStep, _options.Chosen);
        var series = steps.Series with
        {
            Panel = steps.Series.Panel.WithColumns(steps.Series.Panel.Columns.Select(values => values.ToArray())),
            Own = steps.Series.Own?.ToArray(),
        };
        Array.ForEach(_news, cell => cell.Put(series, cell.Expected));
        var unsurprised = Predict(series, step, _options.Chosen);
        var latest = unsurprised;
        var newValues = new List<NewValue>();
        foreach (var cell in _news)
        {
            cell.Put(series, cell.Actual);
            var forecast = Predict(series, step, _options.Chosen);
            var name = series.Panel.Data.Names[cell.Column];
            newValues.Add(new(name, _newer.Panel.Label(cell.Row), cell.Actual.Shown, cell.Expected.Shown, forecast - latest));
            latest = forecast;
        }

        NewValue[] largestFirst = [.. newValues.OrderByDescending(each => Math.Abs(each.Contribution))];
        return new(previous, Revisions: revised - previous, Refit: unsurprised - revised, largestFirst);
    }

    private double[] Revised(double[] older, double[] newer)
    {
        var revised = older.ToArray();
        for (var row = ForecastPanel.NewestRow(older); row >= Math.Max(0, -_shift); row--)
        {
            revised[row] = double.IsNaN(newer[row + _shift]) ? older[row] : newer[row + _shift];
        }

        return revised;
    }

    /// <summary>The values that a series has gained, given its columns in the older and in the newer table.</summary>
    private IEnumerable<Cell> NewCells((int Older, int Newer) column)
    {
        var now = _newer.Target.Series;
        var known = _revised.Panel.Columns[column.Older];
        var values = now.Panel.Columns[column.Newer];
        var isTarget = column.Older == _revised.Column;
        var levels = isTarget ? _revised.Own : null;
        for (var row = Math.Max(0, ForecastPanel.NewestRow(known) + _shift + 1); row < values.Length; row++)
        {
            if (!double.IsNaN(values[row]))
            {
                var expected = new CellValue(
                    Expected(known, row - _shift, _revised.Differencing, isTarget && _revised.IsBinary),
                    levels is null ? null : Expected(levels, row - _shift, Differencing.Logarithmic, isBinary: false));
                yield return new(column.Newer, row, expected, new(values[row], levels is null ? null : now.Y[row]));
            }
        }
    }

    /// <summary>The autoregression's forecast of a later row, or the newest value if the series is too short for one.</summary>
    private double Expected(double[] values, int row, Differencing differencing, bool isBinary)
    {
        var newest = ForecastPanel.NewestRow(values);
        if (newest < 0)
        {
            return double.NaN;
        }

        var data = _revised.Panel.Data with { Names = [""], Columns = [values[..(newest + 1)]] };
        var alone = new ForecastPanel(data, FirstRow: 1, _revised.Panel.GapsUpTo[..(newest + 1)]);
        var series = new ForecastSeries(alone, Column: 0, CleanData.LeastRows)
        {
            LongestWindow = Math.Max(_options.Window, _options.LongestWindow),
            Differencing = differencing,
            IsBinary = isBinary,
        };
        var step = new ForecastStep(newest, row - newest);
        return series.HasWindow(step) ? Predict(series, step, Baselines.ArBic) : values[newest];
    }

    private double Predict(ForecastSeries series, ForecastStep step, Forecaster method)
    {
        _cancellation.ThrowIfCancellationRequested();
        var shared = new SharedWindows();
        var window = ForecastWindow.Of(series, step, shared);
        return WindowForecast.Of(window, [method], _newer.Method, shared, _cancellation).Values[method];
    }

    /// <summary>A value in the panel. Under a measure the target has a level too, which stands apart.</summary>
    private readonly record struct CellValue(double InPanel, double? Level)
    {
        public double Shown => Level ?? InPanel;
    }

    /// <summary>A place in the newer table that the older one has no value for.</summary>
    private sealed record Cell(int Column, int Row, CellValue Expected, CellValue Actual)
    {
        public void Put(ForecastSeries series, CellValue value)
        {
            series.Panel.Columns[Column][Row] = value.InPanel;
            if (value.Level is { } level)
            {
                series.Y[Row] = level;
            }
        }
    }
}
