using System.Globalization;
using System.Text.Json.Nodes;
using Fasim.Core.Sampling;

namespace Fasim.Jobs.Records;

/// <summary>How one series' live forecasts did against first releases. A figure that is undefined is NaN.</summary>
/// <param name="Rows">Its forecasts, oldest first. One that a later firing repeated from the same data counts once.</param>
internal sealed record LiveScore(RecordRow[] Rows)
{
    private readonly RecordRow[] _scored = Array.FindAll(Rows, row => double.IsFinite(Error(row, row.Forecast.Value)));

    public Quantity Series => Rows[0].Forecast.Of;

    public int Scored => _scored.Length;

    public int ReleasedPeriods => _scored.DistinctBy(row => row.Forecast.Of.Date).Count();

    public double Rmse => Math.Sqrt(_scored.Sum(Loss) / Scored);

    /// <summary>The squared error over that of the benchmark's live forecasts.</summary>
    public double OverBenchmark => Over(row => Math.Pow(Error(row, row.Forecast.Benchmark), 2));

    /// <summary>The squared error over what the backtests promised.</summary>
    public double OverBacktest => Over(row => row.Forecast.BacktestMse ?? double.NaN);

    public double Coverage =>
        (double)_scored.Count(row => row.Forecast.Lower <= row.FirstRelease && row.FirstRelease <= row.Forecast.Upper)
        / _scored.Count(row => row.Forecast.Lower is not null);

    private static double Error(RecordRow row, double? forecast) => row.FirstRelease - (forecast ?? double.NaN);

    private static double Loss(RecordRow row) => Math.Pow(Error(row, row.Forecast.Value), 2);

    private double Over(Func<RecordRow, double> other)
    {
        var rows = Array.FindAll(_scored, row => double.IsFinite(other(row)));
        return rows.Sum(Loss) / rows.Sum(other);
    }
}

/// <summary>A schedule's firings, and the scores of its series.</summary>
internal sealed record History(string Schedule, Ledger Ledger)
{
    // With fewer released periods, one lucky or unlucky period decides a ratio.
    private const int FewPeriods = 12;

    public RecordRow[] Rows { get; } = Ledger.Rows();

    /// <summary>
    /// The worst against its benchmark first; then those that have only a backtest to compare with, or nothing yet.
    /// </summary>
    public LiveScore[] Scores => field ??=
    [
        .. Rows.DistinctBy(row => row.Forecast)
            .GroupBy(row => row.Forecast.Of with { Periods = 0, Date = "" })
            .Select(rows => new LiveScore([.. rows]))
            .OrderByDescending(score => score.OverBenchmark)
            .ThenByDescending(score => score.OverBacktest),
    ];

    public string Conclusion
    {
        get
        {
            var forecasts = Wording.Count(Scores.Sum(score => score.Rows.Length), "forecast");
            var made = $"Schedule {Schedule} has made {forecasts} of {Scores.Length:N0} series";
            var scored = Scores.Sum(score => score.Scored);
            return scored == 0
                ? $"{made}, and no outcome has been released yet."
                : $"{made}, of which {scored:N0} can be scored against a first release.{Comparison()}{Caution()}";
        }
    }

    public static string Time(DateTimeOffset time) => time.ToString("yyyy-MM-dd'T'HH:mm:sszzz", CultureInfo.InvariantCulture);

    public JsonObject ToJson()
    {
        return new()
        {
            ["name"] = Schedule,
            ["conclusion"] = Conclusion,
            ["firings"] = new JsonArray([.. Ledger.Firings.Select(firing => new JsonObject
            {
                ["made"] = Time(firing.Made),
                ["folder"] = firing.Folder,
                ["state"] = firing.State,
                ["replayed"] = firing.IsReplay,
                ["job"] = firing.Job,
                ["forecasts"] = firing.Forecasts.Length,
                ["releases"] = firing.Releases.Length,
                ["error"] = firing.Error,
            })]),
            ["series"] = new JsonArray([.. Scores.Select(score => new JsonObject
            {
                ["panel"] = score.Series.Panel,
                ["target"] = score.Series.Target,
                ["scale"] = score.Series.Scale,
                ["forecasts"] = score.Rows.Length,
                ["scored"] = score.Scored,
                ["rmse"] = Known(score.Rmse),
                ["benchmark_ratio"] = Known(score.OverBenchmark),
                ["backtest_ratio"] = Known(score.OverBacktest),
                ["coverage"] = Known(score.Coverage),
            })]),
        };

        static double? Known(double number) => double.IsFinite(number) ? number : null;
    }

    private string Comparison()
    {
        string[] ratios =
        [
            .. Median(score => score.OverBenchmark, "the benchmark's"),
            .. Median(score => score.OverBacktest, "that of the backtests"),
        ];
        var overSeries = Scores.Length > 1 ? ", for the median series" : "";
        return ratios.Length == 0 ? "" : $" Their squared error was {string.Join(" and ", ratios)}{overSeries}.";

        string[] Median(Func<LiveScore, double> ratio, string against)
        {
            double[] known = [.. Scores.Select(ratio).Where(double.IsFinite)];
            return known.Length == 0 ? [] : [$"{Quantiles.Median(known):F2} times {against}"];
        }
    }

    private string Caution()
    {
        var periods = Scores.Max(score => score.ReleasedPeriods);
        return periods < FewPeriods ? $" With {Wording.Count(periods, "period")} released, that is mostly chance." : "";
    }
}
