using System.Text.Json;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.Grains.Tests.ColumnMeans;
using Fasim.IO.Locations;
using Fasim.IO.Messages;
using Fasim.IO.Storage;
using Fasim.Jobs;
using Fasim.Jobs.Catalog;

namespace Fasim.Grains.Tests;

/// <summary>A new kind of job is one folder, here ColumnMeans, and one line in the catalog.</summary>
public sealed class NewKindTests : IDisposable
{
    private static readonly JobCatalog Catalog = new(
    [
        .. BuiltInJobs.Catalog.Kinds,
        new JobKind(MeansPlan.Kind, new MeansPlan(), MeansFiles.Summary),
    ]);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task It_runs_on_a_silo_and_its_results_are_published_and_summarized()
    {
        await using var silo = await FolderSilo.StartAsync(_scratch, Catalog);
        var job = await RunAsync(silo, digits: 2);
        var folder = new ResultFolder(Location.Parse(_scratch["out"]), StorageSettings.None);
        await silo.Jobs.Results.PublishAsync(job, folder, Engine.Deadline);

        string[] files = ["means.csv", "means.parquet", "report.html", "result.json", "run.json"];
        Assert.Equal(files, Directory.GetFiles(_scratch["out"]).Select(Path.GetFileName).Order());
        Assert.Equal(["name,mean", "a,3.67", "b,-2"], File.ReadAllLines(_scratch["out/means.csv"]));
        Assert.Equal([2, 1], job.Stages.Select(stage => stage.Done));
        var result = JsonElement.Parse(File.ReadAllText(_scratch["out/result.json"]));
        Assert.Equal(["a averages 3.67", "b averages -2"], Catalog.Find(job.Kind).Summarize(result));
    }

    [Fact]
    public async Task Its_bad_option_is_named_as_a_flag()
    {
        await using var silo = await FolderSilo.StartAsync(_scratch, Catalog);
        var job = await RunAsync(silo, digits: -1);

        Assert.Equal(JobPhase.BadInput, job.Phase);
        Assert.Equal("--digits -1 is out of range: it must be 0 or more.", job.Error);

        var state = File.ReadAllText(_scratch[$"store/state/job/{job.Id}.json"]);
        var stored = JsonSerializer.Deserialize(state, EngineJson.Default.JobStatus);
        Assert.All([job, stored], status => Assert.Equal(new Opt("--digits").Set(-1), status.Cause().Parts[0]));
        Assert.Equal([job.Error], (stored with { ErrorParts = null }).Cause().Parts);
    }

    private async Task<JobStatus> RunAsync(FolderSilo silo, int digits)
    {
        var table = new TableFinder(StorageSettings.None).One(_scratch.Write("t.csv", "a,b,c\n5,-1.5,1\n2,-4,9\n4,-0.5,3\n"));
        var inputs = JobInputs.Stage(silo.Store, [table], tolerant: false, Engine.Deadline);
        var options = MeansOptions.Json.Write(new MeansOptions(new() { Exclude = ["c"] }, digits));
        return await silo.Jobs.RunAsync(new JobSpec(MeansPlan.Kind, options, inputs, ProgramVersion.Build));
    }
}
