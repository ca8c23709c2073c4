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
        var benchmarks = outcome.Series.Select(series => series.First.Backtest.Benchmark(options)).Distinct().ToArray();
        var compared = options.Methods
            .Where(method => benchmarks is not [var only] || method != only)
            .OrderByDescending(method => method == options.Chosen)
            .ToArray();
        var benchmark = benchmarks is [var common] ? common.Name : "benchmark";
        var benchmarkInWords = benchmarks.Length == 1 ? benchmark : "the series' own benchmark";
        var ratioHeadings = compared.Select(method => $"{method.Name}/{benchmark}");
        using var page = new ReportPage(stream, "forecast", conclusion.Sentence, Subtitle(options, conclusion));
        page.Table(
            "Series",
            ["panel", "target", "windows", "date", "next", "lower", "upper", "in levels", "coverage", "AUC", .. ratioHeadings],
            outcome.Series.Select(series => Row(series, options, compared, shown)),
            chart: "forecasts");
        page.Paragraph(
            $"The last columns give each method's mean squared error over that of {benchmarkInWords}: below 1 is better. "
            + "Coverage is the share of outcomes that fell within their interval."
            + (options.Horizons.Length > 1 ? $" The table is for horizon {options.Horizon}; next.csv has the whole paths." : "")
            + (showsAll ? "" : $" Each chart shows the latest {shown} windows; predictions.csv has them all."));
        if (outcome.Pending().Any())
        {
            page.Heading("Not published yet");
            page.Table(
                "Pending",
                ["panel", "target", "date", "nowcast", "lower", "upper", "in levels", "rehearsals", "coverage",
                    $"MSE/{benchmark}"],
                outcome.Pending().Select(period => PendingRow(period, options)));
            page.Paragraph("A rehearsal is the same nowcast of an earlier period, with the same values hidden as today.");
        }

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

    private static object?[] PendingRow(SeriesHorizon period, ForecastOptions options)
    {
        var (series, backtest, next) = period;
        var ((value, lower, upper), published) = next!.Outer;
        var accuracy = backtest.AccuracyOf(options.Chosen, options, clean: false);
        return
        [
            series.Panel,
            series.Target,
            next.Date,
            value,
            lower,
            upper,
            published.Value,
            backtest.Windows.Length,
            accuracy.Coverage,
            accuracy.BenchmarkRatio,
        ];
    }

    /// <summary>The cells of a series, followed by the data of its charts.</summary>
    private static object?[] Row(SeriesResult series, ForecastOptions options, Forecaster[] compared, int shown)
    {
        var (backtest, next) = series.First;
        var forecast = next?.Outer.Fitted ?? Interval.Unknown;
        var accuracy = backtest.AccuracyOf(options.Chosen, options, clean: false);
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
            accuracy.Coverage,
            accuracy.Auc,
            .. compared.Select(method => (object)(backtest.Mse(method) / backtest.Mse(backtest.Benchmark(options)))),
            $"{series.Target} in {series.Panel}",
            ForecastCharts.Of(series, options, shown),
        ];
    }
}
