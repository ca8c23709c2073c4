namespace Fasim.Jobs.Forecasting;

/// <summary>One series at one horizon, or at one pending period.</summary>
internal sealed record SeriesHorizon(SeriesResult Series, Backtest Backtest, NextForecast? Next);

/// <summary>Everything that the files of a forecast show.</summary>
/// <remarks>The series are read afresh on each pass, so they are never all in memory.</remarks>
internal sealed record ForecastOutcome(
    ForecastOptions Options,
    IEnumerable<SeriesResult> Series,
    IReadOnlyList<ForecastFailure> Failures,
    IEnumerable<PanelNotice> Changes)
{
    /// <summary>One warning for each kind of change, however many series it touched; the table of changes has them all.</summary>
    public Notice[] Warnings()
    {
        var kinds = new OrderedDictionary<string, (PanelNotice First, int Count)>();
        foreach (var change in Changes)
        {
            var code = change.Notice.Code;
            kinds[code] = kinds.TryGetValue(code, out var seen) ? (seen.First, seen.Count + 1) : (change, 1);
        }

        var changes = kinds.Values.Select(kind => ChangeWarning(kind.First, kind.Count));
        return Failures.Count == 0 ? [.. changes] : [FailureWarning(), .. changes];
    }

    /// <summary>Every series at every horizon.</summary>
    public IEnumerable<SeriesHorizon> Horizons() =>
        Series.SelectMany(
            series => series.Horizons, (series, horizon) => new SeriesHorizon(series, horizon.Backtest, horizon.Next));

    /// <summary>Every series at each of its pending periods.</summary>
    public IEnumerable<SeriesHorizon> Pending() =>
        Series.SelectMany(series => series.Pending, (series, period) => new SeriesHorizon(series, period.Backtest, period.Next));

    /// <summary>Each series' <see cref="SeriesResult.Forecasts"/>.</summary>
    public IEnumerable<(SeriesResult Series, int Horizon, NextForecast Next)> Forecasts() =>
        Series.SelectMany(series => series.Forecasts(), (series, each) => (series, each.Horizon, each.Next));

    private static Notice ChangeWarning(PanelNotice first, int count)
    {
        var where = first.Target is null ? first.Panel : $"{first.Panel}, {first.Target}";
        var more = count > 1 ? $" changes.csv has {count - 1:N0} more like this." : "";
        return first.Notice with { Text = $"{where}: {first.Notice.Text}{more}" };
    }

    private Notice FailureWarning() => new(
        "failed-series",
        $"Some panels or targets could not be forecast ({Failures.Count:N0}); failures.csv gives each cause. "
        + $"The first: {Failures[0].Cause}");
}
