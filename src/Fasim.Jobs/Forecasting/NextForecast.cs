using Fasim.Core.Forecasting;
using Fasim.IO.Tables.Dates;

namespace Fasim.Jobs.Forecasting;

/// <summary>A forecast with its interval, on the scale of the fit and in a FRED series' published units.</summary>
internal readonly record struct Band(Interval Fitted, Interval Published)
{
    public bool IsPublished => double.IsFinite(Published.Value);

    /// <summary>In the units that a reader knows, where they can be had.</summary>
    public Interval Readable => IsPublished ? Published : Fitted;

    /// <inheritdoc cref="Interval.AtLeast"/>
    public Band AtLeast(Band shorter, bool isFittedToo) =>
        new(isFittedToo ? Fitted.AtLeast(shorter.Fitted) : Fitted, Published.AtLeast(shorter.Published));
}

/// <summary>The chosen method's forecast from the newest row, at one horizon.</summary>
/// <param name="Origin">The label of the newest row.</param>
/// <param name="Date">The label of the row predicted.</param>
/// <param name="IsRowNumber">Whether that label is only a number.</param>
/// <param name="Outside">Whether FASIM's index lay outside the fitted range.</param>
/// <param name="Outer">The forecast, with the interval of the chosen level.</param>
/// <param name="Inner">The same at <see cref="InnerLevel"/>, for the fan chart.</param>
/// <param name="Widening">The factor by which the delays of the newest values widen the interval.</param>
/// <param name="Drivers">What moved it; null if the method does not say.</param>
internal sealed record NextForecast(
    string Origin,
    string Date,
    bool IsRowNumber,
    bool Outside,
    Band Outer,
    Band Inner,
    double Widening,
    Drivers? Drivers)
{
    public const double InnerLevel = 0.5;

    /// <summary>The benchmark's forecast.</summary>
    public double Benchmark { get; init; }

    /// <summary>The forecast of each quantile that was asked for.</summary>
    public required double[] Quantiles { get; init; }

    /// <summary>Why it differs from the older table's forecast, if there is one.</summary>
    public ForecastMove? Since { get; init; }

    /// <summary>For a FRED series, its newest published value.</summary>
    public (string Date, double Level) Published { get; init; }

    public static NextForecast? Of(
        PanelTarget target,
        HorizonSteps steps,
        IReadOnlyDictionary<ForecastStep, WindowForecast> forecasts,
        TableUpdate? update,
        ForecastOptions options,
        CancellationToken cancellation)
    {
        if (steps.Next is not { } next)
        {
            return null;
        }

        var intervals = new NextIntervals(target, steps, forecasts, options);
        return new(
            target.Panel.Label(next.Origin),
            target.Panel.Label(next.Row),
            IsRowNumber: target.Panel.Table is { Dates: null, RowLabels: null } or { Dates.Frequency: Frequency.Counted },
            forecasts[next].Outside,
            intervals.At(options.Level),
            intervals.At(InnerLevel),
            intervals.Widening,
            Drivers.Of(options.Chosen, steps.Series, next, cancellation))
        {
            Benchmark = forecasts[next].Values[options.BenchmarkOf(steps.Series.IsBinary)],
            Quantiles = intervals.Quantiles,
            Since = update?.Explain(steps, next),
            Published =
                (target.Panel.Label(target.Target.Published), target.Column.Fred?.Level(target.Target.Published) ?? double.NaN),
        };
    }
}
