using System.Text.Json;
using Fasim.Core.Forecasting;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>One series as result.json has it, and the fields that the tables share with that.</summary>
internal static class SeriesJson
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

    /// <summary>Tables have these after the horizon.</summary>
    public static readonly (string Name, Func<Accuracy, double> Value)[] FurtherAccuracyFields =
    [
        ("cw_statistic", accuracy => accuracy.CwStatistic),
        ("cw_p_value", accuracy => accuracy.CwPValue),
        ("brier", accuracy => accuracy.Brier),
        ("auc", accuracy => accuracy.Auc),
    ];

    private static readonly (string Name, Func<QuantileScore, double> Value)[] QuantileFields =
    [
        ("quantile", score => score.Quantile),
        ("windows", score => score.Windows),
        ("pinball", score => score.Pinball),
        ("coverage", score => score.Coverage),
        ("benchmark_ratio", score => score.BenchmarkRatio),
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

    public static void Write(Utf8JsonWriter json, SeriesResult series, ForecastOptions options)
    {
        json.WriteString("panel", series.Panel);
        json.WriteString("target", series.Target);
        json.WriteString("scale", series.Scale);
        json.WriteString("fitted_as", series.FittedAs);
        json.WriteString("benchmark", series.First.Backtest.Benchmark(options).Name);
        WriteHorizon(json, series.First, options);
        json.Objects("pending", series.Pending, period =>
        {
            WriteForecast(json, period.Next!, options);
            WriteBacktest(json, period.Backtest, options with { Compare = [] });
        });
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
        json.WriteNumber("outside", horizon.Backtest.Windows.Count(window => window.Forecast.Outside));
        WriteBacktest(json, horizon.Backtest, options);
        if (horizon.Next is { } next)
        {
            json.Object("next", () => WriteForecast(json, next, options));
        }
        else
        {
            json.WriteNull("next");
        }
    }

    private static void WriteBacktest(Utf8JsonWriter json, Backtest backtest, ForecastOptions options)
    {
        json.WriteNumber("windows", backtest.Windows.Length);
        json.Object("scores", () => WriteAccuracies(json, backtest.Accuracies(options, clean: false)));
        if (options.Pollute > 0)
        {
            json.Object("clean_scores", () => WriteAccuracies(json, backtest.Accuracies(options, clean: true)));
        }

        if (options.Quantiles is not null)
        {
            json.Objects("quantile_scores", backtest.QuantileScores(options), score => WriteFields(json, QuantileFields, score));
        }
    }

    private static void WriteForecast(Utf8JsonWriter json, NextForecast next, ForecastOptions options)
    {
        json.WriteString("method", options.Next);
        json.WriteString("origin", next.Origin);
        json.WriteString("date", next.Date);
        WriteFields(json, NextFields, next.Outer);
        json.WriteBoolean("outside", next.Outside);
        json.Number("benchmark_value", next.Benchmark);
        json.Number("widening", next.Widening);
        if (next.Drivers is { } drivers)
        {
            WriteDrivers(json, drivers);
        }

        if (options.Quantiles is { } levels)
        {
            json.Objects("quantiles", levels.Zip(next.Quantiles), each =>
            {
                json.Number("quantile", each.First);
                json.Number("value", each.Second);
            });
        }

        if (next.Since is { } move)
        {
            WriteMove(json, move);
        }
    }

    private static void WriteMove(Utf8JsonWriter json, ForecastMove move) => json.Object("since", () =>
    {
        json.Number("previous", move.Previous);
        json.Number("change", move.Change);
        json.Number("revisions", move.Revisions);
        json.Number("refit", move.Refit);
        json.Objects("new_values", move.NewValues, each =>
        {
            json.WriteString("series", each.Series);
            json.WriteString("date", each.Date);
            json.Number("value", each.Value);
            json.Number("expected", each.Expected);
            json.Number("contribution", each.Contribution);
        });
    });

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
            json.Object(method.Name, () => WriteFields(json, [.. AccuracyFields, .. FurtherAccuracyFields], accuracy));
        }
    }

    private static void WriteFields<T>(Utf8JsonWriter json, (string Name, Func<T, double> Value)[] fields, T owner) =>
        Array.ForEach(fields, field => json.Number(field.Name, field.Value(owner)));
}
