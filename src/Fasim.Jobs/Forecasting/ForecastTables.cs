using Fasim.Core.Forecasting;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>The result tables of <c>forecast</c>, in batches of rows.</summary>
internal static class ForecastTables
{
    public static IEnumerable<IReadOnlyList<OutputColumn>> Predictions(ForecastOutcome outcome) =>
        Windows(outcome.Horizons(), outcome.Options, outcome.Options.Methods);

    public static IEnumerable<IReadOnlyList<OutputColumn>> Rehearsals(ForecastOutcome outcome) =>
        Windows(outcome.Pending(), outcome.Options, outcome.Options.EssentialMethods);

    public static IEnumerable<IReadOnlyList<OutputColumn>> Next(ForecastOutcome outcome) =>
        Forecasts(outcome.Horizons(), outcome.Options);

    public static IEnumerable<IReadOnlyList<OutputColumn>> Pending(ForecastOutcome outcome) =>
        Forecasts(outcome.Pending(), outcome.Options);

    /// <summary>The backtest's quantiles, then those of the forecasts, which have no actual value.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> Quantiles(ForecastOutcome outcome)
    {
        var options = outcome.Options;
        var past =
            from each in outcome.Horizons()
            from pair in each.Backtest.Windows.Zip(each.Backtest.Quantiles(options.Chosen, options))
            let window = pair.First
            select (each.Series, each.Backtest.Horizon, window.Origin, window.Date, window.Actual, Values: pair.Second);
        var coming =
            from each in outcome.Forecasts()
            let next = each.Next
            select (each.Series, each.Horizon, next.Origin, next.Date, Actual: double.NaN, Values: next.Quantiles);
        var quantiles =
            from each in past.Concat(coming)
            from pair in options.Quantiles!.Zip(each.Values)
            where !double.IsNaN(pair.Second) || double.IsNaN(each.Actual)
            select (each.Series, each.Horizon, each.Origin, each.Date, each.Actual, Level: pair.First, Value: pair.Second);
        return ResultFiles.Batches(quantiles, rows =>
        [
            rows.Texts("panel", row => row.Series.Panel),
            rows.Texts("target", row => row.Series.Target),
            rows.Integers("horizon", row => row.Horizon),
            rows.Texts("origin", row => row.Origin),
            rows.Texts("date", row => row.Date),
            rows.Numbers("quantile", row => row.Level),
            rows.Numbers("value", row => row.Value),
            rows.Numbers("actual", row => row.Actual),
        ]);
    }

    /// <summary>The parts of each forecast, starting from the older table's.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> News(ForecastOutcome outcome)
    {
        var parts =
            from each in outcome.Forecasts()
            where each.Next.Since is not null
            from part in Parts(each.Next.Since!)
            select (each.Series.Panel, each.Series.Target, each.Horizon, each.Next.Date, part.Kind, part.Contribution, part.New);
        return ResultFiles.Batches(parts, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Integers("horizon", row => row.Horizon),
            rows.Texts("date", row => row.Date),
            rows.Texts("part", row => row.Kind),
            rows.Texts("series", row => row.New?.Series),
            rows.Texts("period", row => row.New?.Date),
            rows.Numbers("value", row => row.New?.Value ?? double.NaN),
            rows.Numbers("expected", row => row.New?.Expected ?? double.NaN),
            rows.Numbers("contribution", row => row.Contribution),
        ]);

