using System.Text.Json;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Forecasting;

/// <summary>The conclusion, then the accuracy of a single series or the next forecasts of many.</summary>
internal static class ForecastSummary
{
    private const int MostRows = 15, DriversShown = 3;

    public static IEnumerable<OptionText> Lines(JsonElement result)
    {
        var series = result.GetProperty("series");
        var method = result.Text("method");
        var benchmarks = series.EnumerateArray().Select(each => BenchmarkOf(each) ?? BenchmarkOf(result)).Distinct().ToList();
        var benchmark = benchmarks is [{ } common] ? common : "benchmark";
        var details = series.GetArrayLength() == 1
            ? One(series[0], method, benchmark, result.Number("level"))
            : Many(series, method, benchmark);
        return [result.Text("conclusion"), .. details];

        // A stored result may be older than this key.
        static string? BenchmarkOf(JsonElement owner) =>
            owner.TryGetProperty("benchmark", out var name) ? name.GetString() : null;
    }

    private static IEnumerable<string> One(JsonElement series, string method, string benchmark, double level)
    {
        var pending = series.Items("pending");
        JsonElement[] next = NextOf(series) is { } first ? [first] : [];
        var moves = pending.Concat(next).DistinctBy(forecast => forecast.Text("date")).SelectMany(Move);
        var about = next.SelectMany(forecast => About(series, forecast, level));
        foreach (var line in about.Concat(moves).Concat(Pending(series, method, benchmark)))
        {
            yield return line;
        }

        var hasPath = series.TryGetProperty("path", out var path);
        foreach (var line in hasPath ? Path(series, path, method, benchmark) : [])
        {
            yield return line;
        }

        var polluted = series.TryGetProperty("clean_scores", out var clean);
        var cleanHeading = polluted ? "clean MSE/variance" : "";
        (string Heading, string Key)[] figures = series.Text("scale") == "probability"
            ? [("Brier", "brier"), ("AUC", "auc"), ($"Brier/{benchmark}", "benchmark_ratio")]
            : [("MSE", "mse"), ("MSE/variance", "relative_mse"), ("MAE", "mae"), ("coverage", "coverage"),
                ($"MSE/{benchmark}", "benchmark_ratio")];
        string[] headings = ["method", .. figures.Select(figure => figure.Heading), "p", "p (Clark–West)", cleanHeading];
        var rows = series.GetProperty("scores").EnumerateObject().Select(accuracy => (string[])
        [
            accuracy.Name,
            .. Cells(accuracy.Value, [.. figures.Select(figure => figure.Key), "benchmark_p_value", "cw_p_value"]),
            polluted ? Wording.Number(clean.GetProperty(accuracy.Name).Number("relative_mse")) : "",
        ]);
        yield return "";
        var where = hasPath ? $" at horizon {path[0].Number("horizon")}" : "";
        yield return $"Backtest over {Wording.Count((int)series.Number("windows"), "window")}{where}:";
        foreach (var line in TextTable.Lines([headings, .. rows]).Concat(Quantiles(series, benchmark)))
        {
            yield return line;
        }
    }

    private static IEnumerable<string> About(JsonElement series, JsonElement next, double level)
    {
        if (HasLevels(series, next))
        {
            yield return $"It is fitted and backtested as the {series.Text("scale")}: {Fitted(next).InWords(level)}.";
        }

        if (next.TryGetProperty("drivers", out var drivers))
        {
            yield return $"Its own past alone gives {Fitted(next).Written(drivers.Number("own_past"))} for {next.Text("date")}."
                + Largest(" The series that moved it most", drivers.Items("leading"), each => each.Text("series"));
        }
    }

    private static IEnumerable<string> Move(JsonElement next)
    {
        if (next.TryGetProperty("since", out var move))
        {
            var news = move.Items("new_values");
            yield return $"For {next.Text("date")} the older table gives {Fitted(next).Written(move.Number("previous"))}. "
                + $"Of the change of {Signed(move.Number("change"))}, "
                + $"{Wording.Count(news.Length, "new value")} made {Signed(news.Sum(each => each.Number("contribution")))}, "
                + $"revisions {Signed(move.Number("revisions"))} and the refit {Signed(move.Number("refit"))}."
                + Largest(" The largest surprises", news, each => $"{each.Text("series")} for {each.Text("date")}");
        }
    }

