using System.Text.Json.Nodes;
using static Fasim.EndToEnd.Tests.Panels;

namespace Fasim.EndToEnd.Tests;

/// <summary>Measures, probabilities, quantiles and forced predictors.</summary>
public sealed class PublishedForecastTests : IDisposable
{
    private const string Predictions = "fasim-results/predictions.csv";
    private static readonly string[] Forecast = ["forecast", "panel.csv", "--target", "y", "--compare", "none"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("level", false)]
    [InlineData("change", false)]
    [InlineData("growth", true)]
    [InlineData("annualised", false)]
    [InlineData("year-on-year", true)]
    public async Task The_backtest_and_no_change_are_in_the_measure(string measure, bool isCoded)
    {
        var random = new Random(5);
        var level = 100.0;
        var y = Enumerable.Range(0, 140).Select(_ => level *= 1 + (0.02 * random.NextDouble())).ToArray();
        var table = Table(y.Length, t => [y[t], 1 + random.NextDouble()]);
        table.InsertRange(1, isCoded ? [["Transform:", "6", "1"]] : []);
        _scratch.Save("panel.csv", table);
        var result = await _scratch.Json([.. Forecast, "--measure", measure, "--horizon", "3"]);
        var rows = _scratch.ReadRows(Predictions);
        foreach (var (row, at) in rows.Zip(Enumerable.Range(y.Length - rows.Count, rows.Count)))
        {
            Assert.Equal(Expected(at), row["actual"].Number(), 1e-9);
            Assert.Equal(Expected(at - 3), row["no_change"].Number(), 1e-9);
        }

        var scores = result["series"][0]["scores"]["augmented"];
        Assert.InRange((double)scores["benchmark_ratio"], 0.5, 1.5);
        Assert.InRange(rows.Average(row => row["prediction"].Number()) / rows.Average(row => row["actual"].Number()), 0.7, 1.4);
        Assert.Equal(measure, (string)result["measure"]);

        double Expected(int t) => measure switch
        {
            "level" => y[t],
            "change" => y[t] - y[t - 3],
            "growth" => 100 * ((y[t] / y[t - 3]) - 1),
            "annualised" => 100 * (Math.Pow(y[t] / y[t - 3], 4) - 1),
            _ => 100 * ((y[t] / y[t - 12]) - 1),
        };
    }

    [Theory]
    [InlineData("levels", "--measure growth --horizon 3 --quantiles 0.1,0.5,0.9")]
    [InlineData("levels", "--measure year-on-year --horizon 0 --quantiles 0.2")]
    [InlineData("coded", "--measure level --horizon 2 --adjust x1 --quantiles 0.8")]
    [InlineData("coded", "--measure change --method combined --adjust x1,x2")]
    [InlineData("events", "--horizon 2 --adjust x1")]
    public async Task Nothing_after_the_origin_moves_a_forecast_its_interval_or_its_quantiles(string kind, string flags)
    {
        const string Origin = "2008-03";
        string[] command = [.. Forecast, "--window", "40", .. flags.Split(' ')];
        var table = kind switch { "levels" => Levels(120), "coded" => CodedLevels(120), _ => Events(120) };
        var origin = table.FindIndex(cells => cells[DateCell].StartsWith(Origin, StringComparison.Ordinal));
        var isNowcast = flags.Contains("--horizon 0", StringComparison.Ordinal);
        string[] newest = [table[origin][DateCell], isNowcast ? "" : table[origin][YColumn], .. table[origin][X1Column..]];
        _scratch.Save("panel.csv", [.. table[..origin], newest]);
        (await _scratch.Run(command)).Succeeded();

        table[origin][YColumn] = isNowcast ? "1e6" : table[origin][YColumn];
        for (var row = origin + 1; row < table.Count; row++)
        {
            table[row] = [table[row][DateCell], kind == "events"
                ? "1"
                : "1e6", .. table[row][X1Column..].Select(_ => $"{1 + (row % 7)}e6")];
        }

        using var later = new Scratch();
        later.Save("panel.csv", table);
        (await later.Run(command)).Succeeded();
        var next = Assert.Single(_scratch.ReadRows("fasim-results/next.csv"));
        var past = later.ReadRows(Predictions).Single(row => row["origin"] == Origin);
        Assert.Equal((next["value"], next["lower"], next["upper"]), (past["prediction"], past["lower"], past["upper"]));
        if (flags.Contains("--quantiles", StringComparison.Ordinal))
        {
            Assert.NotEmpty(Quantiles(_scratch));
            Assert.Equal(Quantiles(_scratch), Quantiles(later));
        }

        static IEnumerable<string> Quantiles(Scratch scratch) =>
            scratch.ReadRows("fasim-results/quantiles.csv").Where(row => row["origin"] == Origin).Select(row => row["value"]);
    }

