using Fasim.Client.Running;
using Fasim.Cluster.Tests.Support;
using Fasim.Core;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Tables;
using Fasim.Jobs.Analysis;
using Fasim.Jobs.Catalog;
using Fasim.Silo.Embedded;

namespace Fasim.Cluster.Tests;

public sealed class ManyJobTests(Azurite azurite)
{
    [Theory]
    [InlineData("redis")]
    [InlineData("azure", Traits = [Duration.Name, Duration.Long])]
    public async Task Twenty_jobs_finish_beside_a_huge_one_whose_cancellation_frees_its_cores(string kind)
    {
        using var redis = new Redis();
        using var lab = kind == "redis" ? await redis.NewLabAsync() : new Lab(await azurite.ConnectionStringAsync());
        await lab.StartSilosAsync(2);
        (await lab.RunLocallyAsync("generate", "small.csv", "--n", "60", "--p", "40")).Succeeded();
        (await lab.RunLocallyAsync("generate", "wide.parquet", "--n", "200", "--p", "8000")).Succeeded();
        string[] hugeAnalysis = ["analyze", "wide.parquet", "--target", "y", "--bootstrap", "1000000"];
        var huge = (await lab.OutputAsync([.. hugeAnalysis, "--detach"])).Trim();
        int StoredOfHuge(Child silo) => lab.Stored(silo).Count(shard => shard.Job == huge);
        await Child.UntilAsync(() => lab.Silos.Values.All(silo => StoredOfHuge(silo) > 0));

        await using var cluster = await ClusterConnection.OpenAsync(lab.Address, Child.Deadline);
        var requests = Enumerable.Range(1, 20).Select(seed => Request(lab.Files["small.csv"], seed)).ToList();
        var results = await Task.WhenAll(requests.Select(async request =>
        {
            var job = await request.SubmitAsync(cluster, Child.Deadline);
            return await ResultAsync(cluster.Jobs, job);
        }));
        Assert.Equal(JobPhase.Running, (await cluster.Jobs.GetAsync(huge, Child.Deadline)).Phase);
        Assert.Equal(2, cluster.Store.Objects.List(JobStore.InputsFolder).Count());

        Assert.Contains("is cancelled", await lab.OutputAsync("jobs", "cancel", huge), StringComparison.Ordinal);
        Assert.Equal(1, (await lab.RunAsync("jobs", "wait", huge)).ExitCode);
        var storedAtCancellation = lab.Silos.Values.Sum(StoredOfHuge);

        // Each silo has one thread, so one that takes part in the next job has let go of the huge one.
        var next = await lab.JsonAsync("test", "wide.parquet", "--target", "y", "--detach");
        var after = await cluster.Jobs.WaitAsync((string)next["id"], null, Child.Deadline);
        Assert.Equal(2, after.Stages.Single(stage => stage.Name == "bootstrap").Silos.Count);

        await using var embedded = new EmbeddedSilo(lab.Files["alone"], 2, BuiltInJobs.Catalog, lab.Address.Storage);
        foreach (var (request, result) in requests.Zip(results))
        {
            var spec = await request.ToSpecAsync(embedded.Store, ProgramVersion.Build, Child.Deadline);
            var job = await embedded.SubmitAsync(spec, Child.Deadline);
            Assert.Equal(await ResultAsync(await embedded.ClientAsync(Child.Deadline), job), result);
        }

        Assert.Equal(20, results.Select(Convert.ToBase64String).Distinct().Count());
        Assert.Equal(storedAtCancellation, lab.Silos.Values.Sum(StoredOfHuge));
    }

    [Fact]
    public async Task Many_tables_are_shared_out_over_two_silos()
    {
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        var starting = lab.StartSilosAsync(2);
        (await lab.RunLocallyAsync("generate", "whole.csv", "--n", "120", "--p", "40")).Succeeded();
        var rows = File.ReadAllLines(lab.Files["whole.csv"]);
        for (var table = 0; table < 24; table++)
        {
            lab.Files.Write($"in/{table}.csv", string.Join('\n', rows[..^table]));
        }

        string[] command = ["analyze", "in", "--target", "y", "--json"];
        var expected = await lab.LocalOutputAsync(command);
        await starting;
        Assert.Equal(expected, await lab.OutputAsync(command));
        Assert.All(lab.Silos.Values, silo => Assert.Contains(lab.Stored(silo), shard => shard.Stage == "tables"));
    }

    private static JobRequest Request(string table, int seed)
    {
        var options = new AnalysisJob("y", new ReadOptions(), new AnalysisOptions { Seed = seed });
        return new(AnalysisKind.Analyze.Name, options.ToJson(), JobInput.Table(table));
    }

    private static async Task<byte[]> ResultAsync(JobClient client, JobStatus job) =>
        await client.Results.ReadAsync(await client.WaitAsync(job.Id, null, Child.Deadline), "result.json", Child.Deadline);
}
