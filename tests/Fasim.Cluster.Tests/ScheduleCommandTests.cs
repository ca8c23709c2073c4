using System.Text.Json.Nodes;
using Fasim.Cluster.Tests.Support;
using Fasim.IO.Locations;

namespace Fasim.Cluster.Tests;

public sealed class ScheduleCommandTests(Azurite azurite)
{
    private static readonly string[] Forecast = ["--target", "y", "--window", "60"];

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_reminder_fires_on_blobs_and_the_firing_outlasts_a_kill_of_every_silo()
    {
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        var input = $"az://{lab.Name}/in";
        var output = $"az://{lab.Name}/out";
        var starting = lab.StartSilosAsync(1);
        (await lab.RunLocallyAsync("generate", $"{input}/a.csv", "--n", "500", "--p", "100")).Succeeded();
        var expected = await lab.LocalOutputAsync(["forecast", input, .. Forecast, "--json"]);
        await starting;

        // The expression names one second of the year, so no second firing can fall within the test.
        // If that second has passed, it is set again.
        for (var wait = 4; ; wait *= 2)
        {
            var due = DateTime.UtcNow.AddSeconds(wait);
            var cron = $"{due:s m H d M} *";
            string[] add = ["schedule", "add", "desk", "--cron", cron, "--"];
            var added = await lab.RunAsync([.. add, input, .. Forecast, "--out", output]);
            if (added.Succeeded().Output.Contains($"{due:yyyy-MM-dd}", StringComparison.Ordinal))
            {
                break;
            }

            (await lab.RunAsync("schedule", "remove", "desk")).Succeeded();
        }

        await Child.UntilAsync(() => lab.Stored().Any(shard => shard.Stage == "windows"));
        lab.Silos["silo-1"].Kill();
        var finished = lab.Stored();
        Assert.Empty(lab.Events(lab.Silos["silo-1"], "FiringEnded"));
        await lab.StartSilosAsync(1);
        await Child.UntilAsync(() => lab.Events(lab.Silos["silo-2"], "FiringEnded").Any());

        var last = Assert.Single((await lab.JsonAsync("schedule", "list")).AsArray())["last"];
        var results = Location.Parse(output).AsFolder(lab.Address.Storage);
        var written = results.List("").Where(file => file.Key.EndsWith("/result.json", StringComparison.Ordinal)).ToList();
        Assert.Equal((1, "done"), ((int)last["number"], (string)last["state"]));
        string[] datedAndLatest = [$"{last["folder"]}/result.json", $"{output}/latest/result.json"];
        Assert.Equal(datedAndLatest, written.Select(file => $"{output}/{file.Key}"));
        Assert.All(written, file => Assert.Equal(expected, System.Text.Encoding.UTF8.GetString(results.TryRead(file.Key))));
        Assert.Empty(lab.Stored(lab.Silos["silo-2"]).Intersect(finished));
    }

    [Fact]
    public async Task On_a_single_silo_a_schedule_survives_a_kill_and_reuses_unchanged_windows()
    {
        using var lab = new Lab(storage: null);
        (await lab.RunLocallyAsync("generate", "whole.csv", "--n", "141", "--p", "10")).Succeeded();
        var rows = File.ReadAllLines(lab.Files["whole.csv"]);
        lab.Files.Write("panels/a.csv", string.Join('\n', rows[..^1]));
        Directory.CreateDirectory(lab.Files["out"]);
        string[] permissions = ["--allow-read", "panels", "--allow-write", "out"];
        string[] add = ["schedule", "add", "desk", "--cron", "0 6 29 2 *", "--time-zone", "Asia/Tokyo", "--"];
        await lab.StartSilosAsync(1, permissions);

        var forbidden = await lab.RunAsync([.. add, "whole.csv", .. Forecast, "--out", "out"]);
        Assert.Contains("--allow-read", forbidden.Error, StringComparison.Ordinal);
        var misspelt = await lab.RunAsync([.. add, "panels", .. Forecast, "--horizn", "2"]);
        Assert.Contains("Did you mean \"--horizon\"?", misspelt.Error, StringComparison.Ordinal);
        var added = await lab.OutputAsync([.. add, "panels", .. Forecast, "--out", "out"]);
        Assert.Contains("-02-29 06:00:00 +09:00", added, StringComparison.Ordinal);
        (await lab.RunAsync("schedule", "run", "desk")).Succeeded();
        var first = Windows(lab);

        lab.Silos["silo-1"].Kill();
        lab.Files.Write("panels/a.csv", string.Join('\n', rows));
        lab.Files.Write("panels/b.csv", "no,target\n1,2\n");
        await lab.StartSilosAsync(1, permissions);
        Assert.Equal(3, (await lab.RunAsync("schedule", "run", "desk")).ExitCode);
        var second = Windows(lab);

        Assert.Equal((0, first.Computed + 1), (first.Reused, second.Computed + second.Reused));
        Assert.InRange(second.Computed, 1, 2);
        Assert.Equal(3, Directory.GetDirectories(lab.Files["out"]).Length);
        Assert.Matches("desk .*Asia/Tokyo .* partly-failed", await lab.OutputAsync("schedule", "list"));
        (await lab.RunAsync("schedule", "remove", "desk")).Succeeded();
        Assert.Equal(2, (await lab.RunAsync("schedule", "run", "desk")).ExitCode);
    }

    private static (int Computed, int Reused) Windows(Lab lab)
    {
        var windows = JsonNode.Parse(File.ReadAllText(lab.Files["out/latest/run.json"]))["windows"];
        return ((int)windows["computed"], (int)windows["reused"]);
    }
}
