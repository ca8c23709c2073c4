using System.Text.Json.Nodes;
using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>One wide analysis on three silos must give the bytes of a run without a cluster, whatever dies on the way.</summary>
public abstract class FaultTests(SharedCluster cluster) : IAsyncLifetime
{
    private const int FewestScoreShards = 3, MostScoreShards = 12, MostAttempts = 4;

    private protected string[] Command { get; private set; }

    private protected Lab Lab => cluster.Lab;

    private IEnumerable<string> Coordinators =>
        Lab.Silos.Where(silo => Lab.Events(silo.Value, "JobStarted").Any()).Select(silo => silo.Key);

    public async ValueTask InitializeAsync() => Command = await cluster.PrepareAsync();

    public ValueTask DisposeAsync()
    {
        Lab?.ShowLogs();
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Each_silo_does_part_of_the_bootstrap_and_of_the_scores()
    {
        await Lab.StatusAsync(status => status.ExitCode == 0);
        (await Lab.RunAsync(Command)).Succeeded();
        var run = AssertSameResult(Lab.Stored());

        Assert.Equal(Lab.Silos.Keys.Order(), SilosOf(Stage(run, "bootstrap")).Order());
        Assert.Equal(Lab.Silos.Keys.Order(), SilosOf(Stage(run, "scores")).Order());
        await Child.UntilAsync(() => !Lab.OpenStore().List($"shards/{Lab.Stored()[0].Job}").Any());
    }

    [Fact]
    public virtual async Task A_workers_silo_is_killed()
    {
        var (client, finished) = await MidwayAsync();
        Lab.Silos.First(silo => !Coordinators.Contains(silo.Key)).Value.Kill();

        (await client.EndAsync()).Succeeded();
        AssertSameResult(finished);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task The_coordinators_silo_is_killed_while_no_client_watches()
    {
        var (client, finished) = await MidwayAsync("--detach");
        Lab.Silos[Coordinators.Single()].Kill();
        var id = (await client.EndAsync()).Succeeded().Output.Trim();
        await Child.UntilAsync(() => Lab.AnySiloLogged("JobEnded"));

        (await Lab.RunAsync("jobs", "wait", id)).Succeeded();
        AssertSameResult(finished);
        Assert.True(Coordinators.Count() > 1);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task All_silos_are_killed_and_new_ones_started()
    {
        var (client, finished) = await MidwayAsync();
        var killed = Lab.Silos.Keys.ToList();
        killed.ForEach(name => Lab.Silos[name].Kill());
        await Lab.StartSilosAsync(2);

        (await client.EndAsync()).Succeeded();
        Assert.NotEmpty(SilosOf(AssertSameResult(finished)).Except(killed));
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task The_client_is_killed_and_the_same_command_finds_the_job()
    {
        var (client, _) = await MidwayAsync();
        client.Kill();
        Assert.False(File.Exists(Lab.Files["out/result.json"]));

        (await Lab.RunAsync(Command)).Succeeded();
        AssertSameResult(Lab.Stored());
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task Storage_is_paused_for_twenty_seconds()
    {
        var (client, finished) = await MidwayAsync();
        cluster.Server.Signal("STOP");
        await Task.Delay(TimeSpan.FromSeconds(20));
        var waited = !client.HasExited;
        cluster.Server.Signal("CONT");

        (await client.EndAsync()).Succeeded();
        AssertSameResult(finished);
        Assert.True(waited);
        Assert.DoesNotContain(Lab.Silos.Values, silo => silo.HasExited);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task The_coordinators_silo_drains_on_sigterm_and_a_damaged_output_is_computed_again()
    {
        var (client, finished) = await MidwayAsync();
        var damaged = finished.First(shard => shard.Stage == "bootstrap");
        var store = Lab.OpenStore();
        var key = $"shards/{damaged.Job}/bootstrap/{damaged.Shard}";
        store.Write(key, store.TryRead(key)[..40]);
        var leaving = Lab.Silos[Coordinators.Single()];
        leaving.Signal("TERM");

        (await leaving.EndAsync()).Succeeded();
        (await client.EndAsync()).Succeeded();
        AssertSameResult(Lab.Stored(leaving).Where(shard => shard != damaged));
        Assert.Equal(2, Lab.Stored().Count(shard => shard == damaged));
    }

    private protected static JsonNode Stage(JsonNode run, string name) =>
        run["stages"].AsArray().Single(stage => (string)stage["name"] == name);

    private protected static IEnumerable<string> SilosOf(JsonNode runOrStage) =>
        runOrStage["shards_by_silo"].AsObject().Select(silo => silo.Key);

    private protected JsonNode ReadRun() => JsonNode.Parse(File.ReadAllText(Lab.Files["out/run.json"]));

    /// <summary>Starts the command and waits until the scores are under way. Also returns the shards finished by then.</summary>
    /// <remarks>If this process was held up until little work was left for a fault to strike, it starts a new job.</remarks>
    private protected async Task<(Child Client, List<StoredShard> Finished)> MidwayAsync(params string[] flags)
    {
        for (var attempt = 1; ; attempt++)
        {
            var client = Lab.Start([.. Command, .. flags]);
            await Child.UntilAsync(() => ScoreShards() >= FewestScoreShards);
            if (ScoreShards() <= MostScoreShards)
            {
                return (client, Lab.Stored());
            }

            Assert.InRange(attempt, 1, MostAttempts - 1);
            (await client.EndAsync()).Succeeded();
            await Child.UntilAsync(() => Lab.AnySiloLogged("JobEnded"));
            Command = await cluster.PrepareAsync();
        }

        int ScoreShards() => Lab.Stored().Count(shard => shard.Stage == "scores");
    }

    /// <summary>Also asserts that no log or result shows the key or password. Returns run.json.</summary>
    private protected JsonNode AssertSameResult(IEnumerable<StoredShard> computedOnce)
    {
        Assert.Equal(cluster.Expected, File.ReadAllBytes(Lab.Files["out/result.json"]));
        var stored = Lab.Stored();
        Assert.All(computedOnce, shard => Assert.Single(stored, shard));

        var logs = Lab.Silos.Values.SelectMany(silo => silo.Errors);
        var results = Directory.GetFiles(Lab.Files["out"]).Select(File.ReadAllText);
        var unescaped = logs.Concat(results).Select(text => text.Replace(@"\u002B", "+", StringComparison.Ordinal));
        Assert.DoesNotContain(unescaped, text => text.Contains(cluster.Secret, StringComparison.Ordinal));
        return ReadRun();
    }
}
