using System.Text.Json;
using Fasim.Core.Forecasting;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>Writes the result files of <c>forecast</c>.</summary>
internal static class ForecastFiles
{
    public static readonly (string Name, Func<Accuracy, double> Value)[] AccuracyFields =
    [
        ("mse", accuracy => accuracy.Mse),
        ("relative_mse", accuracy => accuracy.RelativeMse),
        ("mae", accuracy => accuracy.Mae),
        ("coverage", accuracy => accuracy.Coverage),
        ("dm_statistic", accuracy => accuracy.DmStatistic),
        ("dm_p_value", accuracy => accuracy.DmPValue),
        ("benchmark_ratio", accuracy => accuracy.BenchmarkRatio),
        ("benchmark_p_value", accuracy => accuracy.BenchmarkPValue),
    ];

    public static readonly (string Name, Func<Band, double> Value)[] NextFields =
    [
        ("value", next => next.Fitted.Value),
        ("lower", next => next.Fitted.Lower),
        ("upper", next => next.Fitted.Upper),
        ("level", next => next.Published.Value),
        ("level_lower", next => next.Published.Lower),
        ("level_upper", next => next.Published.Upper),
    ];

    public static string[] Names { get; } = ResultFiles.Names("predictions", "scores", "next", "drivers", "failures", "changes");

    public static void Write(ForecastOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        var options = outcome.Options;
        var conclusion = outcome.Conclude();
        var warnings = outcome.Warnings();
        write.Result("forecast", json =>
        {
            json.WriteNumber("window", options.Window);
            json.WriteNumber("longest_window", Math.Max(options.Window, options.LongestWindow));
            json.WriteNumber("horizon", options.Horizon);
            json.WriteNumber("last_horizon", options.Horizons[^1]);
            json.WriteString("method", options.Next);
            json.WriteString("benchmark", options.Benchmark.Name);
            json.Number("level", options.Level);
            json.WriteString("conclusion", conclusion.Sentence);
            json.Objects("failures", outcome.Failures, failure =>
            {
                json.WriteString("panel", failure.Panel);
                json.WriteString("target", failure.Target);
                json.WriteString("cause", failure.Cause.ToString());
            });
            json.Objects("series", outcome.Series, series => WriteSeries(json, series, options));
            json.Warnings(warnings);
        });
        write.Table("predictions", ForecastTables.Predictions(outcome), cancellation);
        write.Table("scores", ForecastTables.Accuracies(outcome), cancellation);
        write.Table("next", ForecastTables.Next(outcome), cancellation);
        write.Table("drivers", ForecastTables.Drivers(outcome), cancellation);
        write.Table("failures", ForecastTables.Failures(outcome), cancellation);
        write.Table("changes", ForecastTables.Changes(outcome), cancellation);
        write(ResultFiles.Report, stream => ForecastReport.Write(stream, outcome, conclusion, warnings));
    }

    private static void WriteSeries(Utf8JsonWriter json, SeriesResult series, ForecastOptions options)
    {
        json.WriteString("panel", series.Panel);
        json.WriteString("target", series.Target);
        json.WriteString("scale", series.Scale);
        json.WriteString("fitted_as", series.FittedAs);
        WriteHorizon(json, series.First, options);
        if (series.Horizons.Length > 1)
        {
            json.Objects("path", series.Horizons, horizon =>
            {
                json.WriteNumber("horizon", horizon.Backtest.Horizon);
                WriteHorizon(json, horizon, options);
            });
        }
    }

    private static void WriteHorizon(Utf8JsonWriter json, HorizonResult horizon, ForecastOptions options)
    {
        var backtest = horizon.Backtest;
        json.WriteNumber("windows", backtest.Windows.Length);
        json.WriteNumber("outside", backtest.Windows.Count(window => window.Forecast.Outside));
        json.Object("scores", () => WriteAccuracies(json, backtest.Accuracies(options, clean: false)));
        if (options.Pollute > 0)
        {
            json.Object("clean_scores", () => WriteAccuracies(json, backtest.Accuracies(options, clean: true)));
        }

        if (horizon.Next is not { } next)
        {
            json.WriteNull("next");
            return;
        }

        json.Object("next", () =>
        {
            json.WriteString("method", options.Next);
            json.WriteString("origin", next.Origin);
            json.WriteString("date", next.Date);
            Array.ForEach(NextFields, field => json.Number(field.Name, field.Value(next.Outer)));
            json.WriteBoolean("outside", next.Outside);
            json.Number("widening", next.Widening);
            if (next.Drivers is { } drivers)
            {
                WriteDrivers(json, drivers);
            }
        });
    }

    private static void WriteDrivers(Utf8JsonWriter json, Drivers drivers) => json.Object("drivers", () =>
    {
        json.Number("own_past", drivers.OwnPast);
        json.Objects("leading", drivers.Largest, driver =>
        {
            json.WriteString("series", driver.Series);
            json.Number("contribution", driver.Contribution);
        });
        json.Number("others", drivers.Others);
    });

    private static void WriteAccuracies(Utf8JsonWriter json, (Forecaster Method, Accuracy Accuracy)[] accuracies)
    {
        foreach (var (method, accuracy) in accuracies)
        {
            json.Object(method.Name, () => Array.ForEach(AccuracyFields, each => json.Number(each.Name, each.Value(accuracy))));
        }
    }
}
