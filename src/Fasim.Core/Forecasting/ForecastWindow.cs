namespace Fasim.Core.Forecasting;

/// <summary>All that one forecast can see: a copy of the rows that its fits reach, which ends with its origin.</summary>
internal sealed record ForecastWindow(ForecastSeries Series, int Horizon)
{
    public int Origin => Series.Panel.Rows - 1;

    public ForecastStep Step => new(Origin, Horizon);

    /// <summary>The target's periods from the origin to the predicted row, and at least 1.</summary>
    public int Overlap => Math.Max(1, Horizon / ForecastPanel.PeriodOf(Series.Y));

    /// <summary>The target before the predicted row, which in the backtest of a nowcast lies within the window.</summary>
    public double[] Known => Horizon > 0 ? Series.Y : Series.Y[..Step.Row];

    public static ForecastWindow Of(ForecastSeries series, ForecastStep step, SharedWindows shared)
    {
        if (step.Rewound > 0)
        {
            var today = series.Panel;
            series = series with
            {
                Panel = shared.Get(today, nameof(today.Rewound), [step.Rewound], () => today.Rewound(step.Rewound)),
                Own = series.Own is null ? null : ForecastPanel.Rewound(series.Own, step.Rewound),
            };
        }

        var panel = series.Panel;
        var first = FirstRowRead(series, step with { Rewound = 0 });
        var rows = shared.Get(panel, nameof(panel.Between), [first, step.Origin], () => panel.Between(first, step.Origin));
        return new(series with { Panel = rows, Own = series.Own?[first..(step.Origin + 1)] }, step.Horizon);
    }

    /// <summary>The outcome of each of these pairs.</summary>
    public double[] Outcomes(int[] pairs) => Array.ConvertAll(pairs, row => Series.Outcomes[row + Horizon]);

    /// <summary>Own lags, values that stand in for missing ones, and differences all reach back before the first pair.</summary>
    private static int FirstRowRead(ForecastSeries series, ForecastStep step)
    {
        var y = series.Y;
        var firstPair = series.Pairs(step, series.LongestWindow)[0];
        var row = firstPair - (step.Origin - ForecastPanel.NewestRow(y.AsSpan(0, Math.Min(step.Origin + 1, step.Row))));
        for (var lags = 0; row > 0 && lags < OwnLags.MostLags; row--)
        {
            lags += double.IsNaN(y[row]) ? 0 : 1;
        }

        var forDifferences = series.IsInLevels ? ForecastPanel.LongestPeriod + (series.Measure?.Span ?? 0) : 0;
        return Math.Max(0, Math.Min(row, firstPair - AlignedPredictors.Reach) - forDifferences);
    }
}
