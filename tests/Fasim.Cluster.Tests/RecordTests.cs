using System.Globalization;
using System.Text.Json.Nodes;
using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>A schedule's record of its live forecasts.</summary>
public sealed class RecordTests : IDisposable
{
    private const int Months = 80;
    private static readonly string[] Permissions = ["--allow-read", "in", "--allow-write", "out"];
    private static readonly string[] Forecast = ["--target", "y", "--compare", "none", "--horizon", "1..2"];
    private static readonly string[] Add = ["schedule", "add", "desk", "--cron", "0 6 29 2 *"];

    private readonly Lab _lab = new(storage: null);

    public RecordTests()
    {
        Directory.CreateDirectory(_lab.Files["out"]);
        Release(0);
    }

    public void Dispose() => _lab.Dispose();

    [Fact]
    public async Task Three_releases_and_a_killed_silo_leave_each_forecast_once_with_its_outcomes()
    {
        await _lab.StartSilosAsync(1, Permissions);
        (await _lab.RunAsync([.. Add, "--when-changed", "--keep", "2", "--", "in/us.csv", .. Forecast, "--out", "out"]))
            .Succeeded();
        var expected = new List<JsonNode>();
        for (var release = 0; release <= 3; release++)
        {
            Release(release);
            var alone = JsonNode.Parse(await _lab.LocalOutputAsync(["forecast", "in/us.csv", .. Forecast, "--json"]));
            expected.AddRange(alone["series"][0]["path"].AsArray().Select(step => step["next"]));
            if (release == 2)
            {
                (await _lab.RunAsync("schedule", "run", "desk", "--detach")).Succeeded();
                _lab.Silos["silo-1"].Kill();
                await _lab.StartSilosAsync(1, Permissions);
            }

            (await _lab.RunAsync("schedule", "run", "desk")).Succeeded();
        }

        Assert.Contains("skipped", await _lab.OutputAsync("schedule", "run", "desk"));
        var rows = Record();
        Assert.Equal(
            expected.Select(
                next => ((string)next["date"], (double)next["value"], (double)next["upper"], (double)next["benchmark_value"])),
            rows.Select(row => (row["date"], Number(row["value"]), Number(row["upper"]), Number(row["benchmark"]))));
        int[] months = [0, 1, 1, 2, 2, 3, 3, 4];
        Assert.Equal(months.Select(month => month < 3 ? Y(Months + month, month + 1) : double.NaN),
            rows.Select(row => Number(row["first_release"])));
        Assert.Equal(
            months.Select(month => month < 3 ? Y(Months + month, 3) : double.NaN), rows.Select(row => Number(row["latest"])));
        Assert.Equal(4, rows.DistinctBy(row => row["data"]).Count());
        Assert.Equal(2 + 1, Directory.GetDirectories(_lab.Files["out"]).Length);
        Assert.Equal(2, (await _lab.JsonAsync("jobs", "list")).AsArray().Count);

        var history = await _lab.JsonAsync("schedule", "history", "desk");
        var score = history["series"][0];
        Assert.Equal((4, 5), (history["firings"].AsArray().Count, (int)score["scored"]));
        Assert.Equal(Loss("value") / Loss("benchmark"), (double)score["benchmark_ratio"], 1e-12);
        Assert.Equal(
            Loss("value") / rows.Take(5).Sum(row => Number(row["backtest_mse"])), (double)score["backtest_ratio"], 1e-12);

        double Loss(string column) => rows.Take(5).Sum(row => Math.Pow(Number(row["first_release"]) - Number(row[column]), 2));
    }