    [Fact]
    public async Task An_event_gets_a_probability_that_is_scored_against_the_base_rate()
    {
        _scratch.Save("panel.csv", Events(300));
        var series = (await _scratch.Json([.. Forecast, "--horizon", "2"]))["series"][0];
        var rows =
            _scratch.ReadRows(Predictions).ConvertAll(row => (Event: row["actual"].Number(), P: row["prediction"].Number()));
        var pairs =
            from one in rows where one.Event == 1 from other in rows where other.Event == 0 select Math.Sign(one.P - other.P);
        var scores = series["scores"]["augmented"];
        Assert.All(rows, row => Assert.InRange(row.P, 0, 1));
        Assert.Equal((pairs.Average() + 1) / 2, (double)scores["auc"], 1e-12);
        Assert.Equal(rows.Average(row => Math.Pow(row.Event - row.P, 2)), (double)scores["brier"], 1e-12);
        Assert.Equal(
            (double)scores["brier"] / (double)series["scores"]["mean"]["brier"], (double)scores["benchmark_ratio"], 1e-12);
        Assert.InRange((double)scores["auc"], 0.85, 1);
        Assert.Equal("x1", (string)series["next"]["drivers"]["leading"][0]["series"]);
        Assert.Null(series["next"]["lower"]);

        // Five rows ahead no series knows anything.
        var placebo = (await _scratch.Json([.. Forecast, "--horizon", "5"]))["series"][0]["scores"]["augmented"];
        Assert.InRange((double)placebo["benchmark_ratio"], 0.97, 1.1);
    }

    [Fact]
    public async Task Quantiles_follow_a_skew_and_are_scored_by_their_rows()
    {
        var random = new Random(1);
        _scratch.Save("panel.csv", Table(900, _ => [-Math.Log(random.NextDouble()), random.NextDouble()]));
        var series = (await _scratch.Json([.. Forecast, "--quantiles", "0.95,0.05", "--quantiles", "0.5"]))["series"][0];
        var rows = _scratch.ReadRows("fasim-results/quantiles.csv").Where(row => row["actual"] != "").ToList();
        foreach (var score in series["quantile_scores"].AsArray())
        {
            var level = (double)score["quantile"];
            var own = rows.Where(row => row["quantile"].Number() == level).ToList();
            var errors = own.ConvertAll(row => row["actual"].Number() - row["value"].Number());
            Assert.Equal(errors.Average(error => Math.Max(level * error, (level - 1) * error)), (double)score["pinball"], 1e-12);
            Assert.Equal(errors.Average(error => error <= 0 ? 1 : 0), (double)score["coverage"], 1e-12);
            Assert.Equal(level, (double)score["coverage"], 3 * Math.Sqrt(level * (1 - level) / own.Count));
        }

        // The exponential's 95% quantile is 3.6 times as far from its median as the 5% one.
        var means = rows.GroupBy(row => row["quantile"], row => row["value"].Number())
            .ToDictionary(each => each.Key, each => each.Average());
        Assert.InRange((means["0.95"] - means["0.5"]) / (means["0.5"] - means["0.05"]), 2.5, 5);
        Assert.All(
            rows.GroupBy(row => row["date"], row => row["value"].Number()), values => Assert.Equal(values.Order(), values));
    }

    [Theory]
    [InlineData("augmented")]
    [InlineData("farm")]
    public async Task A_forced_predictor_is_not_shrunk_and_Clark_and_West_find_it(string method)
    {
        var random = new Random(2);
        var x = Enumerable.Range(0, 151).Select(_ => random.NextDouble()).ToArray();
        _scratch.Save("panel.csv",
            Table(150, t => [(3 * x[t]) + (0.01 * random.NextDouble()), x[t + 1], random.NextDouble(), random.NextDouble()]));
        var series = (await _scratch.Json([.. Forecast, "--method", method, "--adjust", "x1"]))["series"][0];
        Assert.Equal((3 * x[150]) + 0.005, (double)series["next"]["value"], 0.005);

        // One step ahead, the test is the t test of the adjusted differences.
        var gains = _scratch.ReadRows(Predictions).ConvertAll(row =>
        {
            var (actual, small, large) = (row["actual"].Number(), row["ar_bic"].Number(), row[method].Number());
            return Math.Pow(actual - small, 2) - Math.Pow(actual - large, 2) + Math.Pow(small - large, 2);
        });
        var mean = gains.Average();
        var statistic = mean / Math.Sqrt(gains.Sum(gain => Math.Pow(gain - mean, 2)) / (gains.Count - 1) / gains.Count);
        Assert.Equal(statistic, (double)series["scores"][method]["cw_statistic"], 1e-9);
        Assert.InRange((double)series["scores"][method]["cw_p_value"], 0, 1e-6);
    }

    [Theory]
    [InlineData("--measure growth", "positive levels")]
    [InlineData("--measure change --pollute 0.1", "--pollute")]
    [InlineData("--quantiles 5,95", "between 0 and 1")]
    [InlineData("--adjust x99", "x99")]
    [InlineData("--adjust x1 --method ar_bic", "no use")]
    public async Task A_flag_that_cannot_apply_is_refused(string flags, string cause)
    {
        _scratch.Save("panel.csv", Table(60, t => [Math.Sin(t), Math.Cos(t * t)]));
        (await _scratch.Run([.. Forecast, .. flags.Split(' ')])).Refused(_scratch, cause);
    }

