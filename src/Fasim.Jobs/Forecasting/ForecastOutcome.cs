using Fasim.Core.Forecasting;
using Fasim.Core.Sampling;

namespace Fasim.Jobs.Forecasting;

/// <summary>The conclusion of a forecast in a sentence, with the numbers of series and windows.</summary>
internal sealed record ForecastConclusion(string Sentence, int Series, long Windows);

/// <summary>Everything that the files of a forecast show.</summary>
/// <remarks>The series are read afresh on each pass, so they are never all in memory.</remarks>
internal sealed record ForecastOutcome(
    ForecastOptions Options,
    IEnumerable<SeriesResult> Series,
    IReadOnlyList<ForecastFailure> Failures,
    IEnumerable<PanelNotice> Changes)
{
    private const double Significance = 0.05, Rounding = 1e-12;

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
    public IEnumerable<(SeriesResult Series, Backtest Backtest, NextForecast? Next)> Horizons() =>
        Series.SelectMany(series => series.Horizons, (series, horizon) => (series, horizon.Backtest, horizon.Next));

    public ForecastConclusion Conclude()
    {
        var count = 0;
        var windows = 0L;
        var atFirst = new List<Comparison>();
        var atLast = new List<Comparison>();
        var opening = "";
        foreach (var series in Series)
        {
            atFirst.AddRange(ComparisonOf(series.First.Backtest));
            atLast.AddRange(series.Horizons.Length > 1 ? ComparisonOf(series.Horizons[^1].Backtest) : []);
            count++;
            windows += series.Horizons.Sum(horizon => horizon.Backtest.Windows.Length);
            opening = count == 1 ? Describe(series) : $"{count:N0} series were forecast";
        }

        return new($"{opening}{Compare(atFirst)}.{CompareAtLastHorizon(atLast)}", count, windows);
    }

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

    private Comparison[] ComparisonOf(Backtest backtest)
    {
        var accuracy = backtest.AccuracyOf(Options.Chosen, Options, clean: false);
        var overMean = accuracy.Mse / backtest.Mse(Baselines.Mean);

        // Against a benchmark that is exact up to rounding, a ratio says nothing.
        var rounding = Rounding * backtest.Windows.Select(window => Math.Abs(window.Actual)).DefaultIfEmpty().Max();
        var isComparable = double.IsFinite(accuracy.BenchmarkRatio) && Math.Sqrt(backtest.Mse(Options.Benchmark)) > rounding;
        var pValue = backtest.IsTooShortToTest ? double.NaN : accuracy.BenchmarkPValue;
        return isComparable ? [new(accuracy.BenchmarkRatio, overMean, pValue)] : [];
    }

    /// <summary>The two ratios of the median series; null if there is nothing to compare.</summary>
    private (double, double)? Medians(List<Comparison> all) => all.Count == 0 || Options.Chosen == Options.Benchmark ? null
        : (Quantiles.Median([.. all.Select(one => one.OverBenchmark)]), Quantiles.Median([.. all.Select(one => one.OverMean)]));

    private string CompareAtLastHorizon(List<Comparison> all) => Medians(all) is var (overBenchmark, overMean)
        ? $" At horizon {Options.LastHorizon} the two ratios are {overBenchmark:F2} and {overMean:F2}."
        : "";

    private string Compare(List<Comparison> all)
    {
        if (Medians(all) is not var (overBenchmark, overMean))
        {
            return "";
        }

        var ratios = Options.Horizon > 0
            ? $"{overBenchmark:F2} times that of an autoregression (ar_bic) and {overMean:F2} times the mean's"
            : $"{overMean:F2} times the window mean's";
        var better = all.Count(series => series.OverBenchmark < 1);
        var overSeries = all.Count > 1
            ? $" for the median series, and it beat the benchmark for {better:N0} of {all.Count:N0}"
            : "";
        var usesPanel = Options.Chosen.UsesEverySeries || Options.Chosen.UsesFactors;
        var forMost = all.Count > 1 ? " for most series" : "";
        var verdict = Options.Horizon == 0 || !usesPanel ? ""
            : overBenchmark >= 1 ? $". So the panel adds nothing{forMost}"
            : overMean >= 1 ? $". But the mean did as well{forMost}, so the gain is no sign that the panel helps"
            : all is [{ PValue: double.NaN }] ? ". The backtest is too short to tell that gain from chance"
            : all is [{ PValue: > Significance and var p }] ? $". The gain may be chance (p = {p:F2})"
            : "";
        var where = Options.Horizons.Length > 1 ? $" at horizon {Options.Horizon}" : "";
        return $"; in the backtest{where} the squared error of the {Options.Next} method was {ratios}{overSeries}{verdict}";
    }

    private string Describe(SeriesResult series)
    {
        if (series.First.Next is not { } next)
        {
            return $"{series.Target} was predicted in {Wording.Count(series.First.Backtest.Windows.Length, "window")}";
        }

        var kind = Options.Horizon > 0 ? "forecast" : "nowcast";
        var scale = series.Scale is null or "level" ? "" : $" ({series.Scale})";
        var when = next.IsRowNumber ? $"row {next.Date}" : next.Date;
        return $"The {kind} of {series.Target}{scale} for {when} is {next.Outer.Fitted.InWords(Options.Level)}";
    }

    /// <summary>One series' mean squared error over the benchmark's and the mean's, and the test against the benchmark.</summary>
    private readonly record struct Comparison(double OverBenchmark, double OverMean, double PValue);
}
