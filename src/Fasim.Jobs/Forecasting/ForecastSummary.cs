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

        // A stored result may be older than these keys.
        var benchmark = result.TryGetProperty("benchmark", out var name) ? name.GetString()! : "benchmark";
        var method = result.Text("method");
        var details = series.GetArrayLength() == 1
            ? One(series[0], method, benchmark, result.Number("level"))
            : Many(series, method, benchmark);
        return [result.Text("conclusion"), .. details];
    }

    private static IEnumerable<string> One(JsonElement series, string method, string benchmark, double level)
    {
        if (NextOf(series) is { } next)
        {
            if (HasLevels(series, next))
            {
                yield return $"In the series' published units that is {Published(next).InWords(level)}.";
            }

            if (next.TryGetProperty("drivers", out var drivers))
            {
                yield return DriversLine(drivers, Fitted(next));
            }
        }

        var hasPath = series.TryGetProperty("path", out var path);
        foreach (var line in hasPath ? Path(series, path, method, benchmark) : [])
        {
            yield return line;
        }

        var polluted = series.TryGetProperty("clean_scores", out var clean);
        var cleanHeading = polluted ? "clean MSE/variance" : "";
        string[] headings = ["method", "MSE", "MSE/variance", "MAE", "coverage", $"MSE/{benchmark}", "p", cleanHeading];
        var rows = series.GetProperty("scores").EnumerateObject().Select(accuracy => (string[])
        [
            accuracy.Name,
            .. Cells(accuracy.Value, "mse", "relative_mse", "mae", "coverage", "benchmark_ratio", "benchmark_p_value"),
            polluted ? Wording.Number(clean.GetProperty(accuracy.Name).Number("relative_mse")) : "",
        ]);
        yield return "";
        var where = hasPath ? $" at horizon {path[0].Number("horizon")}" : "";
        yield return $"Backtest over {Wording.Count((int)series.Number("windows"), "window")}{where}:";
        foreach (var line in TextTable.Lines([headings, .. rows]))
        {
            yield return line;
        }
    }

    private static string DriversLine(JsonElement drivers, Interval forecast)
    {
        var largest = drivers.GetProperty("leading").EnumerateArray()
            .Take(DriversShown)
            .Select(driver => $"{driver.Text("series")} ({Signed(driver.Number("contribution"))})")
            .ToList();
        var moved = largest.Count == 0 ? "" : $" The series that moved it most: {string.Join(", ", largest)}.";
        return $"Its own past alone gives {forecast.Written(drivers.Number("own_past"))}.{moved}";

        static string Signed(double value) => (value > 0 ? "+" : "") + Wording.Number(value);
    }

    private static IEnumerable<string> Path(JsonElement series, JsonElement path, string method, string benchmark)
    {
        var hasLevels = NextOf(series) is { } first && HasLevels(series, first);
        string[] levelHeadings = hasLevels ? ["in levels", "lower", "upper"] : [];
        string[] headings = ["horizon", "date", "forecast", "lower", "upper", .. levelHeadings, $"MSE/{benchmark}", "coverage"];
        var rows = path.EnumerateArray().Where(horizon => NextOf(horizon) is not null).Select(horizon => (string[])
        [
            $"{horizon.Number("horizon")}",
            .. NextCells(horizon),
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
            .. NextCells(series),
            .. Cells(series.GetProperty("scores").GetProperty(method), "benchmark_ratio", "coverage"),
        ]);
        var count = all.GetArrayLength();
        string[] footer = count > MostRows ? [$"next.csv and scores.csv have all {count:N0} series."] : [];
        return ["", .. TextTable.Lines([headings, .. rows], textColumns: 3), .. footer];
    }

    private static JsonElement? NextOf(JsonElement series) =>
        series.GetProperty("next") is { ValueKind: JsonValueKind.Object } next ? next : null;

    private static string[] NextCells(JsonElement series) =>
        NextOf(series) is { } next ? [next.Text("date"), .. Cells(Fitted(next))] : ["", "", "", ""];

    private static bool HasLevels(JsonElement series, JsonElement next) =>
        series.Text("scale") != "level" && double.IsFinite(next.Number("level"));

    private static Interval Fitted(JsonElement next) => new(next.Number("value"), next.Number("lower"), next.Number("upper"));

    private static Interval Published(JsonElement next) =>
        new(next.Number("level"), next.Number("level_lower"), next.Number("level_upper"));

    private static string[] Cells(Interval forecast) =>
        [forecast.Written(forecast.Value), forecast.Written(forecast.Lower), forecast.Written(forecast.Upper)];

    private static IEnumerable<string> Cells(JsonElement parent, params string[] names) =>
        names.Select(name => Wording.Number(parent.TryGetProperty(name, out _) ? parent.Number(name) : double.NaN));
}
