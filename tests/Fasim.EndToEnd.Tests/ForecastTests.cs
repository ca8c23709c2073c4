using System.Text.Json.Nodes;
using Fasim.Core.Forecasting;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Reading;
using Fasim.Jobs.Forecasting;
using static Fasim.EndToEnd.Tests.Panels;

namespace Fasim.EndToEnd.Tests;

public sealed class ForecastTests : IDisposable
{
    private static readonly string[] Flags = ["--target", "y", "--window", "30"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Bad_panels_are_listed_and_the_others_finish()
    {
        _scratch.Save("panels/good.csv", Panel(60));
        _scratch.Save("panels/short.csv", Panel(20));
        _scratch.Save("panels/untargeted.csv", Panel(60).Select(cells => (string[])[cells[DateCell], .. cells[X1Column..]]));
        _scratch.Write("panels/broken.parquet", "PAR1 is all there is");
        var outcome = await _scratch.Run(["forecast", "panels", "absent.csv", .. Flags, "--method", "combined", "--json"]);
        var result = JsonNode.Parse(outcome.Output);
        var series = Assert.Single(result["series"].AsArray());
        var failures = result["failures"].AsArray().ToDictionary(each => (string)each["panel"], each => (string)each["cause"]);
        Assert.Equal(3, outcome.ExitCode);
        Assert.Equal(["absent.csv", "broken.parquet", "short.csv", "untargeted.csv"], failures.Keys.Order());
        Assert.Contains("too short", failures["short.csv"], StringComparison.Ordinal);
        Assert.Equal(("good.csv", 29), ((string)series["panel"], (int)series["windows"]));
        Assert.Equal(("combined", "2005-01"), ((string)series["next"]["method"], (string)series["next"]["date"]));
        var methods = series["scores"].AsObject().Select(score => score.Key);
        Assert.Equal(["fasim", "farm", "factors", "sim", "mean", "ar", "combined", "augmented", "ar_bic"], methods);

        const int RowsWithoutInterval = 9;
        var rows = _scratch.ReadRows("fasim-results/predictions.csv");
        double[] errors = [.. rows.Select(row => Math.Abs(row["actual"].Number() - row["prediction"].Number()))];
        Assert.Equal(RowsWithoutInterval, rows.Count(row => row["lower"] == ""));
        Assert.Equal(errors.Average(), (double)series["scores"]["combined"]["mae"], 1e-12);
        var coverage = rows.Skip(RowsWithoutInterval).Average(row => IsCovered(row) ? 1 : 0);
        Assert.Equal(coverage, (double)series["scores"]["combined"]["coverage"], 1e-12);

        // The half-width of a 90% interval from 29 errors is the error of rank ⌈0.9·(29 + 1)⌉.
        const int HalfWidthRank = 27;
        var halfWidth = (double)series["next"]["upper"] - (double)series["next"]["value"];
        Assert.Equal(errors.Order().ElementAt(HalfWidthRank - 1), halfWidth, 1e-12);

        static bool IsCovered(Dictionary<string, string> row) =>
            row["lower"].Number() <= row["actual"].Number() && row["actual"].Number() <= row["upper"].Number();
    }

    [Fact]
    public async Task The_conclusion_names_the_benchmark_that_was_not_beaten()
    {
        const int ShockRow = 85;
        var beatOnlyTheAutoregression = 0;
        for (var j = 1; j <= Predictors; j++)
        {
            // A shock that reverses misleads an autoregression, and hardly moves the mean.
            var table = Panel(100);
            table[ShockRow][YColumn + j] = "90";
            table[ShockRow + 1][YColumn + j] = "-50";
            _scratch.Save("panel.csv", table);
            var outcome = await _scratch.Run(["forecast", "panel.csv", "--target", $"x{j}", "--compare", "none"]);
            var scores = JsonNode.Parse(File.ReadAllText(_scratch["fasim-results/result.json"]))["series"][0]["scores"];
            var beatsAutoregression = (double)scores["augmented"]["mse"] < (double)scores["ar_bic"]["mse"];
            var beatsMean = (double)scores["augmented"]["mse"] < (double)scores["mean"]["mse"];
            Assert.Equal(!beatsAutoregression, outcome.Output.Contains("the panel adds nothing", StringComparison.Ordinal));
            Assert.Equal(
                beatsAutoregression && !beatsMean, outcome.Output.Contains("the mean did as well", StringComparison.Ordinal));
            beatOnlyTheAutoregression += beatsAutoregression && !beatsMean ? 1 : 0;
        }

        Assert.NotEqual(0, beatOnlyTheAutoregression);
    }

    [Theory]
    [InlineData("combined")]
    [InlineData("augmented")]
    public async Task Changing_all_data_after_an_origin_changes_no_forecast_from_it_and_recomputes_only_the_rest(string method)
    {
        const int MonthsToOrigin = 60;
        const string Origin = "2004-12";
        string[] jobFlags = [.. Flags, "--horizon", "2", "--outliers", "--method", method];
        var table = Panel(80);
        _scratch.Save("panel.csv", table);
        var next = (await _scratch.Json(["forecast", "panel.csv", .. jobFlags, "--to", Origin]))["series"][0]["next"];
        foreach (var cells in table.Skip(1 + MonthsToOrigin))
        {
            for (var j = YColumn; j < cells.Length; j++)
            {
                cells[j] = j == X4Column ? "" : $"{(1000 * cells[j].Number()) + j}";
            }
        }

        _scratch.Save("panel.csv", table);

        using var elsewhere = new Scratch();
        var fresh = await elsewhere.Json(["forecast", _scratch["panel.csv"], .. jobFlags, "--threads", "1"]);
        var row = elsewhere.ReadRows("fasim-results/predictions.csv").Single(row => row["origin"] == Origin);
        Assert.Equal("2005-02", row["date"]);
        Assert.Equal((double)next["value"], row["prediction"].Number());
        Assert.Equal((double)next["lower"], row["lower"].Number());

        var updated = await _scratch.Json(["forecast", "panel.csv", .. jobFlags]);
        Assert.Equal(fresh.ToJsonString(), updated.ToJsonString());
        var counts = _scratch.ReadJson("fasim-results/run.json")["windows"];
        Assert.Equal((28, 20), ((int)counts["reused"], (int)counts["computed"]));
    }

    [Fact]
    public async Task A_long_table_gives_what_its_panels_give_and_a_missing_last_target_gets_a_nowcast()
    {
        var first = Panel(40);
        var second = Panel(45, skip: 50);
        second[^1][YColumn] = second[^1][X3Column] = "";
        _scratch.Save("a.csv", first);
        _scratch.Save("b.csv", second);
        _scratch.Save("long.txt", [["id", .. first[0]], .. RowsWithId("a.csv", first), .. RowsWithId("b.csv", second)]);
        var apart = (await _scratch.Json(["forecast", "*.csv", .. Flags, "--horizon", "0"]))["series"];
        var stacked = await _scratch.Json(["forecast", "long.txt", "--panel-column", "id", .. Flags, "--horizon", "0"]);
        Assert.Equal(apart.ToJsonString(), stacked["series"].ToJsonString());
        Assert.Null(apart[0]["next"]);
        var nowcast = apart[1]["next"];
        Assert.Equal(("fasim", "2003-09"), ((string)nowcast["method"], (string)nowcast["date"]));
        Assert.Equal(14, (int)apart[1]["windows"]);

        static IEnumerable<string[]> RowsWithId(string id, List<string[]> panel) =>
            panel.Skip(1).Select(cells => (string[])[id, .. cells]);
    }

    [Fact]
    public async Task A_FRED_target_gets_its_scale_and_its_next_level_through_every_step()
    {
        const string LogDifference = "5";
        const string NoTransform = "1";
        var table = Panel(50);
        table.Insert(1, ["Transform:", LogDifference, .. Enumerable.Repeat(NoTransform, Predictors)]);
        _scratch.Save("fred.csv", table);
        var series = (await _scratch.Json(["forecast", "fred.csv", .. Flags]))["series"][0];
        var both = (await _scratch.Json(["forecast", "fred.csv", .. Flags, "--target", "x1", "--horizon", "2"]))["series"];
        var oneAhead = series["next"];
        var twoAhead = both[0]["next"];
        var untransformed = both[1]["next"];
        var last = table[^1][YColumn].Number();
        Assert.Equal("first difference of the logarithm", (string)series["scale"]);
        Assert.Equal(last * Math.Exp((double)oneAhead["upper"]), (double)oneAhead["level_upper"], 1e-9);
        Assert.Equal(last * Math.Exp((double)oneAhead["value"] + (double)twoAhead["value"]), (double)twoAhead["level"], 1e-9);
        Assert.Null(twoAhead["level_upper"]);
        Assert.Equal((double)untransformed["upper"], (double)untransformed["level_upper"]);
    }

    [Fact]
    public async Task Every_target_is_scored_against_both_the_polluted_and_the_clean_series()
    {
        _scratch.Save("panel.csv", Panel(50));
        string[] command = ["forecast", "panel.csv", "--all-targets", "--window", "30", "--pollute", "0.2", "--method", "mean"];
        var series = (await _scratch.Json(command))["series"].AsArray();
        var rows = _scratch.ReadRows("fasim-results/predictions.csv").Where(row => row["target"] == "y").ToList();
        var largest = Panel(50).Skip(1).Max(cells => cells[YColumn].Number());
        Assert.Equal(12, series.Count);
        var relativeShifts = rows.Select(row => Math.Round((row["actual"].Number() - row["clean"].Number()) / largest, 9));
        Assert.Equal([0, 10], relativeShifts.Distinct().Order());
        var cleanMse = rows.Average(row => Math.Pow(row["clean"].Number() - row["mean"].Number(), 2));
        Assert.Equal(cleanMse, (double)series[0]["clean_scores"]["mean"]["mse"], 1e-6);
    }

    [Fact]
    public async Task The_default_is_judged_against_the_benchmark_and_does_not_depend_on_what_it_is_compared_with()
    {
        _scratch.Save("panel.csv", Panel(60));
        var all = await _scratch.Json("forecast", "panel.csv", "--target", "y");
        var few = await _scratch.Json("forecast", "panel.csv", "--target", "y", "--compare", "ar");
        var scores = few["series"][0]["scores"];
        Assert.Equal(["mean", "ar", "augmented", "ar_bic"], scores.AsObject().Select(score => score.Key));
        Assert.All(
            scores.AsObject(),
            score => Assert.Equal((double)all["series"][0]["scores"][score.Key]["mse"], (double)score.Value["mse"]));
        var ratio = (double)scores["augmented"]["mse"] / (double)scores["ar_bic"]["mse"];
        Assert.Equal(ratio, (double)scores["augmented"]["benchmark_ratio"], 1e-12);
        Assert.Contains($"augmented method was {ratio:F2} times that of an autoregression", (string)few["conclusion"]);
        Assert.Contains("windows start at 39 rows", Results.Warning(few, "short-window"));
        Assert.Equal("combined", (string)(await _scratch.Json(["forecast", "panel.csv", .. Flags, "--factors", "1"]))["method"]);
    }

    [Fact]
    public async Task A_discontinued_target_and_a_dominated_backtest_are_named()
    {
        const int Spike = 100;
        var table = Panel(130);
        table[Spike][YColumn] = "1e6";
        table.TakeLast(14).ToList().ForEach(cells => cells[YColumn] = "");
        _scratch.Save("panel.csv", table);
        var result = await _scratch.Json(["forecast", "panel.csv", .. Flags, "--compare", "none"]);
        Assert.Contains("no value after 2009-08", Results.Warning(result, "discontinued"));
        Assert.Matches("1 of the 85 periods.*: 2008-", Results.Warning(result, "dominated-backtest"));
        Assert.True(result["series"][0]["next"] is { } next && next["value"] is not null && next["lower"] is null);
    }

    [Fact]
    public async Task Years_and_months_order_the_rows()
    {
        var table = Panel(50);
        _scratch.Save("dated.csv", table);
        var rows = table.Skip(1).Reverse().Select(cells => (string[])[.. cells[DateCell].Split('-')[..2], .. cells[YColumn..]]);
        _scratch.Save("split.csv", [["Year", "Month", .. table[0][YColumn..]], .. rows]);
        var series = (await _scratch.Json(["forecast", "dated.csv", "split.csv", .. Flags]))["series"];
        Assert.Equal(series[0]["next"].ToJsonString(), series[1]["next"].ToJsonString());
    }

    [Theory]
    [InlineData("ragged-edge.csv", "--target jobs --window 48 --horizon 0", "2018-04", 1922, 1942)]
    [InlineData("quarterly-target.csv", "--target gdp --window 24", "2020-03", -3, 3)]
    [InlineData("newest-first.csv", "--target y --window 24", "2020-01", 69, 71)]
    public async Task An_awkward_table_gets_a_sane_forecast_for_the_right_date(
        string file,
        string flags,
        string date,
        double least,
        double most)
    {
        var result = await _scratch.Json(["forecast", TestData.External("../cases/" + file), .. flags.Split(' ')]);
        Assert.Equal(date, (string)result["series"][0]["next"]["date"]);
        Assert.InRange((double)result["series"][0]["next"]["value"], least, most);
    }

    [Fact]
    public async Task A_long_table_is_never_one_series() =>
        (await _scratch.Run(["forecast", TestData.External("../cases/long-table.csv"), .. Flags]))
        .Refused(_scratch, "--panel-column");

    [Theory]
    [InlineData("panel-1992-2007.csv")]
    [InlineData("panel-2010-2020.csv")]
    public void With_GS5_polluted_the_default_link_has_under_a_fifth_of_FARMs_error(string file)
    {
        var table = TableReader.Read(TableFinder.Open(TestData.External("fred/" + file)), new() { Exclude = ["GS1,GS10"] });
        var scores = Enumerable.Range(1, 10).SelectMany(CleanScores).ToList();
        Assert.InRange(TotalMse(FactorFits.Fasim) / TotalMse(FactorFits.Farm), 0, 0.2);

        double TotalMse(Forecaster method) => scores.Where(each => each.Method == method).Sum(each => each.Accuracy.Mse);

        (Forecaster Method, Accuracy Accuracy)[] CleanScores(int seed)
        {
            var options = new ForecastOptions(
                Targets: ["GS5"],
                PanelColumn: null,
                Window: 90,
                Horizon: 0,
                Next: "fasim",
                Level: 0.9,
                Pollute: 0.1,
                Data: new(),
                Method: new() { Seed = seed });
            var target = new PanelTarget(new DatedPanel(file, table), table.IndexOf("GS5"), options);
            var shared = new SharedWindows();
            var forecasts = target.Steps().ToDictionary(each => each.Step, each => WindowForecast.Of(
                ForecastWindow.Of(each.Series, each.Step, shared), each.Methods, target.Method, shared, default));
            return SeriesResult.Of(target, forecasts, update: null, options, default)
                .First.Backtest.Accuracies(options, clean: true);
        }
    }
}