    [Fact]
    public async Task A_record_starts_from_old_folders_and_nothing_that_was_edited_is_lost()
    {
        string[] old = ["out/2026-01-01T060000+0100", "out/2026-02-01T060000+0100"];
        foreach (var (release, folder) in old.Index())
        {
            Release(release);
            (await _lab.RunLocallyAsync(["forecast", "in/us.csv", .. Forecast, "--out", folder])).Succeeded();
        }

        await _lab.StartSilosAsync(1, Permissions);
        (await _lab.RunAsync([.. Add, "--", "in/us.csv", .. Forecast, "--out", "out"])).Succeeded();
        Assert.Contains("2026-02-01T06:00:00+01:00", await _lab.OutputAsync("schedule", "history", "desk"));
        Assert.Equal(Y(Months, 1), Number(Record()[0]["first_release"]));

        _lab.Files.Write($"{old[0]}/next.csv", "notes");
        _lab.Files.Write("out/record.csv", "notes");
        (await _lab.RunAsync("schedule", "update", "desk", "--keep", "1")).Succeeded();
        Assert.Contains("paused", await _lab.OutputAsync("schedule", "pause", "desk"));
        Assert.Contains("record.csv was not written by fasim", (await _lab.RunAsync("schedule", "run", "desk")).Error);
        Assert.Equal(["next.csv"], Directory.GetFiles(_lab.Files[old[0]]).Select(Path.GetFileName));
        Assert.False(Directory.Exists(_lab.Files[old[1]]));
        Assert.Equal("notes", File.ReadAllText(_lab.Files["out/record.csv"]));

        File.Delete(_lab.Files["out/record.csv"]);
        (await _lab.RunAsync("schedule", "update", "desk", "--", "in/us.csv", "--target", "missing")).Succeeded();
        Assert.Equal(2, (await _lab.RunAsync("schedule", "run", "desk")).ExitCode);
        var firings = (await _lab.JsonAsync("schedule", "history", "desk"))["firings"].AsArray();
        Assert.Equal(["done", "done", "done", "bad-input"], firings.Select(firing => (string)firing["state"]));
        Assert.Equal(6, Record().Count);
    }

    [Fact]
    public async Task A_record_among_the_inputs_is_no_panel()
    {
        await _lab.StartSilosAsync(1, "--allow-read", "in", "--allow-write", "in");
        (await _lab.RunAsync([.. Add, "--when-changed", "--", "in", .. Forecast, "--out", "in"])).Succeeded();
        (await _lab.RunAsync("schedule", "run", "desk")).Succeeded();
        Assert.Contains("skipped", await _lab.OutputAsync("schedule", "run", "desk"));
    }

    [Fact]
    public async Task The_vintages_of_GDP_replay_into_one_record_however_often()
    {
        var vintages = Path.GetDirectoryName(TestData.External("vintages/2016-10-27.xls"));
        await _lab.StartSilosAsync(1, [.. Permissions, "--allow-read", vintages]);
        string[] forecast = ["in/us.csv", "--target", "GDPC1", "--measure", "annualised", "--compare", "none", "--out", "out"];
        (await _lab.RunAsync([.. Add, "--", .. forecast])).Succeeded();
        (await _lab.RunAsync("schedule", "replay", "desk", Path.Combine(vintages, "2016-12*"))).Succeeded();
        (await _lab.RunAsync("schedule", "replay", "desk", vintages)).Succeeded();

        // The Bureau of Economic Analysis first published 2.9% and 1.9%, and revised the former to 3.5%.
        var rows = Record();
        Assert.Equal(7, rows.DistinctBy(row => row["made"]).Count());
        Assert.All(rows, row => Assert.Equal(("us.csv", "true"), (row["panel"], row["replayed"])));
        Assert.Equal([(2.9, 3.5)], Outcomes("2016-09"));
        Assert.Equal(Enumerable.Repeat((1.9, 1.9), 6), Outcomes("2016-12"));
        Assert.False(Directory.Exists(_lab.Files["out/latest"]));
        Assert.Contains("has no date", (await _lab.RunAsync("schedule", "replay", "desk", "in")).Error);

        IEnumerable<(double, double)> Outcomes(string date) => rows.Where(row => row["date"] == date)
            .Select(row => (Math.Round(Number(row["first_release"]), 1), Math.Round(Number(row["latest"]), 1)));
    }

    /// <summary>Each release adds a month, and revises the months that earlier releases added.</summary>
    private static double Y(int month, int release) => Math.Sin(month * month) + (month >= Months ? 0.1 * release : 0);

    private static double Number(string cell) => cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture);

    private void Release(int release)
    {
        var rows = Enumerable.Range(0, Months + release)
            .Select(month =>
                $"{new DateTime(2000, 1, 1).AddMonths(month):yyyy-MM},{Y(month, release)},{Math.Cos(3 * month * month)}");
        _lab.Files.Write("in/us.csv", string.Join('\n', rows.Prepend("date,y,x")));
    }

    private List<Dictionary<string, string>> Record()
    {
        var lines = File.ReadAllLines(_lab.Files["out/record.csv"]).Select(line => line.Split(',')).ToList();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }
}
