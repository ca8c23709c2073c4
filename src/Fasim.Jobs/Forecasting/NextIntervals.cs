using Fasim.Core.Forecasting;

namespace Fasim.Jobs.Forecasting;

/// <summary>The intervals of a next forecast: from the errors of the backtest, and wider if the newest values are late.</summary>
internal sealed class NextIntervals(
    PanelTarget target,
    HorizonSteps horizon,
    IReadOnlyDictionary<ForecastStep, WindowForecast> forecasts,
    ForecastOptions options)
{
    private readonly ForecastStep _next = horizon.Path[^1];

    public double Widening => WideningOf(path => Error(path[^1]));

    /// <summary>The forecast of each quantile.</summary>
    public double[] Quantiles => forecasts[_next].Quantiles(
        options.Chosen,
        (options.Quantiles ?? []).Select(level => Offset(path => Error(path[^1]), new(level, IsSigned: true))));

    public Band At(double level)
    {
        var fitted = Interval.Around(Predicted(_next), Offset(path => Error(path[^1]), new(level)))
            .Feasible(forecasts[_next].IsPositive);
        return new(fitted, Published(fitted, level));
    }

    private Interval Published(Interval fitted, double level)
    {
        if (target.Column.Fred is not { } fred || options.Measure is not null)
        {
            return options.Measure == MeasureKind.Level ? fitted : Interval.Unknown;
        }

        if (horizon.Path.Length == 1)
        {
            var startsFromKnownLevels = fred.Lags == 0 || _next.Horizon <= 1;
            var rowBefore = Math.Min(_next.Row - 1, _next.Origin);
            return startsFromKnownLevels ? fitted.Mapped(value => fred.ToLevels(rowBefore, [value])[0]) : Interval.Unknown;
        }

        // The backtest's errors know nothing of a late target unless its delay was rehearsed.
        var knowsDelay = horizon.Path.Length == _next.Horizon || horizon.Rehearsals.Length > 0;
        var radius = options.Horizon <= 1 && knowsDelay ? Offset(LevelError, new(level)) : double.NaN;
        var value = Level(horizon.Path);
        return fred.IsLogarithmic
            ? new(value, value * Math.Exp(-radius), value * Math.Exp(radius))
            : Interval.Around(value, radius);
    }

    private double Predicted(ForecastStep step) =>
        forecasts.TryGetValue(step, out var forecast)
            ? forecast.Values[horizon.Path.Length == 1 ? options.Chosen : options.MethodAt(step)]
            : double.NaN;

    private double Error(ForecastStep step) => horizon.Series.Actual(step.Row) - Predicted(step);

    /// <summary>The published level at the end of a path of consecutive rows.</summary>
    private double Level(ForecastStep[] path) =>
        target.Column.Fred!.ToLevels(path[0].Row - 1, Array.ConvertAll(path, Predicted))[^1];

    private double LevelError(ForecastStep[] path)
    {
        var fred = target.Column.Fred!;
        var actual = fred.Level(path[^1].Row);
        return fred.IsLogarithmic ? Math.Log(actual / Level(path)) : actual - Level(path);
    }

    /// <summary>A step of the backtest, after those of the shorter horizons from its origin.</summary>
    private static ForecastStep[] PathTo(ForecastStep step) =>
        [.. Enumerable.Range(1, Math.Max(0, step.Horizon - 1)).Select(horizon => step with { Horizon = horizon }), step];

    private double Offset(Func<ForecastStep[], double> error, ErrorQuantile quantile)
    {
        var known = horizon.Backtest
            .Select(step => (Step: step, Error: error(PathTo(step))))
            .Where(each => !double.IsNaN(each.Error))
            .ToArray();
        ForecastStep[] steps = [.. known.Select(each => each.Step).Append(_next).Select(step => step.Delayed(horizon.Delay))];
        var offset = options.Offsets(options.Chosen, steps, [.. known.Select(each => each.Error)], quantile, horizon.Overlap)[^1];
        return target.IsDiscontinued || horizon.Series.IsBinary ? double.NaN : offset * WideningOf(error);
    }

    private double WideningOf(Func<ForecastStep[], double> error) => horizon.LacksRehearsals ? double.NaN : Conformal.Widening(
        horizon.Rehearsals.Select(path => (Late: error(path), Fresh: error(PathTo(path[^1] with { Rewound = 0 })))));
}
