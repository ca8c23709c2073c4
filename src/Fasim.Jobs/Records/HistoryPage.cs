using Fasim.Jobs.Results;

namespace Fasim.Jobs.Records;

/// <summary>history.html: one table of all series, the worst first, with charts of the chosen one; then the firings.</summary>
internal static class HistoryPage
{
    // A series' charts show only its latest forecasts, so that a page of a thousand series stays near 10 MB.
    private const int MostFirings = 48, MostLines = 8, MostPeriods = 60;

    public static void Write(Stream stream, History history)
    {
        var firings = history.Ledger.Firings;
        var facts = $"{Wording.Count(firings.Length, "firing")} · {Day(firings[0])} to {Day(firings[^1])}";
        using var page = new ReportPage(stream, "history", history.Conclusion, facts);
        page.Table(
            "Series",
            ["panel", "target", "scale", "forecasts", "scored", "RMSE", "MSE/benchmark", "MSE/backtest", "coverage"],
            history.Scores.Select(Row),
            chart: "forecasts");
        page.Paragraph(
            "Errors are against first releases, and the worst series comes first. The two ratios are above 1 where the live "
            + "forecasts did worse than the benchmark's, or than their own backtests. record.csv has every forecast.");
        page.Heading("Firings");
        string[] headings = ["made", "outcome", "forecasts", "outcomes new or revised", "cause"];
        page.Table("Firings", headings, Enumerable.Reverse(firings).Select(Row));
    }

    private static string Day(LedgerFiring firing) => History.Time(firing.Made).Split('T')[0];

    private static object?[] Row(LedgerFiring firing) =>
    [
        History.Time(firing.Made),
        firing.IsReplay ? $"{firing.State}, replayed" : firing.State,
        firing.Forecasts.Length,
        firing.Releases.Length,
        firing.Error,
    ];

    private static object?[] Row(LiveScore score) =>
    [
        score.Series.Panel,
        score.Series.Target,
        score.Series.Scale,
        score.Rows.Length,
        score.Scored,
        score.Rmse,
        score.OverBenchmark,
        score.OverBacktest,
        score.Coverage,
        $"{score.Series.Target} in {score.Series.Panel}",
        new[] { Moves(score), LastForecasts(score) },
    ];

    /// <summary>A line for each period, over the firings that forecast it, and its first release.</summary>
    private static object?[] Moves(LiveScore score)
    {
        var since = score.Rows.Select(row => row.Firing.Made).Distinct().TakeLast(MostFirings).First();
        var periods = score.Rows.Where(row => row.Firing.Made >= since).GroupBy(row => row.Forecast.Of.Date).ToList();

        // A period with a single forecast has not moved, so it gives way first.
        var shown = periods.OrderBy(rows => rows.Count() > 1).TakeLast(MostLines).ToHashSet();
        periods.RemoveAll(rows => !shown.Contains(rows));
        LedgerFiring[] firings =
            [.. periods.SelectMany(rows => rows, (_, row) => row.Firing).Distinct().OrderBy(firing => firing.Made)];
        var lines = periods.Select(rows => new object[]
        {
            rows.Key,
            Array.ConvertAll(
                firings, firing => rows.FirstOrDefault(row => row.Firing.Folder == firing.Folder)?.Forecast.Value ?? double.NaN),
            rows.Last().FirstRelease,
        });
        return ["moves", "How each period's forecast moved", Axis(score), Array.ConvertAll(firings, Day), .. lines];
    }

    private static object?[] LastForecasts(LiveScore score)
    {
        var periods = score.Rows.GroupBy(row => row.Forecast.Of.Date, (_, rows) => rows.Last()).ToList();
        RecordRow[] rows = [.. periods.Take(periods.FindLastIndex(row => row.Released is not null) + 2).TakeLast(MostPeriods)];
        return
        [
            "backtest",
            "Each period's last forecast, and its first release",
            Axis(score),
            Array.ConvertAll(rows, row => row.Forecast.Of.Date),
            Array.ConvertAll(rows, row => row.FirstRelease),
            Array.ConvertAll(rows, row => row.Forecast.Value ?? double.NaN),
            Array.ConvertAll(rows, row => row.Forecast.Lower ?? double.NaN),
            Array.ConvertAll(rows, row => row.Forecast.Upper ?? double.NaN),
            Array.Empty<int>(),
        ];
    }

    private static string Axis(LiveScore score) => score.Series.Scale ?? score.Series.Target;
}
