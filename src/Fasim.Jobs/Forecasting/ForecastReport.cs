using Fasim.Core.Forecasting;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>report.html of a forecast: one table of all series, and charts, drawn in the browser, of the chosen one.</summary>
internal static class ForecastReport
{
    // About 20 MB of page. Beyond it each chart shows only its latest windows.
    private const int MostPoints = 400_000;
    private const int LeastPointsInChart = 12;

    public static void Write(
        Stream stream,
        ForecastOutcome outcome,
        ForecastConclusion conclusion,
        IReadOnlyList<Notice> warnings)
    {
        var options = outcome.Options;
        var showsAll = conclusion.Windows / options.Horizons.Length <= MostPoints;
        var shown = showsAll ? int.MaxValue : Math.Max(LeastPointsInChart, MostPoints / conclusion.Series);
        var compared = options.Methods
            .Where(method => method != options.Benchmark)
            .OrderByDescending(method => method == options.Chosen)
            .ToArray();
        var benchmark = options.Benchmark.Name;
        var ratioHeadings = compared.Select(method => $"{method.Name}/{benchmark}");
        using var page = new ReportPage(stream, "forecast", conclusion.Sentence, Subtitle(options, conclusion));
        page.Table(
            "Series",
            ["panel", "target", "windows", "date", "next", "lower", "upper", "in levels", "coverage", .. ratioHeadings],
            outcome.Series.Select(series => Row(series, options, compared, shown)),
            chart: "forecasts");
        page.Paragraph(
            $"The last columns give each method's mean squared error over that of {benchmark}: below 1 is better. "
            + "Coverage is the share of outcomes that fell within their interval."
            + (options.Horizons.Length > 1 ? $" The table is for horizon {options.Horizon}; next.csv has the whole paths." : "")
            + (showsAll ? "" : $" Each chart shows the latest {shown} windows; predictions.csv has them all."));
        if (outcome.Failures.Count > 0)
        {
            var rows = outcome.Failures.Select(each => new object[] { each.Panel, each.Target ?? "", each.Cause.ToString() });
            page.Heading("Not forecast");
            page.Table("Failures", ["panel", "target", "cause"], rows);
        }

        page.Notices(warnings);
    }

    private static string Subtitle(ForecastOptions options, ForecastConclusion conclusion)
    {
        var sizes = options.LongestWindow > 0 ? $"up to {options.LongestWindow}" : $"{options.Window}";
        List<string> facts =
        [
            $"{conclusion.Series:N0} series",
            $"{Wording.Count(conclusion.Windows, "window")} of {sizes} rows",
            options.Horizons.Length > 1 ? $"horizons {options.Horizon} to {options.LastHorizon}" : $"horizon {options.Horizon}",
            $"{options.Next} method",
            $"{Wording.Percent(options.Level)} intervals",
        ];
        if (options.Pollute > 0)
        {
            facts.Add($"{Wording.Percent(options.Pollute)} of each target polluted");
        }

        return string.Join(" · ", facts);
    }

    /// <summary>The cells of a series, followed by the data of its charts.</summary>
    private static object?[] Row(SeriesResult series, ForecastOptions options, Forecaster[] compared, int shown)
    {
        var (backtest, next) = series.First;
        var forecast = next?.Outer.Fitted ?? Interval.Unknown;
        return
        [
            series.Panel,
            series.Target,
            backtest.Windows.Length,
            next?.Date,
            forecast.Value,
            forecast.Lower,
            forecast.Upper,
            next?.Outer.Published.Value,
            backtest.AccuracyOf(options.Chosen, options, clean: false).Coverage,
            .. compared.Select(method => (object)(backtest.Mse(method) / backtest.Mse(options.Benchmark))),
            $"{series.Target} in {series.Panel}",
            Fans(series, options),
            BacktestChart(series, options, shown),
            next?.Drivers is { } drivers ? DriversChart(next.Date, drivers) : null,
        ];
    }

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
        NextForecast[] path = [.. series.Horizons.Select(horizon => horizon.Next).OfType<NextForecast>()];
        if (path.Length < 2)
        {
            return [];
        }

        var fitted = Fan(series.Scale ?? series.Target, known => known.Fitted, band => band.Fitted);
        var hasLevels = series.Scale != "level" && path.All(next => double.IsFinite(next.Outer.Published.Value));
        return hasLevels ? [Fan("published units", known => known.Published, band => band.Published), fitted] : [fitted];

        object?[] Fan(string axis, Converter<Observation, double> value, Func<Band, Interval> scale) =>
        [
            axis,
            (string[])[.. series.Recent.Select(known => known.Date), .. path.Select(next => next.Date)],
            Array.ConvertAll(series.Recent, value),
            Array.ConvertAll(path, next => scale(next.Outer).Value),
            Bounds(options.Level, [.. path.Select(next => scale(next.Outer))]),
            Bounds(NextForecast.InnerLevel, [.. path.Select(next => scale(next.Inner))]),
        ];

        static object?[] Bounds(double level, Interval[] path) =>
            [Wording.Percent(level), Array.ConvertAll(path, each => each.Lower), Array.ConvertAll(path, each => each.Upper)];
    }

    private static object?[] DriversChart(string date, Drivers drivers) =>
    [
        date,
        drivers.OwnPast,
        Array.ConvertAll(drivers.Largest, driver => driver.Series),
        Array.ConvertAll(drivers.Largest, driver => driver.Contribution),
        drivers.Others,
    ];
}
