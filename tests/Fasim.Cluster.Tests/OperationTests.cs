using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Azure.Storage;
using Azure.Storage.Sas;
using Fasim.Cluster.Tests.Support;
using Fasim.IO.Storage;
using Fasim.Silo.Operation;

namespace Fasim.Cluster.Tests;

/// <summary>Expired credentials, dead silos and other faults that waiting does not mend.</summary>
public sealed class OperationTests(Azurite azurite)
{
    private const AccountSasServices BlobsAndTables = AccountSasServices.Blobs | AccountSasServices.Tables;

    private static readonly TimeSpan ShortLife = TimeSpan.FromSeconds(30);
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_silo_whose_signature_expires_warns_fails_readiness_and_tells_its_clients()
    {
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        var health = Child.FreePort();
        var silo = await ExpiredSiloAsync(lab, async life =>
        {
            lab.SiloEnvironment[StorageSettings.ConnectionVariable] = await SignedAsync(BlobsAndTables, life);
            return lab.StartSilo("--health-port", $"{health}");
        });

        // The table or the store refuses first, whichever is asked first after the expiry.
        Assert.Matches("^503 not ready: .*access was refused", await GetAsync($"127.0.0.1:{health}/readyz"));
        Assert.Equal("200 alive\n", await GetAsync($"127.0.0.1:{health}/healthz"));
        var client = await lab.RunAsync("simulate", "--preset", "stress");
        Assert.Equal(2, client.ExitCode);
        Assert.Matches(@"silo silo-\d can do no work: .*access was refused", client.Error);
        await lab.StatusAsync(status => status.Output.Contains("access was refused", StringComparison.Ordinal));
        Assert.DoesNotContain(silo.Errors, line => line.Contains("deadlock", StringComparison.Ordinal));

        lab.Variables[StorageSettings.ConnectionVariable] = await SignedAsync(AccountSasServices.Blobs, TimeSpan.FromHours(1));
        Assert.Contains("table fasimmembers: access was refused", (await lab.RunAsync("jobs", "list")).Error);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_silo_whose_certificate_expires_fails_readiness_and_its_clients_say_why()
    {
        using var certificates = new Certificates();
        using var lab = new Lab(storage: null);
        var health = Child.FreePort();
        await ExpiredSiloAsync(
            lab, life => Task.FromResult(lab.StartSilo(["--health-port", $"{health}", .. certificates.Flags("silo", life)])));

        Assert.StartsWith("503 not ready: its certificate expired", await GetAsync($"127.0.0.1:{health}/readyz"));
        var valid = await lab.RunAsync(["jobs", "list", .. certificates.Flags("client", TimeSpan.FromDays(1))]);
        var expired = await lab.RunAsync(["jobs", "list", .. certificates.Flags("old", TimeSpan.FromHours(-1))]);
        Assert.Contains("a silo's certificate expired", valid.Error);
        Assert.Contains("old.crt expired", expired.Error);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_silo_that_was_declared_dead_exits_with_a_few_lines_of_JSON()
    {
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        await lab.StartSilosAsync(2);
        var stopped = lab.Silos["silo-2"];
        stopped.Signal("STOP");
        await lab.StatusAsync(status => status.ExitCode == 0);

        stopped.Signal("CONT");
        Assert.Equal(1, (await stopped.EndAsync()).ExitCode);
        Assert.All(stopped.Errors, line => Assert.NotNull(JsonNode.Parse(line)["level"]));
        Assert.InRange(stopped.Errors.Count, 2, 60);
        Assert.Single(lab.Events(stopped, "Died"));
    }

    [Fact]
    public async Task The_health_port_serves_IPv6_and_fails_for_a_dead_silo()
    {
        Assert.SkipUnless(HasIPv6Loopback(), "This machine has no IPv6 loopback.");
        var endpoint = new IPEndPoint(IPAddress.IPv6Loopback, Child.FreePort());
        using var health = new HealthEndpoint(endpoint, () => "it was declared dead", () => null);
        Assert.Equal("503 not alive: it was declared dead\n", await GetAsync($"{endpoint}/healthz"));
        Assert.Equal("200 ready\n", await GetAsync($"{endpoint}/readyz?probe=1"));
    }

    [Fact]
    public void A_repeated_warning_is_logged_a_few_times_a_minute_and_the_rest_are_counted()
    {
        var time = new Microsoft.Extensions.Time.Testing.FakeTimeProvider();
        var limit = new RepeatLimit(time);
        Assert.Equal(RepeatLimit.LinesInPeriod, Enumerable.Range(0, 100).Count(_ => limit.Admit("a", 1) is not null));
        Assert.Equal(0, limit.Admit("a", 2));
        time.Advance(TimeSpan.FromMinutes(2));
        Assert.Equal(100 - RepeatLimit.LinesInPeriod, limit.Admit("a", 1));
    }

    [Fact]
    public async Task Each_error_of_a_schedule_or_job_reaches_the_user_through_its_grain()
    {
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        string[] forecast = ["--", $"az://{lab.Name}/in", "--target", "y", "--out", $"az://{lab.Name}/out"];
        await lab.StartSilosAsync(1);
        var added = (await lab.RunAsync(["schedule", "add", "desk", "--cron", "0 6 2 * MON", .. forecast])).Succeeded();
        Assert.Contains("In crontab either is enough", added.Error);
        Assert.Matches(@"Then at (\d{4}-\d\d-02 06:00:00 \+00:00(, |\.)){3}", added.Output);

        (string[] Words, string Cause)[] mistakes =
        [
            (["schedule", "add", "a", "--cron", "0 6 * *", .. forecast], "is not a cron expression"),
            (["schedule", "add", "a", "--cron", "0 6 30 2 *", .. forecast], "never fires"),
            (["schedule", "add", "a", "--cron", "@daily", "--time-zone", "Europe/Londn", .. forecast], "Europe/London"),
            (["schedule", "add", "desk", "--cron", "@daily", .. forecast], "already a schedule"),
            (["schedule", "add", "a", "--cron", "@daily", "--", "-", .. forecast[2..]], "standard input"),
            (["schedule", "add", "a", "--cron", "@daily", .. forecast[..^1], "out"], "--allow-write"),
            (["schedule", "run", "desk"], "does not exist"),
            (["schedule", "remove", "a"], "no schedule named"),
            (["jobs", "cancel", "abc"], "there is no job"),
        ];
        foreach (var (words, cause) in mistakes)
        {
            var outcome = await lab.RunAsync(words);
            Assert.Contains(cause, outcome.Error);
            Assert.Equal(2, outcome.ExitCode);
        }

        // In a container that runs as another user, FASIM_HOME cannot be written.
        lab.Variables["FASIM_HOME"] = lab.Files.Write("a-file", "");
        var detached =
            (await lab.RunAsync("simulate", "--preset", "stress", "--replications", "1", "--detach", "--out", "o")).Succeeded();
        Assert.Matches("^[0-9a-f]{16}$", detached.Output.Trim());
        Assert.Contains("--out cannot be remembered", detached.Error);
    }

    /// <summary>A silo that joined, warned, and then saw its credential expire. One that joins too late gets longer.</summary>
    private static async Task<Child> ExpiredSiloAsync(Lab lab, Func<TimeSpan, Task<Child>> start)
    {
        for (var life = ShortLife; ; life *= 2)
        {
            var expiry = DateTimeOffset.UtcNow + life;
            var silo = await start(life);
            await Child.UntilAsync(() => silo.Output.Contains("ready") || DateTimeOffset.UtcNow > expiry);
            if (silo.Output.Contains("ready"))
            {
                await Child.UntilAsync(() => lab.Events(silo, "Expiring").Any() && lab.Events(silo, "Refused").Any());
                return silo;
            }

            silo.Kill();
            Assert.True(life == ShortLife, $"The silo did not join: {await silo.EndAsync()}");
        }
    }

    private static bool HasIPv6Loopback()
    {
        using var listener = new TcpListener(IPAddress.IPv6Loopback, 0);
        return Record.Exception(listener.Start) is null;
    }

    private static async Task<string> GetAsync(string address)
    {
        using var response = await Http.GetAsync(new Uri($"http://{address}"));
        return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}";
    }

    private async Task<string> SignedAsync(AccountSasServices services, TimeSpan life)
    {
        var connection = await azurite.ConnectionStringAsync();
        var expiry = DateTimeOffset.UtcNow + life;
        var signature = new AccountSasBuilder(AccountSasPermissions.All, expiry, services, AccountSasResourceTypes.All)
            .ToSasQueryParameters(new StorageSharedKeyCredential("fasim", azurite.Key));
        return $"{connection[connection.IndexOf("BlobEndpoint", StringComparison.Ordinal)..]};SharedAccessSignature={signature}";
    }
}
