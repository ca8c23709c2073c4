using System.Diagnostics;
using System.Text.Json.Nodes;
using Fasim.IO.Storage;
using Fasim.Silo.Cluster;

namespace Fasim.Cluster.Tests.Support;

/// <summary>A shard that a silo has logged as stored.</summary>
internal sealed record StoredShard(string Job, string Stage, int Shard)
{
    public static StoredShard Of(JsonNode entry) => new((string)entry["job"], (string)entry["stage"], (int)entry["shard"]);
}

/// <summary>A cluster of real silo processes, and a client's folder. With storage, no two of them share a folder.</summary>
/// <param name="variables">What names its storage; none for a single silo over the client's FASIM_HOME.</param>
internal sealed class Lab(Dictionary<string, string> variables) : IDisposable
{
    private const int LogLinesShown = 20;

    private static readonly string[] SiloFlags = ["--port", "0", "--gateway-port", "0", "--threads", "1", "--log-level", "debug"];
    private static readonly string[] HiddenVariables = ["OTEL_", "FASIM_TLS_"];
    private static readonly TimeSpan StatusPause = TimeSpan.FromSeconds(3);

    private readonly List<IDisposable> _owned = [];
    private readonly HashSet<string> _pastJobs = [];
    private int _silosStarted;

    /// <param name="storage">An Azure connection string, or null for a single silo.</param>
    public Lab(string? storage)
        : this(storage is null ? [] : new Dictionary<string, string> { [StorageSettings.ConnectionVariable] = storage })
    {
    }

    public string Name { get; } = "t" + Guid.NewGuid().ToString("N")[..12];

    public Scratch Files { get; } = new();

    public Dictionary<string, Child> Silos { get; } = [];

    public Dictionary<string, string> SiloEnvironment { get; } = [];

    /// <summary>The variables of the clients and of the silos that start from now on.</summary>
    public Dictionary<string, string> Variables => variables;

    public ClusterAddress Address => new(Name, new StorageSettings(variables.GetValueOrDefault), Home: Files[".home"]);

    public ObjectStore OpenStore() => Address.Membership().OpenStore();

    /// <summary>A silo's log events of one name. Lines that the runtime itself prints are passed over.</summary>
    public IEnumerable<JsonNode> Events(Child silo, string name) => silo.Errors
        .Where(line => line.Contains($"\"event\":\"{name}\"", StringComparison.Ordinal))
        .Select(line => JsonNode.Parse(line))
        .Where(entry => !_pastJobs.Contains((string)entry["job"]));

    public bool AnySiloLogged(string name) => Silos.Values.Any(silo => Events(silo, name).Any());

    public List<StoredShard> Stored(Child silo) => [.. Events(silo, "ShardStored").Select(StoredShard.Of)];

    public List<StoredShard> Stored() => [.. Silos.Values.SelectMany(Stored)];

    /// <summary>From here on, hides the silos that have ended and the events of the jobs so far.</summary>
    public void ForgetPast()
    {
        _pastJobs.UnionWith([.. Stored().Select(shard => shard.Job)]);
        foreach (var (name, _) in Silos.Where(silo => silo.Value.HasExited).ToList())
        {
            Silos.Remove(name);
        }
    }

    /// <summary>Starts one-thread silos on free ports, and waits until all have joined.</summary>
    public Task StartSilosAsync(int count, params string[] flags) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(_ => StartSilo(flags).LineAsync("ready")).ToList());

    public Child StartSilo(params string[] flags)
    {
        var name = $"silo-{++_silosStarted}";
        var folder = variables.Count == 0 ? Files : Own(new Scratch());
        var start = Command(folder, ["silo", "--cluster", Name, "--name", name, .. SiloFlags, .. flags]);
        foreach (var (variable, value) in SiloEnvironment)
        {
            start.Environment[variable] = value;
        }

        return Silos[name] = Own(new Child(start));
    }

    /// <summary>Starts a client command against the cluster.</summary>
    public Child Start(params string[] arguments) => Own(new Child(Command(Files, OnCluster(arguments))));

    public Task<Outcome> RunAsync(params string[] arguments) => RunLocallyAsync(OnCluster(arguments));

    /// <summary>Runs a command with the storage account, but without <c>--cluster</c>.</summary>
    public Task<Outcome> RunLocallyAsync(params string[] arguments) => FasimCommand.RunAsync(Command(Files, arguments));

    /// <summary>What a command against the cluster prints. It must succeed.</summary>
    public async Task<string> OutputAsync(params string[] arguments) => (await RunAsync(arguments)).Succeeded().Output;

    /// <summary>What a command without the cluster prints. It must succeed.</summary>
    public async Task<string> LocalOutputAsync(params string[] arguments) =>
        (await RunLocallyAsync(arguments)).Succeeded().Output;

    public async Task<JsonNode> JsonAsync(params string[] arguments) =>
        JsonNode.Parse(await OutputAsync([.. arguments, "--json"]));

    /// <summary>The first outcome of <c>cluster status</c> that meets a condition. A busy silo can miss its short wait.</summary>
    public async Task<Outcome> StatusAsync(Func<Outcome, bool> condition, params string[] flags)
    {
        for (var deadline = Child.Deadline; ;)
        {
            var status = await RunAsync(["cluster", "status", .. flags]);
            if (condition(status))
            {
                return status;
            }

            Assert.False(deadline.IsCancellationRequested, $"The status stayed:\n{status.Output}{status.Error}");
            await Task.Delay(StatusPause);
        }
    }

    /// <summary>Adds the end of each silo's log to the test's output.</summary>
    public void ShowLogs()
    {
        foreach (var (name, silo) in Silos)
        {
            var lines = silo.Errors.Where(line => !line.Contains("ShardStored", StringComparison.Ordinal));
            TestContext.Current.TestOutputHelper?.WriteLine($"{name}:\n{string.Join('\n', lines.TakeLast(LogLinesShown))}");
        }
    }

    public void Dispose()
    {
        ShowLogs();
        Enumerable.Reverse(_owned).ToList().ForEach(owned => owned.Dispose());
        Files.Dispose();
    }

    // What follows "--" belongs to a schedule's forecast.
    private string[] OnCluster(string[] arguments) =>
        [.. arguments.TakeWhile(word => word != "--"), "--cluster", Name, .. arguments.SkipWhile(word => word != "--")];

    private ProcessStartInfo Command(Scratch folder, string[] arguments)
    {
        var start = FasimProcess.StartInfo(folder, arguments);
        foreach (var name in start.Environment.Keys.Where(IsHidden).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (variable, value) in variables)
        {
            start.Environment[variable] = value;
        }

        return start;

        static bool IsHidden(string name) => HiddenVariables.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal));
    }

    private T Own<T>(T owned)
        where T : IDisposable
    {
        _owned.Add(owned);
        return owned;
    }
}
