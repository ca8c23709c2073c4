using Fasim.Core.Forecasting;
using Fasim.Core.Inference;
using Fasim.Core.Preparation;
using Fasim.Core.Sampling;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;

namespace Fasim.Jobs.Forecasting;

/// <summary>One series to forecast: a column of a panel, with the steps at each horizon.</summary>
internal sealed class PanelTarget
{
    // The default window shrinks, to this share of the pairs, if it would leave a shorter backtest than this.
    private const int ShortestBacktest = 20;
    private const double ShortWindowShare = 2.0 / 3;

    private readonly ForecastOptions _options;
    private readonly ForecastSeries _series;
    private readonly int _published;

    public PanelTarget(DatedPanel panel, int column, ForecastOptions options)
    {
        _options = options;
        Panel = panel;
        Column = panel.Table.Columns[column];
        Method = options.Method.For(dated: panel.Table.Dates is { Frequency: not Frequency.Counted });
        var differencing = options.Data.Differencing;
        var series = differencing == Differencing.None ? panel.Series : panel.Levels;
        _series = new(Polluted(series, column), column, options.Window) { Differencing = differencing };
        _published = ForecastPanel.NewestRow(Y);
        Period = panel.Table.Dates is null ? 1 : ForecastPanel.PeriodOf(Y);
        Horizons = Array.ConvertAll(options.Horizons, StepsAt);
    }

    public DatedPanel Panel { get; }

    public TableColumn Column { get; }

    /// <summary>The values that the methods see, which may be polluted.</summary>
    public double[] Y => _series.Y;

    public AnalysisOptions Method { get; }

    /// <summary>The rows from one value to the next: 3 for a quarterly series in a monthly table.</summary>
    public int Period { get; }

    public HorizonSteps[] Horizons { get; }

    /// <summary>Whether its next forecast reaches so much further than the backtest's that it gets no interval.</summary>
    /// <remarks>A gap in the dates since its newest value hides how far that is.</remarks>
    public bool IsDiscontinued => _series.Differencing == Differencing.None
        ? _options.Horizon > 0 && IsLongOverdue
        : IsLongOverdue || !_series.Panel.HasNoGap(_published, Y.Length - 1);

    private bool IsLongOverdue => RowsLate >= AlignedPredictors.LongestDelay + Period;

    private int RowsLate => Y.Length - 1 - _published;

    /// <summary>Every step that a result needs, each once, with its series and its methods.</summary>
    public IEnumerable<(ForecastStep Step, ForecastSeries Series, Forecaster[] Methods)> Steps()
    {
        var all = _options.Methods;
        var compared = Horizons.SelectMany(steps => steps.Compared.Select(step => (Step: step, steps.Series, Methods: all)));
        var supporting = Horizons.SelectMany(steps => steps.Path
            .Concat(steps.Rehearsals.SelectMany(rehearsal => rehearsal))
            .Select(step => (Step: step, steps.Series, Methods: (Forecaster[])[_options.MethodAt(step)])));
        return compared.Concat(supporting).DistinctBy(each => each.Step);
    }

    /// <summary>What the user should know of the series itself.</summary>
    public IEnumerable<Notice> Notices()
    {
        var first = Horizons[0];
        var window = Horizons.Min(steps => steps.Series.Window);
        if (window < _options.Window)
        {
            yield return new("short-window", $"The series is short, so windows start at {window} rows, not {_options.Window}.");
        }

        if (Period > 1 && first.Horizon > 0)
        {
            var row = Panel.Table.Dates!.Frequency == Frequency.Monthly ? "month" : "row";
            OptionText message = $"It has one value every {Period} {row}s, so {Opt.Horizon} counts those periods. "
                + $"The forecast and its backtest are {Wording.Count(RowsAhead(first.Horizon), row)} ahead.";
            yield return new("lower-frequency", message);
        }

        if (IsDiscontinued && first.Next is not null)
        {
            var message = $"It has no value after {Panel.Label(_published)}, so it looks discontinued. "
                + "Its forecast reaches much further than those of the backtest, so it has no interval.";
            yield return new("discontinued", message);
        }

        double[] recent = [.. Y.Where(double.IsFinite).TakeLast(first.Series.LongestWindow)];
        if (Column.Fred is null && _series.Differencing == Differencing.None && RandomWalks.Wanders(recent))
        {
            OptionText message = $"It trends or wanders like a random walk, and is forecast as it is. In levels, unrelated "
                + $"series look related, and the mean is no benchmark. "
                + $"{Opt.Transform.Set("unit-root")} forecasts it from changes.";
            yield return new("trending-target", message);
        }
    }

