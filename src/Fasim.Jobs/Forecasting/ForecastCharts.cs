namespace Fasim.Jobs.Forecasting;

/// <summary>The charts of one series, which chart.js draws. Each is its kind, its heading and its data.</summary>
internal static class ForecastCharts
{
    private const int MostBars = 10;

    /// <summary>The backtest shows so many of its latest windows.</summary>
    public static object?[][] Of(SeriesResult series, ForecastOptions options, int shown) =>
    [
        .. Fans(series, options),
        .. options.Quantiles is null ? [] : QuantileFans(series, options, shown),
        BacktestChart(series, options, shown),
        .. series.Forecasts().Where(each => each.Horizon <= options.Horizon).SelectMany(each => Bars(each.Next)),
    ];

    private static object?[] BacktestChart(SeriesResult series, ForecastOptions options, int shown)
    {
        var (backtest, next) = series.First;
        var points = backtest.Forecasts(options)
            .Select(point => (point.Window.Date, point.Window.Actual, point.Forecast, point.Window.Forecast.Outside))
            .Concat(next is null ? [] : [(next.Date, Actual: double.NaN, Forecast: next.Outer.Fitted, next.Outside)])
            .TakeLast(shown)
            .ToArray();
        var hasIndex = !options.Chosen.UsesOwnLags;
        return
        [
            "backtest",
            series.Horizons.Length > 1 ? "The backtest at the first horizon" : "The backtest",
            series.Scale ?? series.Target,
            Array.ConvertAll(points, point => point.Date),
            Array.ConvertAll(points, point => point.Actual),
            Array.ConvertAll(points, point => point.Forecast.Value),
            Array.ConvertAll(points, point => point.Forecast.Lower),
            Array.ConvertAll(points, point => point.Forecast.Upper),
            Enumerable.Range(0, points.Length).Where(at => hasIndex && points[at].Outside).ToArray(),
        ];
    }

    /// <summary>For a range of horizons, the path in the published units if they differ, and on the scale of the fit.</summary>
    private static object?[][] Fans(SeriesResult series, ForecastOptions options)
    {
        var path = PathOf(series);
        if (path.Length < 2 || series.Horizons.Length < 2)
        {
            return [];
        }

        var fitted = Fan(series.Scale ?? series.Target, known => known.Fitted, band => band.Fitted);
        var hasLevels = series.Scale != "level" && path.All(next => next.Outer.IsPublished);
        return hasLevels ? [Fan("published units", known => known.Published, band => band.Published), fitted] : [fitted];

        object?[] Fan(string axis, Converter<Observation, double> value, Func<Band, Interval> scale) =>
        [
            "fan",
            "The path ahead",
            axis,
            (string[])[.. series.Recent.Select(known => known.Date), .. path.Select(next => next.Date)],
            Array.ConvertAll(series.Recent, value),
            new object[] { "forecast", Array.ConvertAll(path, next => scale(next.Outer).Value) },
            Bounds(options.Level, [.. path.Select(next => scale(next.Outer))]),
            Bounds(NextForecast.InnerLevel, [.. path.Select(next => scale(next.Inner))]),
        ];

        static object?[] Bounds(double level, Interval[] path) =>
            [$"{Wording.Percent(level)} interval", Array.ConvertAll(path, each => each.Lower),
                Array.ConvertAll(path, each => each.Upper)];
    }

    /// <summary>The quantiles along the path, and in the backtest. Each band joins one from either end.</summary>
    private static IEnumerable<object?[]> QuantileFans(SeriesResult series, ForecastOptions options, int shown)
    {
        var levels = options.Quantiles!;
        var axis = series.Scale ?? series.Target;
        var backtest = series.First.Backtest;
        var path = PathOf(series);
        var windows = backtest.Windows.TakeLast(shown).ToArray();
        if (path.Length > 0)
        {
            yield return Fan(
                "The quantiles ahead",
                [.. series.Recent.Select(known => known.Date), .. path.Select(next => next.Date)],
                Array.ConvertAll(series.Recent, known => known.Fitted),
                Array.ConvertAll(path, next => next.Quantiles));
        }

        yield return Fan(
            "The quantiles in the backtest",
            Array.ConvertAll(windows, window => window.Date),
            Array.ConvertAll(windows, window => window.Actual),
            backtest.Quantiles(options.Chosen, options)[^windows.Length..]);

        object?[] Fan(string heading, string[] dates, double[] actual, double[][] values)
        {
            var half = levels.Length / 2;
            object[]? middle = levels.Length % 2 == 1 ? [Name(half), Line(half)] : null;
            return ["fan", heading, axis, dates, actual, middle, .. Enumerable.Range(0, half).Select(Band)];

            object[] Band(int k) => [$"{Name(k)} to {Name(^(k + 1))}", Line(k), Line(^(k + 1))];

            double[] Line(Index k) => Array.ConvertAll(values, each => each[k]);
        }

        string Name(Index k) => Wording.Percent(levels[k]);
    }

    private static NextForecast[] PathOf(SeriesResult series) => [.. series.Forecasts().Select(each => each.Next)];

    private static IEnumerable<object?[]> Bars(NextForecast next)
    {
        var written = next.Outer.Fitted.Written;
        if (next.Since is { } move)
        {
            var shown = move.NewValues.Take(MostBars).Select(each => ($"{each.Series} {each.Date}", each.Contribution));
            var others = move.NewValues.Skip(MostBars).Sum(each => each.Contribution);
            yield return Chart(
                $"Why the forecast for {next.Date} moved from {written(move.Previous)} to {written(next.Outer.Fitted.Value)}",
                [.. shown, ("other new values", others), ("revisions", move.Revisions), ("the refit", move.Refit)]);
        }

        if (next.Drivers is { Largest.Length: > 0 } drivers)
        {
            yield return Chart(
                $"What moved the forecast for {next.Date}, from the {written(drivers.OwnPast)} of its own past",
                [.. drivers.Largest, ("all other series", drivers.Others)]);
        }

        static object?[] Chart(string heading, (string Name, double Value)[] bars) =>
            ["bars", heading, .. bars.Where(bar => bar.Value != 0).Select(bar => new object[] { bar.Name, bar.Value })];
    }
}
