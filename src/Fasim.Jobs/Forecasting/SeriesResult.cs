using Fasim.Core.Forecasting;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Forecasting;

/// <summary>One series at one horizon. There is no next forecast at horizon 0 if the target's last value is known.</summary>
internal sealed record HorizonResult(Backtest Backtest, NextForecast? Next);

/// <summary>A known value of a series, on the scale of the fit and in a FRED series' published units.</summary>
internal sealed record Observation(string Date, double Fitted, double Published);

/// <summary>The backtests and the next forecasts of one series.</summary>
/// <param name="Panel">The file's name, or the panel's id.</param>
/// <param name="Target">The column.</param>
/// <param name="Scale">What the values are, in words, unless they are the column's own; then null.</param>
/// <param name="FittedAs">The form in which the newest window fitted a series in levels, in words; otherwise null.</param>
/// <param name="Horizons">The shortest first.</param>
/// <param name="Pending">The periods that have begun and are not published, oldest first.</param>
/// <param name="Recent">The series' last periods before its forecasts, for the fan chart.</param>
/// <param name="Notices">What was dropped or filled in its windows, and what may mislead.</param>
internal sealed record SeriesResult(
    string Panel,
    string Target,
    string? Scale,
    string? FittedAs,
    HorizonResult[] Horizons,
    HorizonResult[] Pending,
    Observation[] Recent,
    IReadOnlyList<Notice> Notices)
{
    private const int RecentPeriods = 36;

    // A smaller widening is within the noise of the rehearsals.
    private const double NotableWidening = 1.1;

    public HorizonResult First => Horizons[0];

    /// <summary>One forecast for each period, oldest first. A period that is only pending has horizon 0.</summary>
    public IEnumerable<(int Horizon, NextForecast Next)> Forecasts() =>
    [
        .. Pending.Where(period => period.Next!.Date != First.Next?.Date).Select(period => (0, period.Next!)),
        .. Horizons.Where(horizon => horizon.Next is not null).Select(horizon => (horizon.Backtest.Horizon, horizon.Next!)),
    ];

    /// <summary>Joins the forecasts of all <see cref="PanelTarget.Steps"/>.</summary>
    public static SeriesResult Of(
        PanelTarget target,
        IReadOnlyDictionary<ForecastStep, WindowForecast> forecasts,
        TableUpdate? update,
        ForecastOptions options,
        CancellationToken cancellation)
    {
        var horizons = Array.ConvertAll(target.Horizons, steps => new HorizonResult(BacktestOf(steps), NextOf(steps)));
        var first = target.Horizons[0];
        var (_, forms, form, _) = DifferencedWindow.Of(first.Series, first.Compared.Last());
        var isFittedSum = form is not (null or SeriesForm.Level) && options.Measure != MeasureKind.Annualised;
        if (isFittedSum || (options.Measure is null && target.Column.Fred is { Lags: > 0 }))
        {
            KeepWidening(horizons, isFittedSum);
        }

        // The current period may be the first horizon's too, and has one interval.
        var pending = target.Pending.Select(
            steps => new HorizonResult(BacktestOf(steps), steps.Next == first.Next ? horizons[0].Next : NextOf(steps)));
        return new(
            Panel: target.Panel.Name,
            Target: target.Column.Name,
            Scale: first.Series.IsBinary
                ? "probability"
                : options.Measure is { } kind ? InWords(kind) : target.Column.Fred?.Scale,
            FittedAs: form is null ? null : FredSeries.ScaleOf((int)form),
            Horizons: horizons,
            Pending: [.. pending],
            Recent: horizons.Length > 1 || options.Quantiles is not null ? RecentValues(target) : [],
            Notices:
            [
                .. target.Notices(),
                .. options.HasOlder ? update?.Notices() ?? [TableUpdate.NotInOlder] : [],
                .. SeriesForms.Describe(first.Series.Panel.Data.Names.Zip(forms), " in the newest window"),
                .. WindowNotices.Summarize([.. target.Horizons.SelectMany(at => at.Compared).Select(step => forecasts[step])]),
                .. Widened(first.Series.IsBinary ? null : horizons[0].Next),
                .. horizons[0].Backtest.DominantPeriods(options),
                .. horizons.SelectMany(horizon => horizon.Backtest.FewSeparateWindows()).Take(1),
            ]);

        NextForecast? NextOf(HorizonSteps steps) => NextForecast.Of(target, steps, forecasts, update, options, cancellation);

        Backtest BacktestOf(HorizonSteps steps)
        {
            double[] actual = [.. Enumerable.Range(0, target.Y.Length).Select(steps.Series.Actual)];
            var clean = options.Pollute > 0 ? target.Column.Values : actual;
            var windows = Array.ConvertAll(steps.Backtest, step => new Window(
                step,
                target.Panel.Label(step.Origin),
                target.Panel.Label(step.Row),
                actual[step.Row],
                clean[step.Row],
                forecasts[step] with { Notices = [] }));
            return new(steps.Horizon, windows, Accuracy.Variance(actual), Accuracy.Variance(clean))
            {
                IsBinary = steps.Series.IsBinary,
                Delay = steps.Delay,
                Overlap = steps.Overlap,
            };
        }
    }

    /// <summary>For a path whose errors add up from one horizon to the next.</summary>
    private static void KeepWidening(HorizonResult[] path, bool isFittedToo)
    {
        for (var at = 1; at < path.Length; at++)
        {
            if (path[at - 1].Next is { } shorter && path[at].Next is { } next)
            {
                var outer = next.Outer.AtLeast(shorter.Outer, isFittedToo);
                var inner = outer == next.Outer ? next.Inner : next.Inner.AtLeast(shorter.Inner, isFittedToo);
                path[at] = path[at] with { Next = next with { Outer = outer, Inner = inner } };
            }
        }
    }

    private static string InWords(MeasureKind kind) => kind switch
    {
        MeasureKind.Level => "level",
        MeasureKind.Change => "change",
        MeasureKind.Growth => "growth in %",
        MeasureKind.Annualised => "annualised growth in %",
        _ => "year-on-year growth in %",
    };

    private static IEnumerable<Notice> Widened(NextForecast? next)
    {
        if (next is { Widening: double.NaN })
        {
            const string Message = "Some series lack their newest values, and the backtest is too short to show how much that "
                + "adds to the error. So the next forecast has no interval.";
            yield return new("ragged-edge", Message);
        }
        else if (next is { Widening: >= NotableWidening })
        {
            var message = $"Some series lack their newest values. With the same delays, past errors were {next.Widening:F1} "
                + "times as large, so the next interval is that much wider than those of the backtest.";
            yield return new("ragged-edge", message);
        }
    }

    private static Observation[] RecentValues(PanelTarget target)
    {
        var firstForecast =
            target.Pending.Concat(target.Horizons).Min(steps => steps.Next?.Row) ?? target.Horizons[0].Backtest[^1].Row;
        var rows = Enumerable.Range(1, Math.Min(RecentPeriods, firstForecast / target.Target.Period))
            .Select(periods => firstForecast - (periods * target.Target.Period))
            .Reverse();
        return [.. rows.Select(row => row < target.Y.Length
            ? new Observation(
                target.Panel.Label(row), target.Horizons[0].Series.Actual(row), target.Column.Fred?.Level(row) ?? double.NaN)
            : new Observation(target.Panel.Label(row), double.NaN, double.NaN))];
    }
}

/// <summary>A panel, or one target of it, that could not be forecast.</summary>
internal sealed record ForecastFailure(string Panel, string? Target, OptionText Cause);

/// <summary>A notice about a panel as it was read, or about one of its targets.</summary>
internal sealed record PanelNotice(string Panel, string? Target, Notice Notice);