    private static IEnumerable<string> Pending(JsonElement series, string method, string benchmark)
    {
        var periods = series.Items("pending");
        var hasLevels = periods.All(period => double.IsFinite(period.Number("level")));
        var scale = hasLevels || series.Text("scale") is "" ? "" : $" ({series.Text("scale")})";
        string[] headings = ["date", "nowcast", "lower", "upper", "rehearsals", $"MSE/{benchmark}", "coverage"];
        var rows = periods.Select(period => (string[])
        [
            period.Text("date"),
            .. Cells(hasLevels ? Published(period) : Fitted(period)),
            $"{period.Number("windows")}",
            .. Cells(period.GetProperty("scores").GetProperty(method), "benchmark_ratio", "coverage"),
        ]);
        return periods.Length > 0 ? ["", $"Not published yet{scale}:", .. TextTable.Lines([headings, .. rows])] : [];
    }

    private static IEnumerable<string> Quantiles(JsonElement series, string benchmark)
    {
        var values = NextOf(series)?.Items("quantiles") ?? [];
        string[] headings = ["quantile", "next", "pinball loss", $"loss/{benchmark}", "share below"];
        var rows = series.Items("quantile_scores").Select((score, at) => (string[])
        [
            Wording.Percent(score.Number("quantile")),
            at < values.Length ? Fitted(series.GetProperty("next")).Written(values[at].Number("value")) : "",
            .. Cells(score, "pinball", "benchmark_ratio", "coverage"),
        ]);
        return rows.Any() ? ["", .. TextTable.Lines([headings, .. rows])] : [];
    }

    private static string Largest(string lead, JsonElement[] parts, Func<JsonElement, string> name)
    {
        var shown = parts.Take(DriversShown).Select(part => $"{name(part)} ({Signed(part.Number("contribution"))})");
        return parts.Length == 0 ? "" : $"{lead}: {string.Join(", ", shown)}.";
    }

    private static string Signed(double value) => (value > 0 ? "+" : "") + Wording.Number(value);

    private static IEnumerable<string> Path(JsonElement series, JsonElement path, string method, string benchmark)
    {
        var hasLevels = NextOf(series) is { } first && HasLevels(series, first);
        string[] levelHeadings = hasLevels ? ["in levels", "lower", "upper"] : [];
        string[] headings = ["horizon", "date", "forecast", "lower", "upper", .. levelHeadings, $"MSE/{benchmark}", "coverage"];
        var rows = path.EnumerateArray().Where(horizon => NextOf(horizon) is not null).Select(horizon => (string[])
        [
            $"{horizon.Number("horizon")}",
            .. NextCells(horizon, Fitted),
            .. hasLevels ? Cells(Published(horizon.GetProperty("next"))) : [],
            .. Cells(horizon.GetProperty("scores").GetProperty(method), "benchmark_ratio", "coverage"),
        ]);
        return ["", .. TextTable.Lines([headings, .. rows], textColumns: 2)];
    }

    private static IEnumerable<string> Many(JsonElement all, string method, string benchmark)
    {
        string[] headings = ["panel", "target", "date", "next", "lower", "upper", $"MSE/{benchmark}", "coverage"];
        var rows = all.EnumerateArray().Take(MostRows).Select(series => (string[])
        [
            series.Text("panel"),
            series.Text("target"),
            .. NextCells(series, Readable),
            .. Cells(series.GetProperty("scores").GetProperty(method), "benchmark_ratio", "coverage"),
        ]);
        var count = all.GetArrayLength();
        string[] footer = count > MostRows ? [$"next.csv and scores.csv have all {count:N0} series."] : [];
        var late = all.EnumerateArray().Count(series => series.Items("pending").Length > 0);
        string[] pending = late > 0 ? [$"pending.csv has the periods that {late:N0} of them have not published yet."] : [];
        return ["", .. TextTable.Lines([headings, .. rows], textColumns: 3), .. footer, .. pending];
    }

    private static JsonElement? NextOf(JsonElement series) =>
        series.GetProperty("next") is { ValueKind: JsonValueKind.Object } next ? next : null;

    private static string[] NextCells(JsonElement series, Func<JsonElement, Interval> scale) =>
        NextOf(series) is { } next ? [next.Text("date"), .. Cells(scale(next))] : ["", "", "", ""];

    private static bool HasLevels(JsonElement series, JsonElement next) =>
        series.Text("scale") != "level" && double.IsFinite(next.Number("level"));

    private static Interval Fitted(JsonElement next) => new(next.Number("value"), next.Number("lower"), next.Number("upper"));

    private static Interval Published(JsonElement next) =>
        new(next.Number("level"), next.Number("level_lower"), next.Number("level_upper"));

    private static Interval Readable(JsonElement next) => new Band(Fitted(next), Published(next)).Readable;

    private static string[] Cells(Interval forecast) =>
        [forecast.Written(forecast.Value), forecast.Written(forecast.Lower), forecast.Written(forecast.Upper)];

    private static IEnumerable<string> Cells(JsonElement parent, params string[] names) =>
        names.Select(name => Wording.Number(parent.TryGetProperty(name, out _) ? parent.Number(name) : double.NaN));
}
