using System.Net;
using System.Net.NetworkInformation;
using System.Text;
using System.Text.Json.Nodes;
using Fasim.Client;
using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>A cluster without a storage account, which needs no emulator.</summary>
public sealed class SingleSiloTests : IDisposable
{
    private readonly Lab _lab = new(null);

    public void Dispose() => _lab.Dispose();

    [Fact]
    public async Task A_detached_job_outlasts_a_kill_and_is_listed_shown_fetched_and_pruned()
    {
        await _lab.StartSilosAsync(1);
        (await _lab.RunLocallyAsync("generate", "t.parquet", "--n", "150", "--p", "1500")).Succeeded();
        string[] analyze = ["analyze", "t.parquet", "--target", "y", "--bootstrap", "60000"];
        var expected = (await _lab.RunLocallyAsync([.. analyze, "--json"])).Succeeded().Output;
        var submitting = _lab.RunAsync([.. analyze, "--detach", "--out", "later"]);
        await Child.UntilAsync(() => _lab.Stored().Count >= 4);
        _lab.Silos["silo-1"].Kill();
        var (id, finished) = ((await submitting).Succeeded().Output.Trim(), _lab.Stored());
        File.Delete(_lab.Files["t.parquet"]);

        await _lab.StartSilosAsync(1);
        await Child.UntilAsync(() => Lab.Events(_lab.Silos["silo-2"], "JobEnded").Any());
        Assert.Equal(expected, (await _lab.RunAsync("jobs", "wait", id, "--json")).Succeeded().Output);
        Assert.Equal(expected, File.ReadAllText(_lab.Files["later/result.json"]));
        Assert.Empty(Lab.Stored(_lab.Silos["silo-2"]).Intersect(finished));

        Assert.Matches($@"{id}\s+\w+\s+done", (await _lab.RunAsync("jobs", "list")).Succeeded().Output);
        Assert.Matches(@"fit\s+1/1 .* silo-1 1", (await _lab.RunAsync("jobs", "show", id)).Succeeded().Output);
        Assert.StartsWith("Removed 1 job,", (await _lab.RunAsync("jobs", "prune", "--older-than", "0s")).Succeeded().Output, StringComparison.Ordinal);
        Assert.Equal(2, (await _lab.RunAsync("jobs", "show", id)).ExitCode);
    }

    [Fact]
    public async Task A_program_submits_jobs_and_gets_the_commands_result_or_its_error()
    {
        var (starting, sample) = (_lab.StartSilosAsync(1), Path.Combine(TestData.Repository, "examples", "sample.csv"));
        var expected = (await _lab.RunLocallyAsync("analyze", sample, "--target", "y", "--alpha", "0.1", "--json")).Succeeded().Output;
        await starting;
        await using var cluster = await FasimCluster.ConnectAsync(_lab.Name, new() { Storage = "", Home = _lab.Files[".home"] }, Child.Deadline);

        var job = await cluster.AnalyzeAsync(sample, "y", new() { Alpha = 0.1 }, Child.Deadline);
        Assert.Equal(expected.TrimEnd(), (await job.WaitAsync(_lab.Files["fetched"], null, Child.Deadline)).GetRawText());
        Assert.Equal(expected, File.ReadAllText(_lab.Files["fetched/result.json"]));

        string[] check = ["check", sample, "--target", "y", "--replications", "4"];
        var checkedHere = (await _lab.RunLocallyAsync([.. check, "--json"])).Succeeded().Output;
        Assert.Equal(checkedHere.TrimEnd(), (await (await cluster.SubmitAsync(check, Child.Deadline)).WaitAsync(null, null, Child.Deadline)).GetRawText());

        var linear = await cluster.AnalyzeAsync(sample, "y", new() { Method = Core.TestMethod.Fabtest, Debias = Core.DebiasMethod.Refit }, Child.Deadline);
        var withFabTest = await linear.WaitAsync(null, null, Child.Deadline);
        var testedHere = await _lab.RunLocallyAsync("test", sample, "--target", "y", "--method", "fabtest", "--procedure", "paper", "--json");
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(testedHere.Succeeded().Output)["test"], JsonNode.Parse(withFabTest.GetRawText())["test"]));
        Assert.Equal(("paper", 60), (withFabTest.GetProperty("procedure").GetString(), withFabTest.GetProperty("coefficients").GetArrayLength()));

        var mistaken = await cluster.SubmitAsync(["test", sample, "--target", "absent"], Child.Deadline);
        Assert.Contains("\"absent\"", (await Assert.ThrowsAsync<Core.InputException>(() => cluster.Job(mistaken.Id).WaitAsync(null, null, Child.Deadline))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_silo_listens_on_loopback_answers_probes_logs_json_and_exports_metrics()
    {
        var (health, metrics) = (Child.FreePort(), Child.FreePort());
        using var collector = new HttpListener { Prefixes = { $"http://127.0.0.1:{metrics}/" } };
        collector.Start();
        _lab.SiloEnvironment["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"http://127.0.0.1:{metrics}";
        _lab.SiloEnvironment["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        _lab.SiloEnvironment["OTEL_METRIC_EXPORT_INTERVAL"] = "500";
        var exported = CollectAsync(collector, "fasim.jobs.ended");
        await _lab.StartSilosAsync(1, "--health-port", $"{health}");
        var silo = _lab.Silos["silo-1"];

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"http://127.0.0.1:{health}") };
        Assert.Equal("alive\nready\n", await http.GetStringAsync("/healthz") + await http.GetStringAsync("/readyz"));
        await Child.UntilAsync(() => Lab.Events(silo, "Joined").Any());
        var joined = Lab.Events(silo, "Joined").Single();
        int[] ports = [(int)joined["port"], (int)joined["gateway_port"], health];
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(listener => ports.Contains(listener.Port));
        Assert.Equal([IPAddress.Loopback, IPAddress.Loopback, IPAddress.Loopback], listeners.Select(listener => listener.Address));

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
        for (var (found, deadline) = (false, Child.Deadline); !found;)
        {
            var context = await collector.GetContextAsync().WaitAsync(deadline);
            using var body = new StreamReader(context.Request.InputStream, Encoding.Latin1);
            found = (await body.ReadToEndAsync()).Contains(instrument, StringComparison.Ordinal);
            context.Response.Close();
        }

        collector.Stop();
    }
}