    [Theory]
    [InlineData("annualised", 6, 0)]
    [InlineData("year-on-year", 2, 0)]
    [InlineData("year-on-year", 0, 28)]
    public async Task A_year_has_as_many_rows_as_their_step_gives(string measure, int months, int days)
    {
        var rows = Enumerable.Range(0, 60).Select(t => (string[])
        [
            $"{new DateTime(1980, 1, 1).AddMonths(months * t).AddDays(days * t):yyyy-MM-dd}",
            $"{Math.Pow(1.1, t * ((months / 12.0) + (days / 364.0))) * (1 + (1e-6 * Math.Sin(t * t)))}",
            $"{Math.Cos(t * t)}",
        ]);
        _scratch.Save("panel.csv", rows.Prepend(["date", "y", "x"]));
        var result = await _scratch.Json([.. Forecast, "--measure", measure]);
        Assert.Equal(10, (double)result["series"][0]["next"]["value"], 0.01);
    }

    [Fact]
    public async Task A_period_whose_base_is_missing_has_no_forecast_but_a_reason()
    {
        var table = Levels(90);
        table[^12][YColumn] = "";
        _scratch.Save("panel.csv", table);
        var result = await _scratch.Json([.. Forecast, "--measure", "year-on-year", "--horizon", "1..2"]);
        Assert.Equal("2007-08", Assert.Single(_scratch.ReadRows("fasim-results/next.csv"))["date"]);
        Assert.Contains("2007-07", Results.Warning(result, "missing-base"));
    }

    [Fact]
    public async Task A_backtest_without_an_event_judges_nothing()
    {
        _scratch.Save("panel.csv", Table(150, t => [t is 10 or 20 or 30 ? 1 : 0, Math.Sin(t * t)]));
        Assert.EndsWith("cannot judge the method.", (string)(await _scratch.Json(Forecast))["conclusion"]);
    }

    [Fact]
    public async Task A_levels_interval_does_not_collapse_along_the_path()
    {
        var file = TestData.External("fred/fred-md-2021-11.csv");
        string[] flags =
            ["--from", "2008-01", "--to", "2021-09", "--target", "CMRMTSPLx", "--horizon", "1..3", "--compare", "none"];
        (await _scratch.Run(["forecast", file, .. flags])).Succeeded();
        var widths = _scratch.ReadRows("fasim-results/next.csv")
            .ConvertAll(row => row["level_upper"].Number() - row["level_lower"].Number());
        Assert.InRange(widths[2] / widths[1], 0.75, 2);
    }

    [Fact]
    public async Task A_file_of_the_users_own_stops_only_a_forecast_that_would_replace_it()
    {
        _scratch.Save("panel.csv", Panel(60));
        _scratch.Write("fasim-results/quantiles.csv", "notes");
        (await _scratch.Run(Forecast)).Succeeded();
        Assert.Equal(2, (await _scratch.Run([.. Forecast, "--quantiles", "0.5"])).ExitCode);
        Assert.Equal("notes", File.ReadAllText(_scratch["fasim-results/quantiles.csv"]));
    }

    [Fact]
    public async Task A_coded_series_is_reported_in_its_published_units()
    {
        _scratch.Save("panel.csv", CodedLevels(60));
        var result = await _scratch.Json(Forecast);
        Assert.Contains($"is {(double)result["series"][0]["next"]["level"]:F0}, with", (string)result["conclusion"]);
    }

    [Fact]
    public async Task The_recession_case_follows_the_spread()
    {
        var series = await Case("recession.csv", "rec", "12");
        Assert.InRange((double)series["scores"]["augmented"]["auc"], 0.9, 1);
        Assert.Equal("spread", (string)series["next"]["drivers"]["leading"][0]["series"]);
    }

    [Fact]
    public async Task Three_years_after_a_shock_the_interval_is_near_that_of_the_calm_years()
    {
        var next = (await Case("wide-interval.csv", "y", "2"))["next"];
        Assert.InRange((double)next["upper"] - (double)next["value"], 0.2, 0.45);
    }

    /// <summary>y is mostly 1 where x1 was high two rows before.</summary>
    private static List<string[]> Events(int rows)
    {
        var random = new Random(3);
        var x = Enumerable.Range(0, rows + 2).Select(_ => random.NextDouble()).ToArray();
        return Table(
            rows, t => [x[t] + (0.3 * random.NextDouble()) > 0.9 ? 1 : 0, x[t + 2], random.NextDouble(), random.NextDouble()]);
    }

    private async Task<JsonNode> Case(string file, string target, string horizon)
    {
        var path = TestData.External($"../cases/forecasts/{file}");
        return (await _scratch.Json(
            "forecast", path, "--target", target, "--horizon", horizon, "--compare", "none"))["series"][0];
    }
}
