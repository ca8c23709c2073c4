using System.Text.Json.Nodes;
using static Fasim.EndToEnd.Tests.Panels;

namespace Fasim.EndToEnd.Tests;

/// <summary>Periods that are not published yet, and why their forecasts move.</summary>
public sealed class NowcastTests : IDisposable
{
    private const string Growth = "--measure growth";
    private static readonly string[] Forecast = ["forecast", "panel.csv", "--target", "y", "--compare", "none", "--window", "40"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(238, 234, 2, Growth, "2019-09 2019-12")]
    [InlineData(239, 237, 2, "--transform log-difference --horizon 0", "2019-12")]
    [InlineData(240, 237, 2, "--transform log-difference", "2019-12")]
    [InlineData(237, 237, 2, Growth, "")]
    [InlineData(239, 239, 0, Growth + " --horizon 0", "")]
    [InlineData(239, 234, 0, Growth + " --horizon 0", "2019-07 2019-10")]
    public async Task Every_quarter_that_has_begun_is_pending(
        int months, int published, int monthInQuarter, string flags, string dates)
    {
        _scratch.Save("panel.csv", Quarterly(months, published, monthInQuarter));
        var series = (await _scratch.Json([.. Forecast, .. flags.Split(' ')]))["series"][0];
        var pending = series["pending"].AsArray();
        Assert.Equal(dates, string.Join(' ', pending.Select(period => (string)period["date"])));
        Assert.All(pending, period => Assert.InRange((double)period["value"], (double)period["lower"], (double)period["upper"]));
        if (flags.EndsWith("--horizon 0", StringComparison.Ordinal))
        {
            var (last, next) = (pending.LastOrDefault(), series["next"]);
            Assert.Equal(((string)last?["date"], (double?)last?["value"]), ((string)next?["date"], (double?)next?["value"]));
        }
    }

    [Fact]
    public async Task A_quarter_whose_months_are_known_is_nearly_known()
    {
        _scratch.Save("panel.csv", Quarterly(238, 234));
        var pending = (await _scratch.Json([.. Forecast, .. Growth.Split(' ')]))["series"][0]["pending"];
        Assert.InRange((double)pending[0]["scores"]["augmented"]["benchmark_ratio"], 0, 0.1);
        Assert.InRange((double)pending[1]["scores"]["augmented"]["benchmark_ratio"], 0.1, 0.5);
    }

    [Theory]
    [InlineData(Growth)]
    [InlineData("--transform log-difference")]
    [InlineData("--transform log-difference --horizon 0")]
    public async Task A_rehearsal_is_the_nowcast_that_the_table_of_its_day_gave(string flags)
    {
        _scratch.Save("panel.csv", Quarterly(238 - 12, 234 - 12));
        (await _scratch.Run([.. Forecast, .. flags.Split(' ')])).Succeeded();
        var then = _scratch.ReadRows("fasim-results/pending.csv");
        using var later = new Scratch();
        later.Save("panel.csv", Quarterly(238, 234));
        (await later.Run([.. Forecast, .. flags.Split(' ')])).Succeeded();
        var rehearsed = later.ReadRows("fasim-results/rehearsals.csv").Where(row => row["origin"] == "2018-10").ToList();
        Assert.Equal(2, then.Count);
        Assert.Equal(then.Select(row => (row["date"], row["value"])), rehearsed.Select(row => (row["date"], row["prediction"])));
        Assert.Equal(then[0]["upper"], rehearsed[0]["upper"]);
    }

