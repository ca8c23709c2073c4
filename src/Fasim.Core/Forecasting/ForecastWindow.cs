namespace Fasim.Core.Forecasting;

/// <summary>All that one forecast can see: a copy of the rows that its fits reach, which ends with its origin.</summary>
internal sealed record ForecastWindow(ForecastSeries Series, int Horizon)
{
    public int Origin => Series.Panel.Rows - 1;

    public ForecastStep Step => new(Origin, Horizon);

    public static ForecastWindow Of(ForecastSeries series, ForecastStep step, SharedWindows shared)
    {
        var panel = series.Panel;
        if (step.Rewound > 0)
        {
            panel = shared.Get(panel, nameof(panel.Rewound), [step.Rewound], () => series.Panel.Rewound(step.Rewound));
        }

        var first = FirstRowRead(series with { Panel = panel }, step with { Rewound = 0 });
        var rows = shared.Get(panel, nameof(panel.Between), [first, step.Origin], () => panel.Between(first, step.Origin));
        return new(series with { Panel = rows }, step.Horizon);
    }

    /// <summary>The outcome of each of these pairs.</summary>
    public double[] Outcomes(int[] pairs) => Array.ConvertAll(pairs, row => Series.Outcomes[row + Horizon]);

    /// <summary>Own lags, values that stand in for missing ones, and differences all reach back before the first pair.</summary>
    private static int FirstRowRead(ForecastSeries series, ForecastStep step)
    {
        var y = series.Y;
        var firstPair = series.Pairs(step, series.LongestWindow)[0];
        var row = firstPair - (step.Origin - ForecastPanel.NewestRow(y.AsSpan(0, step.Origin + Math.Sign(step.Horizon))));
        for (var lags = 0; row > 0 && lags < OwnLags.MostLags; row--)
        {
            lags += double.IsNaN(y[row]) ? 0 : 1;
        }

        var forDifferences = series.Differencing == Differencing.None ? 0 : ForecastPanel.LongestPeriod;
        return Math.Max(0, Math.Min(row, firstPair - AlignedPredictors.Reach) - forDifferences);
    }
}
