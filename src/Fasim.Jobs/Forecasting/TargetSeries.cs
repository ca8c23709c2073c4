using Fasim.Core.Forecasting;
using Fasim.Core.Preparation;
using Fasim.Core.Sampling;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>
/// A column of a panel as the methods see it: its values, its periods, and its window for a forecast of any row.
/// </summary>
internal sealed class TargetSeries
{
    // The default window shrinks, to this share of the pairs, if it would leave a shorter backtest than this.
    private const int ShortestBacktest = 20;
    private const double ShortWindowShare = 2.0 / 3;

    private readonly ForecastOptions _options;
    private readonly DatedPanel _panel;
    private readonly TableColumn _column;

    /// <summary>The rows from a value to the end of its period: 2 if a quarter's value stands in its first month.</summary>
    private readonly int _rowsToEnd;

    public TargetSeries(DatedPanel panel, int column, ForecastOptions options)
    {
        _options = options;
        _panel = panel;
        _column = panel.Table.Columns[column];
        var table = panel.Table;
        var hasCodes = table.Columns.Any(each => each.Fred is not null);
        var choosesForms = options is { Measure: not null, Data.Transform: TransformMode.Auto } && !hasCodes;
        var differencing = choosesForms ? Differencing.UnitRoot : options.Data.Differencing;
        var all = differencing == Differencing.None ? panel.Series : panel.Levels;
        var forced = table.SplitNames(options.Adjust ?? []).Select(table.IndexOf);
        Series = new(Polluted(all, column), column, options.Window)
        {
            Differencing = differencing,
            Own = options.Measure is null ? null : Levels(),
            Forced = [.. forced.Except([column])],
            IsBinary = options is { Measure: null, Pollute: 0 } && HoldsEvents(),
        };
        Published = ForecastPanel.NewestRow(Series.Y);
        Period = table.Dates is null ? 1 : ForecastPanel.PeriodOf(Series.Y);
        if (Period > 1 && RowsInYear > 0 && RowsInYear % Period == 0
            && table.Dates is { Frequency: Frequency.Monthly or Frequency.Quarterly } dates)
        {
            var placeInYear = (dates.Values[Published].Month - 1) * RowsInYear / 12;
            _rowsToEnd = Period - 1 - (placeInYear % Period);
        }

        RequireMeasurable();
    }

    /// <summary>Without the window and the measure, which <see cref="At"/> adds.</summary>
    public ForecastSeries Series { get; }

    /// <summary>The row of its newest value.</summary>
    public int Published { get; }

    /// <summary>The rows from one value to the next: 3 for a quarterly series in a monthly table.</summary>
    public int Period { get; }

    public int RowsLate => Series.Y.Length - 1 - Published;

    /// <summary>For each period that has begun and is not published, the rows from the newest one to its own.</summary>
    public int[] Pending =>
        [.. Enumerable.Range(1, (RowsLate + Period - 1 - _rowsToEnd) / Period).Select(periods => (periods * Period) - RowsLate)];

    private int RowsInYear => _panel.Table.Dates?.RowsInYear ?? 0;

    /// <summary>
    /// The rows from the newest one to the h-th later one in which the series is due; for 0, to the current period.
    /// </summary>
    public int RowsAhead(int h) => h == 0 ? Pending.LastOrDefault() : (h * Period) - (RowsLate % Period);

    /// <summary>The series for forecasts so many rows ahead, of a change over so many periods.</summary>
    public ForecastSeries At(int rowsAhead, int periods)
    {
        // Without a measure, the period that follows the newest published one takes its predictors as any forecast does.
        var isUnderWay = Period > 1 && rowsAhead + _rowsToEnd < Period;
        var isNowcast = rowsAhead + RowsLate > Period || rowsAhead == 0 || _options is { Horizon: 0 } or { Measure: not null };
        var isBridged = rowsAhead < 0 || (isUnderWay && isNowcast);
        var series = Series with
        {
            Measure = _options.Measure is { } kind ? new(kind, Span(kind, periods), RowsInYear, FormByCode()) : null,
            Bridge = isBridged ? new(Period, rowsAhead + _rowsToEnd, Span: Period) : null,
        };
        if (_options.LongestWindow == 0)
        {
            return series;
        }

        var pairs = series.PairCount(rowsAhead);
        var isShort = pairs < _options.Window + ShortestBacktest;
        var window = isShort ? Math.Max(CleanData.LeastRows, (int)(ShortWindowShare * pairs)) : _options.Window;
        return series with { Window = window, LongestWindow = _options.LongestWindow };
    }

    private double[] Levels() =>
        _column.Fred is { } fred ? [.. Enumerable.Range(0, _column.Values.Length).Select(fred.Level)] : _column.Values;

    private bool HoldsEvents() =>
        _column.Fred is null or { Code: (int)SeriesForm.Level }
            && _column.Values.Where(double.IsFinite).Distinct().Order().SequenceEqual([0, 1]);

    private int Span(MeasureKind kind, int periods) => kind switch
    {
        MeasureKind.Level => 0,
        MeasureKind.YearOnYear => RowsInYear,
        _ => Math.Max(1, periods) * Period,
    };

    /// <summary>Prices, which FRED differences twice, are fitted as inflation.</summary>
    private SeriesForm? FormByCode() => _column.Fred switch
    {
        null => null,
        { IsLogarithmic: true } => SeriesForm.LogDifference,
        { Lags: 0 } => SeriesForm.Level,
        _ => SeriesForm.Difference,
    };

    private void RequireMeasurable()
    {
        if (_options.Measure is not { } kind || kind < MeasureKind.Growth)
        {
            return;
        }

        var flag = Opt.Measure.Set(ResultJson.Spell(kind));
        if (Array.FindIndex(Series.Y, level => level <= 0) is >= 0 and var row)
        {
            throw new InputException(
                $"{flag} needs positive levels, and \"{_column.Name}\" of {_panel.Table.Name} is {Series.Y[row]} at "
                + $"{_panel.Label(row)}. Pass {Opt.Measure.Set("change")}.");
        }

        if (kind != MeasureKind.Growth && (RowsInYear == 0 || RowsInYear % Period != 0))
        {
            throw new InputException(
                $"{flag} needs a whole number of periods in a year, and \"{_column.Name}\" of {_panel.Table.Name} is not dated "
                + $"by weeks, months, quarters or years. Pass {Opt.Measure.Set("growth")}.");
        }
    }

    private ForecastPanel Polluted(ForecastPanel panel, int column)
    {
        if (_options.Pollute == 0)
        {
            return panel;
        }

        var nameKey = _column.Name.Aggregate(0UL, (key, character) => RandomStream.Mix(key, character));
        var y = Pollution.Apply(
            _column.Values, _options.Pollute, new RandomStream(_options.Method.Seed, Purpose.Pollution, nameKey));
        return panel.WithColumns(panel.Columns.Select((values, j) => j == column ? y : values));
    }
}
