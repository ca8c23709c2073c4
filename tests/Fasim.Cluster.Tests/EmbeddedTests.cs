using Fasim.Cluster.Tests.Support;
using Fasim.IO.Storage;

namespace Fasim.Cluster.Tests;

/// <summary>The command without a cluster, as a process among others.</summary>
public sealed class EmbeddedTests : IDisposable
{
    private static readonly string[] Test = "test t.parquet --target y --bootstrap 200000 --threads 1 --json".Split(' ');

    private readonly Scratch _scratch = new();

    private string Store => _scratch[".home/embedded"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_stopped_command_exits_130_and_resumes_beside_a_twin_with_the_same_bytes()
    {
        (await FasimCommand.RunAsync(_scratch, "generate", "t.parquet", "--n", "150", "--p", "1000")).Succeeded();
        using var stopped = new Child(FasimProcess.StartInfo(_scratch, Test));
        await Child.UntilAsync(() => Outputs().Count >= 2);

        // The program treats this as it does Ctrl-C, which a test runner in the background would have its children ignore.
        stopped.Signal("TERM");
        var outcome = await stopped.EndAsync();
        Assert.Equal((130, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("run the same command to resume", outcome.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_scratch["fasim-results"]));

        var both = await Task.WhenAll(FasimProcess.RunAsync(_scratch, Test), FasimProcess.RunAsync(_scratch, Test));
        Assert.Equal(both[0].Succeeded().Output, both[1].Succeeded().Output);
        Assert.Equal(both[0].Output, File.ReadAllText(_scratch["fasim-results/result.json"]));
        Assert.Equal(["swept"], Directory.GetFiles(Store, "*", SearchOption.AllDirectories).Select(Path.GetFileName));
    }

    [Fact]
    public async Task A_folder_with_someone_elses_result_is_refused_before_the_input_is_looked_at()
    {
        _scratch.Write("fasim-results/report.html", "mine");
        var outcome = await FasimCommand.RunAsync(_scratch, "analyze", "absent.csv", "--target", "y");

        Assert.Equal((2, "mine"), (outcome.ExitCode, File.ReadAllText(_scratch["fasim-results/report.html"])));
        Assert.Contains("report.html was not written by fasim", outcome.Error, StringComparison.Ordinal);
    }

    /// <summary>The shard outputs that are complete. One that is being written has a hidden name.</summary>
    private List<StoredObject> Outputs() =>
        [.. new FolderStore(Store).List("shards").Where(file => !file.Key.Contains("/.", StringComparison.Ordinal))];
}
