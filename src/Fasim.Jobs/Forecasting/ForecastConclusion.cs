using Fasim.Core.Forecasting;
using Fasim.Core.Sampling;

namespace Fasim.Jobs.Forecasting;

/// <summary>The conclusion of a forecast in a sentence, with the numbers of series and windows.</summary>
internal sealed record ForecastConclusion(string Sentence, int Series, long Windows)
{
    private const double Significance = 0.05, Rounding = 1e-12;

    public static ForecastConclusion Of(IEnumerable<SeriesResult> all, ForecastOptions options)
    {
        var count = 0;
        var windows = 0L;
        var atFirst = new List<Comparison>();
        var atLast = new List<Comparison>();
        var opening = "";
        var closing = "";
        foreach (var series in all)
        {
            atFirst.AddRange(Comparison.Of(series.First.Backtest, options));
            atLast.AddRange(series.Horizons.Length > 1 ? Comparison.Of(series.Horizons[^1].Backtest, options) : []);
            count++;
            windows += series.Horizons.Sum(horizon => horizon.Backtest.Windows.Length);
            opening = count == 1 ? Describe(series, options) : $"{count:N0} series were forecast";
            closing = count == 1 ? Unpublished(series, options) : "";
        }

        var atLastHorizon = CompareAtLastHorizon(Alike(atLast), options);
        return new($"{opening}{Compare(Alike(atFirst), options)}.{atLastHorizon}{closing}", count, windows);
    }

    /// <summary>Brier scores are summed up only if all series have them.</summary>
    private static List<Comparison> Alike(List<Comparison> all) =>
        all.TrueForAll(one => one.IsBinary) ? all : all.FindAll(one => !one.IsBinary);

    /// <summary>The ratios of the median series; null if there is nothing to compare.</summary>
    private static Comparison? Median(List<Comparison> all, ForecastOptions options)
    {
        return all.Count == 0 || options.Chosen == options.BenchmarkOf(all[0].IsBinary) ? null : all[0] with
        {
            OverBenchmark = Of(one => one.OverBenchmark),
            OverNaive = Of(one => one.OverNaive),
            Auc = all[0].IsBinary ? Of(one => one.Auc) : double.NaN,
        };

        double Of(Func<Comparison, double> figure) => Quantiles.Median([.. all.Select(figure)]);
    }

    private static string CompareAtLastHorizon(List<Comparison> all, ForecastOptions options) => Median(all, options) switch
    {
        null => "",
        { IsBinary: true } median =>
            $" At horizon {options.LastHorizon} the ratio is {median.OverBenchmark:F2}, and the AUC {median.Auc:F2}.",
        { } median =>
            $" At horizon {options.LastHorizon} the two ratios are {median.OverBenchmark:F2} and {median.OverNaive:F2}.",
    };

    private static string Ratios(Comparison median, string naive, ForecastOptions options)
    {
        var overNaive = double.IsFinite(median.OverNaive) ? $" and {median.OverNaive:F2} times {naive}'s" : "";
        return median.IsBinary ? $"{median.OverBenchmark:F2} times the base rate's, with an AUC of {median.Auc:F2}"
            : options.HasOwnPast ? $"{median.OverBenchmark:F2} times that of an autoregression (ar_bic){overNaive}"
            : $"{median.OverNaive:F2} times the window mean's";
    }

    private static string Compare(List<Comparison> all, ForecastOptions options)
    {
        if (Median(all, options) is not { } median)
        {
            return "";
        }

        var (overBenchmark, overNaive, _, _) = median;
        var naive = options.Measure is null ? "the mean" : "the no-change forecast";
        var score = median.IsBinary ? "Brier score" : "squared error";
        var ratios = Ratios(median, naive, options);
        var better = all.Count(series => series.OverBenchmark < 1);
        var overSeries = all.Count > 1
            ? $" for the median series, and it beat the benchmark for {better:N0} of {all.Count:N0}"
            : "";
        var usesPanel = options.Chosen.UsesEverySeries || options.Chosen.UsesFactors;
        var forMost = all.Count > 1 ? " for most series" : "";
        var verdict = !options.HasOwnPast || !usesPanel ? ""
            : overBenchmark >= 1 ? $". So the panel adds nothing{forMost}"
            : overNaive >= 1 ? $". But {naive} did as well{forMost}, so the gain is no sign that the panel helps"
            : all is [{ PValue: double.NaN }] ? ". The backtest is too short to tell that gain from chance"
            : all is [{ PValue: > Significance and var p }] ? $". The gain may be chance (p = {p:F2})"
            : "";
        var where = options.Horizons.Length > 1 ? $" at horizon {options.Horizon}" : "";
        return $"; in the backtest{where} the {score} of the {options.Next} method was {ratios}{overSeries}{verdict}";
    }