        static (string Kind, double Contribution, NewValue? New)[] Parts(ForecastMove move) =>
        [
            ("previous", move.Previous, null),
            .. move.NewValues.Select(each => ("new_value", each.Contribution, (NewValue?)each)),
            ("revisions", move.Revisions, null),
            ("refit", move.Refit, null),
        ];
    }

    private static IEnumerable<IReadOnlyList<OutputColumn>> Windows(
        IEnumerable<SeriesHorizon> horizons, ForecastOptions options, Forecaster[] methods)
    {
        var windows =
            from each in horizons
            from row in each.Backtest.Forecasts(options)
            select (each.Series.Panel, each.Series.Target, Horizon: each.Backtest.Overlap, row.Window, row.Forecast);
        return ResultFiles.Batches(windows, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Texts("origin", row => row.Window.Origin),
            rows.Texts("date", row => row.Window.Date),
            rows.Numbers("actual", row => row.Window.Actual),
            .. options.Pollute > 0 ? (OutputColumn[])[rows.Numbers("clean", row => row.Window.Clean)] : [],
            rows.Numbers("prediction", row => row.Forecast.Value),
            rows.Numbers("lower", row => row.Forecast.Lower),
            rows.Numbers("upper", row => row.Forecast.Upper),
            rows.Booleans("outside", row => row.Window.Forecast.Outside),
            .. methods.Select(method => rows.Numbers(method.Name, row => row.Window.Forecast.Values[method])),
            rows.Integers("horizon", row => row.Horizon),
        ]);
    }

    public static IEnumerable<IReadOnlyList<OutputColumn>> Accuracies(ForecastOutcome outcome)
    {
        bool[] againstClean = outcome.Options.Pollute > 0 ? [false, true] : [false];
        var accuracies =
            from each in outcome.Horizons()
            from clean in againstClean
            from of in each.Backtest.Accuracies(outcome.Options, clean)
            let windows = each.Backtest.Windows.Length
            select (each.Series.Panel, each.Series.Target, each.Backtest.Horizon, windows, clean, of.Method, of.Accuracy);
        return ResultFiles.Batches(accuracies, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Texts("method", row => row.Method.Name),
            rows.Texts("against", row => row.clean ? "clean" : "actual"),
            rows.Integers("windows", row => row.windows),
            .. SeriesJson.AccuracyFields.Select(field => rows.Numbers(field.Name, row => field.Value(row.Accuracy))),
            rows.Integers("horizon", row => row.Horizon),
            .. SeriesJson.FurtherAccuracyFields.Select(field => rows.Numbers(field.Name, row => field.Value(row.Accuracy))),
        ]);
    }

    private static IEnumerable<IReadOnlyList<OutputColumn>> Forecasts(
        IEnumerable<SeriesHorizon> horizons, ForecastOptions options)
    {
        var forecasts =
            from each in horizons
            where each.Next is not null
            select (each.Series.Panel, each.Series.Target, each.Series.Scale, Horizon: each.Backtest.Overlap, Next: each.Next!);
        return ResultFiles.Batches(forecasts, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Texts("scale", row => row.Scale),
            rows.Texts("method", _ => options.Next),
            rows.Texts("origin", row => row.Next.Origin),
            rows.Texts("date", row => row.Next.Date),
            .. SeriesJson.NextFields.Select(field => rows.Numbers(field.Name, row => field.Value(row.Next.Outer))),
            rows.Booleans("outside", row => row.Next.Outside),
            rows.Integers("horizon", row => row.Horizon),
        ]);
    }

    public static IEnumerable<IReadOnlyList<OutputColumn>> Drivers(ForecastOutcome outcome)
    {
        var parts =
            from each in outcome.Horizons()
            where each.Next?.Drivers is not null
            from part in Parts(each.Next!.Drivers!)
            select (each.Series.Panel, each.Series.Target, each.Backtest.Horizon, each.Next!.Date, Part: part);
        return ResultFiles.Batches(parts, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Integers("horizon", row => row.Horizon),
            rows.Texts("date", row => row.Date),
            rows.Texts("part", row => row.Part.Kind),
            rows.Texts("series", row => row.Part.Series),
            rows.Numbers("contribution", row => row.Part.Contribution),
        ]);

        static (string Kind, string? Series, double Contribution)[] Parts(Drivers drivers) =>
        [
            ("own_past", null, drivers.OwnPast),
            .. drivers.Largest.Select(driver => ("leading", (string?)driver.Series, driver.Contribution)),
            ("others", null, drivers.Others),
        ];
    }

    public static IEnumerable<IReadOnlyList<OutputColumn>> Failures(ForecastOutcome outcome) =>
        ResultFiles.Batches(outcome.Failures, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Texts("cause", row => row.Cause.ToString()),
        ]);

    public static IEnumerable<IReadOnlyList<OutputColumn>> Changes(ForecastOutcome outcome) =>
        ResultFiles.Batches(outcome.Changes, rows =>
        [
            rows.Texts("panel", row => row.Panel),
            rows.Texts("target", row => row.Target),
            rows.Texts("code", row => row.Notice.Code),
            rows.Texts("message", row => row.Notice.Message),
            rows.Texts("columns", row => string.Join("; ", row.Notice.Columns)),
        ]);
}
