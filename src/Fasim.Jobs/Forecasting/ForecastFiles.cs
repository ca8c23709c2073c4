using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>Writes the result files of <c>forecast</c>.</summary>
internal static class ForecastFiles
{
    /// <summary>Those that every forecast writes. A user's own news.csv must not stop one that writes none.</summary>
    public static string[] Names { get; } = ResultFiles.Names("predictions", "scores", "next", "drivers", "failures", "changes");

    public static void Write(ForecastOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        var options = outcome.Options;
        var conclusion = ForecastConclusion.Of(outcome.Series, options);
        var warnings = outcome.Warnings();
        write.Result("forecast", json =>
        {
            json.WriteNumber("window", options.Window);
            json.WriteNumber("longest_window", Math.Max(options.Window, options.LongestWindow));
            json.WriteNumber("horizon", options.Horizon);
            json.WriteNumber("last_horizon", options.Horizons[^1]);
            json.WriteString("method", options.Next);
            json.WriteString("benchmark", options.Benchmark.Name);
            json.Number("level", options.Level);
            json.WriteString("measure", options.Measure is { } kind ? ResultJson.Spell(kind) : null);
            json.WriteString("conclusion", conclusion.Sentence);
            json.Objects("failures", outcome.Failures, failure =>
            {
                json.WriteString("panel", failure.Panel);
                json.WriteString("target", failure.Target);
                json.WriteString("cause", failure.Cause.ToString());
            });
            json.Objects("series", outcome.Series, series => SeriesJson.Write(json, series, options));
            json.Warnings(warnings);
        });
        write.Table("predictions", ForecastTables.Predictions(outcome), cancellation);
        write.Table("scores", ForecastTables.Accuracies(outcome), cancellation);
        write.Table("next", ForecastTables.Next(outcome), cancellation);
        write.Table("drivers", ForecastTables.Drivers(outcome), cancellation);
        write.Table("failures", ForecastTables.Failures(outcome), cancellation);
        write.Table("changes", ForecastTables.Changes(outcome), cancellation);
        if (outcome.Series.Any(series => series.Pending.Length > 0))
        {
            write.Table("pending", ForecastTables.Pending(outcome), cancellation);
            write.Table("rehearsals", ForecastTables.Rehearsals(outcome), cancellation);
        }

        if (options.Quantiles is not null)
        {
            write.Table("quantiles", ForecastTables.Quantiles(outcome), cancellation);
        }

        if (options.HasOlder)
        {
            write.Table("news", ForecastTables.News(outcome), cancellation);
        }

        write(ResultFiles.Report, stream => ForecastReport.Write(stream, outcome, conclusion, warnings));
    }
}