    private static string Describe(SeriesResult series, ForecastOptions options)
    {
        if (series.First.Next is not { } next)
        {
            return $"{series.Target} was predicted in {Wording.Count(series.First.Backtest.Windows.Length, "window")}";
        }

        if (series.First.Backtest.IsBinary)
        {
            var isUntested = series.First.Backtest.Windows.DistinctBy(window => window.Actual).Count() < 2;
            return $"The probability that {series.Target} is 1 in {When(next)} is {Wording.Number(next.Outer.Fitted.Value)}"
                + (isUntested ? "; the backtest does not hold both outcomes, so it cannot judge the method" : "");
        }

        var kind = options.Horizon > 0 ? "forecast" : "nowcast";
        var isOverHorizon =
            options is { Horizon: > 1, Measure: MeasureKind.Change or MeasureKind.Growth or MeasureKind.Annualised };
        var span = isOverHorizon ? $" over {options.Horizon} periods" : "";
        var scale = series.Scale is null or "level" || next.Outer.IsPublished ? "" : $" ({series.Scale}{span})";
        var (date, newest) = next.Published;
        var from = series.Scale != "level" && next.Outer.IsPublished
            ? $" (it was {next.Outer.Published.Written(newest)} in {date})"
            : "";
        return $"The {kind} of {series.Target}{scale} for {When(next)} is {next.Outer.Readable.InWords(options.Level)}{from}";
    }

    /// <summary>Names the period before that forecast's, if it is not published either.</summary>
    private static string Unpublished(SeriesResult series, ForecastOptions options)
    {
        var earlier = series.Pending.Select(period => period.Next!).LastOrDefault(next => next.Date != series.First.Next?.Date);
        if (earlier is null)
        {
            return "";
        }

        var estimate = earlier.Outer.Readable.InWords(options.Level);
        var scale = series.First.Next?.Outer.IsPublished == true && !earlier.Outer.IsPublished ? $" ({series.Scale})" : "";
        return $" Its value for {When(earlier)}{scale} is not published yet, and is estimated at {estimate}.";
    }

    private static string When(NextForecast next) => next.IsRowNumber ? $"row {next.Date}" : next.Date;

    /// <summary>One series' mean squared error over the benchmark's, and over the mean's or no change's.</summary>
    private readonly record struct Comparison(double OverBenchmark, double OverNaive, double PValue, double Auc)
    {
        public bool IsBinary => !double.IsNaN(Auc);

        public static Comparison[] Of(Backtest backtest, ForecastOptions options)
        {
            var accuracy = backtest.AccuracyOf(options.Chosen, options, clean: false);
            var overNaive = accuracy.Mse / backtest.Mse(options.Measure is null ? Baselines.Mean : Baselines.NoChange);

            // Against a benchmark that is exact up to rounding, a ratio says nothing.
            var rounding = Rounding * backtest.Windows.Select(window => Math.Abs(window.Actual)).DefaultIfEmpty().Max();
            var isComparable =
                double.IsFinite(accuracy.BenchmarkRatio) && Math.Sqrt(backtest.Mse(backtest.Benchmark(options))) > rounding;
            var pValue = backtest.IsTooShortToTest ? double.NaN : accuracy.BenchmarkPValue;
            var isOneSided = backtest.IsBinary && double.IsNaN(accuracy.Auc);
            return isComparable && !isOneSided ? [new(accuracy.BenchmarkRatio, overNaive, pValue, accuracy.Auc)] : [];
        }
    }
}