    private ForecastPanel Polluted(ForecastPanel panel, int column)
    {
        if (_options.Pollute == 0)
        {
            return panel;
        }

        var nameKey = Column.Name.Aggregate(0UL, (key, character) => RandomStream.Mix(key, character));
        var y = Pollution.Apply(Column.Values, _options.Pollute, new RandomStream(Method.Seed, Purpose.Pollution, nameKey));
        return panel.WithColumns(panel.Columns.Select((values, j) => j == column ? y : values));
    }

    /// <summary>The rows from the newest one to the h-th later one in which the series is due.</summary>
    private int RowsAhead(int h) => h == 0 ? 0 : (h * Period) - (RowsLate % Period);

    private HorizonSteps StepsAt(int horizon)
    {
        var rows = RowsAhead(horizon);
        var series = Sized(rows);
        var path = series.Next(rows) is { } next ? Path(series, next) : [];
        var steps = new HorizonSteps(horizon, series, [.. series.Backtest(rows)], path);
        if (!steps.Compared.Any())
        {
            throw TooShort(series, horizon);
        }

        // A level of several steps has an interval only if all shorter horizons are backtested.
        return path is [.., var last] && IsRagged(last) ? steps.Rehearsing(_options.Horizon <= 1 ? path.Length : 1) : steps;
    }

    private InputException TooShort(ForecastSeries series, int horizon)
    {
        var pairs = series.PairCount(RowsAhead(horizon));
        var gaps = series.Panel.GapsUpTo[^1];
        var values = Wording.Count(Y.Count(double.IsFinite), "value");
        var lost = gaps > 0 ? $", since none may span one of the {Wording.Count(gaps, "gap")} in the dates" : "";
        var window = Opt.Window.Set(Math.Max(CleanData.LeastRows, pairs / 2));
        var shorten = pairs > CleanData.LeastRows ? OptionText.Of($", or pass {window}") : "";
        var nearer = horizon > 1 ? OptionText.Of($", or choose a shorter {Opt.Horizon}") : "";
        var undated = gaps > 0 ? OptionText.Of($", or pass {Opt.DateColumn.Set("none")} if the gaps are holidays") : "";
        return new InputException(
            $"{Panel.Table.Name} is too short: the {values} of \"{Column.Name}\" give {Wording.Count(pairs, "pair")} at horizon "
            + $"{horizon}{lost}, and a window needs {series.Window}. Add rows{shorten}{nearer}{undated}.");
    }

    private ForecastSeries Sized(int rowsAhead)
    {
        if (_options.LongestWindow == 0)
        {
            return _series;
        }

        var pairs = _series.PairCount(rowsAhead);
        var isShort = pairs < _options.Window + ShortestBacktest;
        var window = isShort ? Math.Max(CleanData.LeastRows, (int)(ShortWindowShare * pairs)) : _options.Window;
        return _series with { Window = window, LongestWindow = _options.LongestWindow };
    }

    /// <summary>Whether the chosen method has older data than in the backtest. Factors replace a few late series.</summary>
    private bool IsRagged(ForecastStep next)
    {
        var isTargetLate = RowsLate >= Period + (next.Horizon == 0 ? 1 : 0);
        var buildsOnTarget = _options.Chosen.UsesOwnLags || _series.Differencing != Differencing.None;
        var lacksPredictors = _options.Chosen.UsesEverySeries && _series.Delays(next).Any(rows => rows > 0);
        return !IsDiscontinued && (_series.IsStale(next) || lacksPredictors || (isTargetLate && buildsOnTarget));
    }

    private ForecastStep[] Path(ForecastSeries series, ForecastStep next)
    {
        if (Column.Fred is not { Lags: > 0 } || Period > 1 || RowsLate > AlignedPredictors.LongestDelay)
        {
            return [next];
        }

        ForecastStep[] path = [.. Enumerable.Range(_published + 1, next.Row - _published).Select(StepTo)];
        return path.All(series.HasWindow) ? path : [next];

        ForecastStep StepTo(int row) => row <= next.Origin ? new(row, Horizon: 0) : next with { Horizon = row - next.Origin };
    }
}