    [Theory]
    [InlineData(Growth)]
    [InlineData("--transform log-difference --method combined")]
    public async Task The_parts_of_a_move_lead_from_the_older_forecast_to_the_newer(string flags)
    {
        var older = Quarterly(238, 234);
        _scratch.Save("panel.csv", older);
        _scratch.Save("older.csv", older);
        var before = (await Since(flags))["next"];
        Assert.Equal(0, (double)before["since"]["change"]);

        var newer = Quarterly(239, 237);
        newer[^1][X1Column] = $"{1.03 * newer[^1][X1Column].Number()}";
        newer[^2][X1Column] = $"{1.001 * newer[^2][X1Column].Number()}";
        _scratch.Save("panel.csv", newer);
        var next = (await Since(flags))["next"];
        var move = next["since"];
        var parts = _scratch.ReadRows("fasim-results/news.csv");
        Assert.Equal((double)before["value"], (double)move["previous"]);
        Assert.Equal((double)next["value"], parts.Sum(part => part["contribution"].Number()), 1e-9);
        Assert.Equal(
            ["x1 2019-11", "x2 2019-11", "x3 2019-11", "y 2019-09"],
            move["new_values"].AsArray().Select(each => $"{each["series"]} {each["date"]}").Order());
        var surprise = move["new_values"].AsArray().Single(each => (string)each["series"] == "x1");
        Assert.InRange((double)surprise["contribution"] / (double)move["new_values"][0]["contribution"], 0.5, 1);
        Assert.True((double)surprise["contribution"] > 0);
        Assert.NotEqual(0, (double)move["revisions"]);
    }

    [Fact]
    public async Task A_late_month_is_nowcast_from_a_series_that_leads_it()
    {
        var random = new Random(6);
        var x = Enumerable.Range(0, 201).Select(_ => random.NextDouble()).ToArray();
        _scratch.Save("panel.csv", Table(200, t => [t < 199 ? x[t] + (0.1 * random.NextDouble()) : double.NaN, x[t + 1]]));
        var pending = (await _scratch.Json(Forecast))["series"][0]["pending"][0];
        Assert.InRange((double)pending["scores"]["augmented"]["benchmark_ratio"], 0, 0.1);
    }

    [Theory]
    [InlineData(X1Column, "other-series")]
    [InlineData(YColumn, "not-in-older")]
    public async Task What_the_older_table_lacks_is_named(int column, string code)
    {
        _scratch.Save("panel.csv", Quarterly(239, 237));
        _scratch.Save("older.csv", Quarterly(238, 237).Select(cells => cells.Where((_, at) => at != column).ToArray()));
        Assert.NotNull(Results.Warning(await _scratch.Json([.. Forecast, "--since", "older.csv"]), code));
    }

    [Fact]
    public async Task An_older_table_that_ends_later_is_refused()
    {
        _scratch.Save("panel.csv", Quarterly(200, 198));
        _scratch.Save("older.csv", Quarterly(203, 201));
        (await _scratch.Run([.. Forecast, "--since", "older.csv"])).Refused(_scratch, "must end no later");
    }

    [Theory]
    [InlineData("2016-10-27", "2016-09 2016-12")]
    [InlineData("2016-10-28", "2016-12")]
    [InlineData("2016-11-15", "2016-12")]
    [InlineData("2016-12-14", "2016-12")]
    [InlineData("2016-12-15", "2016-12")]
    [InlineData("2016-12-16", "2016-12")]
    [InlineData("2017-01-27", "2017-03")]
    public async Task Each_vintage_gives_a_sane_nowcast_of_GDP(string day, string dates)
    {
        var file = TestData.External($"vintages/{day}.xls");
        var result = await _scratch.Json("forecast", file, "--target", "GDPC1", "--measure", "annualised", "--compare", "none");
        var pending = result["series"][0]["pending"].AsArray();
        Assert.Equal(dates, string.Join(' ', pending.Select(period => (string)period["date"])));
        Assert.All(pending, period => Assert.InRange((double)period["value"], 1, 4));
    }

    /// <summary>y is the quarterly mean of x1, published for so many of the months. The others are unrelated walks.</summary>
    private static List<string[]> Quarterly(int months, int published, int monthInQuarter = 2)
    {
        var random = new Random(4);
        double[] level = [100, 100, 100];
        var x = Enumerable.Range(0, 243)
            .Select(_ => level = [.. level.Select(each => each * (1 + (0.02 * (random.NextDouble() - 0.4))))]).ToArray();
        return Table(months, t => [t % 3 == monthInQuarter && t < published
            ? x.Skip(t - monthInQuarter).Take(3).Average(row => row[0])
            : double.NaN, .. x[t]]);
    }

    private async Task<JsonNode> Since(string flags) =>
        (await _scratch.Json([.. Forecast, "--since", "older.csv", .. flags.Split(' ')]))["series"][0];
}
