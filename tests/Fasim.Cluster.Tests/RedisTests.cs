using System.Text.Json.Nodes;
using Fasim.Cluster.Tests.Support;
using Fasim.IO.Storage;

namespace Fasim.Cluster.Tests;

public sealed class RedisTests(S3Server s3) : IDisposable
{
    private readonly Redis _redis = new();

    public void Dispose() => _redis.Dispose();

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task When_Redis_loses_everything_the_silo_ends_and_a_new_cluster_reuses_the_stored_shards()
    {
        using var lab = await _redis.NewLabAsync(isDurable: false);
        string[] command = ["simulate", "--preset", "stress", "--replications", "3", "--json"];
        await lab.StartSilosAsync(1);
        var first = lab.Silos["silo-1"];
        Assert.Contains("appendonly", (string)Assert.Single(lab.Events(first, "NotDurable"))["message"]);
        var client = lab.Start(command);
        await Child.UntilAsync(() => lab.Stored().Count >= 3);
        first.Signal("STOP");
        await _redis.RestartAsync(isDurable: false);
        first.Signal("CONT");

        Assert.Equal(1, (await first.EndAsync()).ExitCode);
        Assert.Contains("has lost the cluster's state", (string)lab.Events(first, "Died").Single()["message"]);
        var finished = lab.Stored();
        await lab.StartSilosAsync(1);
        Assert.Equal((await lab.LocalOutputAsync(command)).Trim(), (await client.EndAsync()).Succeeded().Output.Trim());
        Assert.Empty(lab.Stored(lab.Silos["silo-2"]).Intersect(finished));
    }

    [Fact]
    public async Task A_cluster_on_S3_reads_writes_and_schedules_there()
    {
        using var lab = await _redis.NewLabAsync();
        (await s3.VariablesAsync()).ToList().ForEach(variable => lab.Variables.Add(variable.Key, variable.Value));
        var place = $"s3://{S3Server.Bucket}/{lab.Name}";
        lab.Variables[StorageSettings.StoreVariable] = $"{place}/store";
        var starting = lab.StartSilosAsync(1);
        await lab.LocalOutputAsync("generate", $"{place}/in/a.parquet", "--n", "70", "--p", "10");
        string[] forecast = [$"{place}/in", "--target", "y", "--window", "60"];
        var expected = await lab.LocalOutputAsync(["forecast", .. forecast, "--json", "--out", $"{place}/local"]);
        await starting;

        await lab.OutputAsync(["schedule", "add", "desk", "--cron", "0 6 29 2 *", "--", .. forecast, "--out", $"{place}/out"]);
        await lab.OutputAsync("schedule", "run", "desk");
        var results = IO.Locations.Location.Parse(place).AsFolder(lab.Address.Storage);
        Assert.All(
            ["local/result.json", "out/latest/result.json"],
            key => Assert.Equal(expected, System.Text.Encoding.UTF8.GetString(results.TryRead(key))));
        Assert.Contains("Removed 1 job", await lab.OutputAsync("jobs", "prune", "--older-than", "0s"));
        Assert.Empty(lab.OpenStore().List("results"));
    }

    [Fact]
    public async Task The_status_shows_the_silos_or_the_cause_and_never_the_password()
    {
        using var lab = await _redis.NewLabAsync();
        await lab.StartSilosAsync(1);
        var status = await lab.StatusAsync(status => status.ExitCode == 0, "--json");
        var silo = Assert.Single(JsonNode.Parse(status.Output)["silos"].AsArray());
        Assert.Equal(("silo-1", "active", 1), ((string)silo["name"], (string)silo["status"], (int)silo["cores"]));

        lab.Variables[StorageSettings.MembershipVariable] = _redis.Address.Replace("p%40ss", "wrong", StringComparison.Ordinal);
        Outcome[] refused =
            [await lab.RunAsync("cluster", "status"), await lab.RunAsync("jobs", "list"), await lab.StartSilo().EndAsync()];
        Assert.Equal([1, 2, 2], refused.Select(outcome => outcome.ExitCode));
        Assert.All(refused, outcome => Assert.Contains("access was refused", outcome.Output + outcome.Error));
        Assert.All(refused, outcome => Assert.DoesNotContain(_redis.Password[^8..], outcome.Output + outcome.Error));

        _redis.Process.Kill();
        var away = JsonNode.Parse((await lab.RunAsync("cluster", "status", "--json")).Output);
        Assert.Contains("is not answering", (string)away["membership"]["fault"]);
        Assert.Null(away["store"]["fault"]);
    }

    [Theory]
    [InlineData("maxmemory 1", "", "its memory is full")]
    [InlineData("replicaof 127.0.0.1 1", "", "replica")]
    [InlineData("databases 2", "/5", "no database 5")]
    public async Task A_server_that_takes_no_writes_is_named_with_its_cause(string setting, string database, string words)
    {
        await _redis.RestartAsync(setting: setting);
        var settings = StorageSettings.None
            .With(StorageSettings.MembershipVariable, _redis.Address + database)
            .With(StorageSettings.StoreVariable, "/");
        Assert.Contains(
            words, Assert.ThrowsAny<Exception>(new Silo.Cluster.ClusterAddress("lab", settings).Membership().Check).Message);
    }

    [Theory]
    [InlineData("redis://127.0.0.1:1", "", "needs a store")]
    [InlineData("", "/", "Set FASIM_MEMBERSHIP too")]
    [InlineData("redis://127.0.0.1:1", "store", "full path")]
    [InlineData("redis://:se/cret@127.0.0.1:1", "/", "percent-encoded")]
    public void Settings_that_cannot_work_are_refused(string membership, string store, string words)
    {
        var settings = StorageSettings.None
            .With(StorageSettings.MembershipVariable, membership)
            .With(StorageSettings.StoreVariable, store);
        var message = Assert.Throws<Core.InputException>(new Silo.Cluster.ClusterAddress("lab", settings).Membership).Message;
        Assert.Contains(words, message);
        Assert.DoesNotContain("cret", message);
    }
}
