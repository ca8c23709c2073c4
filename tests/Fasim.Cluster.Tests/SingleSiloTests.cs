using System.Net;
using System.Net.NetworkInformation;
using System.Text;
using System.Text.Json.Nodes;
using Fasim.Client;
using Fasim.Cluster.Tests.Support;
using Fasim.Core;

namespace Fasim.Cluster.Tests;

/// <summary>A cluster without a storage account, which needs no emulator.</summary>
public sealed class SingleSiloTests : IDisposable
{
    private readonly Lab _lab = new(storage: null);

    public void Dispose() => _lab.Dispose();

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_detached_job_outlasts_a_kill_and_is_listed_shown_fetched_and_pruned()
    {
        await _lab.StartSilosAsync(1);
        (await _lab.RunLocallyAsync("generate", "t.parquet", "--n", "150", "--p", "1500")).Succeeded();
        string[] analyze = ["analyze", "t.parquet", "--target", "y", "--bootstrap", "60000"];
        var expected = await _lab.LocalOutputAsync([.. analyze, "--json"]);
        var submitting = _lab.RunAsync([.. analyze, "--detach", "--out", "later"]);
        await Child.UntilAsync(() => _lab.Stored().Count >= 4);
        _lab.Silos["silo-1"].Kill();
        var id = (await submitting).Succeeded().Output.Trim();
        var finished = _lab.Stored();
        File.Delete(_lab.Files["t.parquet"]);

        await _lab.StartSilosAsync(1);
        await Child.UntilAsync(() => _lab.Events(_lab.Silos["silo-2"], "JobEnded").Any());
        Assert.Equal(expected, await _lab.OutputAsync("jobs", "wait", id, "--json"));
        Assert.Equal(expected, File.ReadAllText(_lab.Files["later/result.json"]));
        Assert.Empty(_lab.Stored(_lab.Silos["silo-2"]).Intersect(finished));

        Assert.Matches($@"{id}\s+\w+\s+done", await _lab.OutputAsync("jobs", "list"));
        Assert.Matches(@"fit\s+1/1 .* silo-1 1", await _lab.OutputAsync("jobs", "show", id));
        var pruned = await _lab.OutputAsync("jobs", "prune", "--older-than", "0s");
        Assert.StartsWith("Removed 1 job,", pruned, StringComparison.Ordinal);
        Assert.Equal(2, (await _lab.RunAsync("jobs", "show", id)).ExitCode);
        var store = ((IO.Storage.FolderStore)_lab.OpenStore()).Root;
        Assert.All(["inputs", "claims"], folder => Assert.Empty(Directory.GetFileSystemEntries(Path.Combine(store, folder))));
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_waiting_client_follows_the_silo_to_another_port_and_a_wiped_store_ends_that_silo()
    {
        await _lab.StartSilosAsync(1);
        var client = _lab.Start("simulate", "--preset", "stress", "--replications", "3");
        await Child.UntilAsync(() => _lab.Stored().Count >= 2);
        _lab.Silos["silo-1"].Kill();
        await _lab.StartSilosAsync(1);
        (await client.EndAsync()).Succeeded();

        var second = _lab.Silos["silo-2"];
        Assert.NotEmpty(_lab.Stored(second));
        _lab.OpenStore().Delete("cluster.json");
        Assert.Equal(1, (await second.EndAsync()).ExitCode);
        Assert.Contains("has lost the cluster's state", (string)_lab.Events(second, "Died").Single()["message"]);
    }

    [Fact]
    public async Task A_program_submits_jobs_and_gets_the_commands_result_or_its_error()
    {
        var starting = _lab.StartSilosAsync(1);
        var sample = Path.Combine(TestData.Repository, "examples", "sample.csv");
        var expected = await _lab.LocalOutputAsync("analyze", sample, "--target", "y", "--alpha", "0.1", "--json");
        await starting;
        var settings = new ClusterSettings { Storage = "", Home = _lab.Files[".home"] };
        await using var cluster = await FasimCluster.ConnectAsync(_lab.Name, settings, Child.Deadline);

        var job = await cluster.AnalyzeAsync(sample, "y", new() { Alpha = 0.1 }, Child.Deadline);
        Assert.Equal(expected.TrimEnd(), (await job.WaitAsync(_lab.Files["fetched"], null, Child.Deadline)).GetRawText());
        Assert.Equal(expected, File.ReadAllText(_lab.Files["fetched/result.json"]));

        var scannedHere = await _lab.LocalOutputAsync("scan", sample, "--target", "y", "--background", "none", "--json");
        var scanning = await cluster.ScanAsync(sample, "y", new() { Background = BackgroundRule.None }, Child.Deadline);
        Assert.Equal(scannedHere.TrimEnd(), (await scanning.WaitAsync(null, null, Child.Deadline)).GetRawText());

        string[] check = ["check", sample, "--target", "y", "--replications", "4"];
        var checkedHere = await _lab.LocalOutputAsync([.. check, "--json"]);
        var checking = await cluster.SubmitAsync(check, Child.Deadline);
        Assert.Equal(checkedHere.TrimEnd(), (await checking.WaitAsync(null, null, Child.Deadline)).GetRawText());

        var fabTest = new AnalysisOptions { Method = TestMethod.Fabtest, Debias = DebiasMethod.Refit };
        var linear = await cluster.AnalyzeAsync(sample, "y", fabTest, Child.Deadline);
        var withFabTest = await linear.WaitAsync(null, null, Child.Deadline);
        string[] test = ["test", sample, "--target", "y", "--method", "fabtest", "--procedure", "paper", "--json"];
        var testedHere = JsonNode.Parse(await _lab.LocalOutputAsync(test));
        Assert.True(JsonNode.DeepEquals(testedHere["test"], JsonNode.Parse(withFabTest.GetRawText())["test"]));
        Assert.Equal("paper", withFabTest.GetProperty("procedure").GetString());
        Assert.Equal(60, withFabTest.GetProperty("coefficients").GetArrayLength());

        var mistaken = await cluster.SubmitAsync(["test", sample, "--target", "absent"], Child.Deadline);
        var found = cluster.Job(mistaken.Id);
        var failure = await Assert.ThrowsAsync<InputException>(() => found.WaitAsync(null, null, Child.Deadline));
        Assert.Contains("\"absent\"", failure.Message, StringComparison.Ordinal);

        // An option is named as this caller gave it.
        var asFlag = await Assert.ThrowsAsync<InputException>(() => cluster.SubmitAsync([.. check, "--alpha", "2"]));
        var asProperty = await Assert.ThrowsAsync<InputException>(() => cluster.AnalyzeAsync(sample, "y", new() { Alpha = 2 }));
        Assert.StartsWith("--alpha 2 is out of range", asFlag.Message, StringComparison.Ordinal);
        Assert.StartsWith("Alpha = 2 is out of range", asProperty.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_silo_listens_on_loopback_answers_probes_logs_json_and_exports_metrics()
    {
        var health = Child.FreePort();
        var metrics = Child.FreePort();
        using var collector = new HttpListener { Prefixes = { $"http://127.0.0.1:{metrics}/" } };
        collector.Start();
        _lab.SiloEnvironment["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"http://127.0.0.1:{metrics}";
        _lab.SiloEnvironment["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        _lab.SiloEnvironment["OTEL_METRIC_EXPORT_INTERVAL"] = "500";
        var exported = CollectAsync(collector, "fasim.jobs.ended");
        await _lab.StartSilosAsync(1, "--health-port", $"{health}");
        var silo = _lab.Silos["silo-1"];

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.BaseAddress = new Uri($"http://127.0.0.1:{health}");
        Assert.Equal("alive\nready\n", await http.GetStringAsync("/healthz") + await http.GetStringAsync("/readyz"));
        await Child.UntilAsync(() => _lab.Events(silo, "Joined").Any());
        var joined = _lab.Events(silo, "Joined").Single();
        int[] ports = [(int)joined["port"], (int)joined["gateway_port"], health];
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        var addresses = listeners.Where(listener => ports.Contains(listener.Port)).Select(listener => listener.Address);
        Assert.Equal([IPAddress.Loopback, IPAddress.Loopback, IPAddress.Loopback], addresses);

        Assert.Contains("already has its silo", (await _lab.StartSilo().EndAsync()).Error, StringComparison.Ordinal);
        var clash = await _lab.RunLocallyAsync("silo", "--cluster", "other", "--port", $"{ports[0]}", "--gateway-port", "0");
        Assert.StartsWith($"error: --port {ports[0]} cannot be used", clash.Error, StringComparison.Ordinal);

        _lab.Files.Write("t.csv", "a,b\n1,2\n");
        Assert.Equal(2, (await _lab.RunAsync("analyze", "t.csv", "--target", "y")).ExitCode);
        Assert.False(Directory.Exists(_lab.Files["fasim-results"]));
        await exported;

        silo.Signal("TERM");
        Assert.Equal("ready", (await silo.EndAsync()).Succeeded().Output);
        Assert.All(silo.Errors, line => Assert.NotNull(JsonNode.Parse(line)["level"]));
    }

    [Theory]
    [InlineData("--detach", "--detach needs a cluster")]
    [InlineData("--cluster lab --threads 2", "--threads does not apply")]
    [InlineData("--cluster ../lab", "cannot name a cluster")]
    [InlineData("--cluster lab --tls-cert a.crt", "needs three files")]
    public async Task Flags_that_contradict_each_other_are_refused(string flags, string cause)
    {
        var outcome = await _lab.RunLocallyAsync(["test", "t.csv", "--target", "y", .. flags.Split(' ')]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error, StringComparison.Ordinal);
    }

    /// <summary>Answers exports as a collector would, and stops listening after one that names the instrument.</summary>
    private static async Task CollectAsync(HttpListener collector, string instrument)
    {
        var deadline = Child.Deadline;
        var found = false;
        while (!found)
        {
            var context = await collector.GetContextAsync().WaitAsync(deadline);
            using var body = new StreamReader(context.Request.InputStream, Encoding.Latin1);
            found = (await body.ReadToEndAsync()).Contains(instrument, StringComparison.Ordinal);
            context.Response.Close();
        }

        collector.Stop();
    }
}
