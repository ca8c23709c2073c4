using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>The faults on Redis with a folder, those of Redis itself, and the jobs that need only one kind of cluster.</summary>
public sealed class RedisFaultTests(RedisCluster cluster) : FaultTests(cluster), IClassFixture<RedisCluster>
{
    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task Redis_is_killed_and_restarted()
    {
        var (client, finished) = await MidwayAsync();
        cluster.Redis.Process.Kill();
        await Task.Delay(TimeSpan.FromSeconds(6));
        await cluster.Redis.RestartAsync();

        (await client.EndAsync()).Succeeded();
        AssertSameResult(finished);
        Assert.DoesNotContain(Lab.Silos.Values, silo => silo.HasExited);
    }

    [Fact]
    public async Task The_papers_procedure_FabTest_a_scan_and_a_check_give_the_embedded_bytes_too()
    {
        await Lab.LocalOutputAsync("generate", "t.parquet", "--n", "80", "--p", "300", "--prevalence", "0.3");
        await Lab.LocalOutputAsync("generate", "scanned.parquet", "--n", "400", "--p", "30000");
        (string Stage, string Command)[] jobs =
        [
            ("backgrounds", "scan scanned.parquet --target y"),
            ("clime", "analyze t.parquet --target y --procedure paper"),
            ("nodewise", "test t.parquet --target y --method fabtest"),
            ("scores", "check t.parquet --target y --replications 50"),
        ];
        foreach (var (stage, command) in jobs)
        {
            string[] words = [.. command.Split(' '), "--json", "--out", "out"];
            var expected = await Lab.LocalOutputAsync(words);
            Assert.Equal(expected, await Lab.OutputAsync(words));
            Assert.InRange(SilosOf(Stage(ReadRun(), stage)).Count(), 2, 3);
        }
    }
}
