using Fasim.Core.Forecasting;
using Fasim.Core.Inference;
using Fasim.Core.Preparation;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;

namespace Fasim.Jobs.Forecasting;

/// <summary>One series to forecast: a column of a panel, with the steps at each horizon.</summary>
internal sealed class PanelTarget
{
    private readonly ForecastOptions _options;
    private readonly ForecastSeries _series;

    public PanelTarget(DatedPanel panel, int column, ForecastOptions options)
    {
        _options = options;
        Panel = panel;
        Column = panel.Table.Columns[column];
        Method = options.Method.For(dated: panel.Table.Dates is { Frequency: not Frequency.Counted });
        Target = new(panel, column, options);
        _series = Target.Series;
        if (_series.IsBinary && options.Quantiles is not null)
        {
            throw new InputException($"\"{Column.Name}\" is 0 or 1, so its probability says all. Leave out {Opt.Quantiles}.");
        }
    }

    public TargetSeries Target { get; }

    public DatedPanel Panel { get; }

    public TableColumn Column { get; }

    /// <summary>The values that the methods see, which may be polluted.</summary>
    public double[] Y => _series.Y;

    public AnalysisOptions Method { get; }

    public HorizonSteps[] Horizons => field ??= Array.ConvertAll(_options.Horizons, StepsAt);

    /// <summary>Each period that has begun and is not published. Its backtest has the same values hidden as today.</summary>
    public HorizonSteps[] Pending => field ??= IsLongOverdue ? [] : [.. Target.Pending.Select(PendingAt).OfType<HorizonSteps>()];

    /// <summary>Whether its next forecast reaches so much further than the backtest's that it gets no interval.</summary>
    /// <remarks>A gap in the dates since its newest value hides how far that is.</remarks>
    public bool IsDiscontinued => !IsInLevels
        ? _options.Horizon > 0 && IsLongOverdue
        : IsLongOverdue || !_series.Panel.HasNoGap(Target.Published, Y.Length - 1);

    private bool IsLongOverdue => RowsLate >= AlignedPredictors.LongestDelay + Period;

    private bool IsInLevels => _series.IsInLevels || _options.Measure is not null;

    private int RowsLate => Target.RowsLate;

    private int Period => Target.Period;

    /// <summary>Every step that a result needs, each once, with its series and its methods.</summary>
    public IEnumerable<(ForecastStep Step, ForecastSeries Series, Forecaster[] Methods)> Steps()
    {
        var all = _options.Methods;
        var compared = Horizons.SelectMany(steps => steps.Compared.Select(step => (Step: step, steps.Series, Methods: all)));
        var supporting = Horizons.SelectMany(steps => steps.Path
            .Concat(steps.Rehearsals.SelectMany(rehearsal => rehearsal))
            .Select(step => (Step: step, steps.Series, Methods: (Forecaster[])[_options.MethodAt(step)])));
        var essential = _options.EssentialMethods;
        var pending = Pending.SelectMany(steps => steps.Compared.Select(step => (Step: step, steps.Series, Methods: essential)));
        return compared.Concat(supporting).Concat(pending)
            .GroupBy(each => each.Step)
            .Select(uses => (uses.Key, uses.First().Series, uses.SelectMany(use => use.Methods).Distinct().ToArray()));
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
                + $"The forecast and its backtest are {Wording.Count(Target.RowsAhead(first.Horizon), row)} ahead.";
            yield return new("lower-frequency", message);
        }

        if (IsDiscontinued && first.Next is not null)
        {
            var message = $"It has no value after {Panel.Label(Target.Published)}, so it looks discontinued. "
                + "Its forecast reaches much further than those of the backtest, so it has no interval.";
            yield return new("discontinued", message);
        }

        var coming = Target.Pending.Concat(_options.Horizons.Where(horizon => horizon > 0).Select(Target.RowsAhead));
        string[] baseless =
        [
            .. coming.Distinct()
                .Select(rowsAhead => Y.Length - 1 + rowsAhead)
                .Where(row => first.Series.Measure is { Kind: MeasureKind.YearOnYear }
                    && first.Series.MissingBase(row) is not null)
                .Select(Panel.Label),
        ];
        if (baseless.Length > 0)
        {
            var message = "The value of a year before is missing, or lies before a gap in the dates, so there is no forecast for "
                + $"{Wording.List(baseless)}.";
            yield return new("missing-base", message);
        }

        double[] recent = [.. Y.Where(double.IsFinite).TakeLast(first.Series.LongestWindow)];
        if (Column.Fred is null && !IsInLevels && !_series.IsBinary && RandomWalks.Wanders(recent))
        {
            OptionText message = $"It trends or wanders like a random walk, and is forecast as it is. In levels, unrelated "
                + $"series look related, and the mean is no benchmark. "
                + $"{Opt.Transform.Set("unit-root")} forecasts it from changes.";
            yield return new("trending-target", message);
        }
    }

    private HorizonSteps? PendingAt(int rowsAhead)
    {
        var series = Target.At(rowsAhead, periods: 1);
        if (series.Next(rowsAhead) is not { } next)
        {
            return null;
        }

        var rehearsals = series.Backtest(rowsAhead)
            .Select(past => next.Rehearsal(next.Origin - past.Origin))
            .Where(step => step.Rewound % Period == 0 && series.HasWindow(step))
            .TakeLast(HorizonSteps.MostRehearsals);
        return new(Horizon: 1, series, [.. rehearsals], [next]) { Delay = RowsLate, Overlap = (rowsAhead + RowsLate) / Period };
    }

    private HorizonSteps StepsAt(int horizon)
    {
        var rows = Target.RowsAhead(horizon);
        var series = Target.At(rows, horizon);
        var isDue = horizon > 0 || Target.Pending.Length > 0;
        var path = isDue && series.Next(rows) is { } next ? Path(series, next) : [];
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
        var pairs = series.PairCount(Target.RowsAhead(horizon));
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

    /// <summary>Whether the chosen method has older data than in the backtest. Factors replace a few late series.</summary>
    private bool IsRagged(ForecastStep next)
    {
        var isTargetLate = RowsLate >= Period + Math.Max(0, 1 - next.Horizon);
        var buildsOnTarget = _options.Chosen.UsesOwnLags || IsInLevels;
        var lacksPredictors = _options.Chosen.UsesEverySeries && _series.Delays(next).Any(rows => rows > 0);
        return !IsDiscontinued && (_series.IsStale(next) || lacksPredictors || (isTargetLate && buildsOnTarget));
    }

    private ForecastStep[] Path(ForecastSeries series, ForecastStep next)
    {
        if (Column.Fred is not { Lags: > 0 } || IsInLevels || Period > 1 || RowsLate > AlignedPredictors.LongestDelay)
        {
            return [next];
        }

        ForecastStep[] path = [.. Enumerable.Range(Target.Published + 1, next.Row - Target.Published).Select(StepTo)];
        return path.All(series.HasWindow) ? path : [next];

        ForecastStep StepTo(int row) => row <= next.Origin ? new(row, Horizon: 0) : next with { Horizon = row - next.Origin };
    }
}
