using Fasim.IO.Locations;

namespace Fasim.Cluster.Tests.Support;

/// <summary>Three silos that serve one test after another. Those that a test has killed are replaced for the next.</summary>
/// <remarks>It has a server of its own, because one test pauses it.</remarks>
public abstract class SharedCluster : IDisposable
{
    private const int Size = 3;

    private static readonly Lazy<Task<(byte[] Table, byte[] Result)>> Wide = new(RunWithoutClusterAsync);

    private int _copies;

    /// <summary>The process that keeps the membership table.</summary>
    internal abstract Child Server { get; }

    /// <summary>The key or password, which must never be shown.</summary>
    internal abstract string Secret { get; }

    internal Lab Lab { get; private set; }

    /// <summary>The result.json that the command gives for the wide analysis without a cluster.</summary>
    internal byte[] Expected { get; private set; }

    public virtual void Dispose()
    {
        Lab?.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Makes the cluster whole, and returns the command of a wide analysis that it has not run yet.</summary>
    internal async Task<string[]> PrepareAsync()
    {
        Lab ??= await NewLabAsync();
        Lab.ForgetPast();
        var starting = Lab.StartSilosAsync(Size - Lab.Silos.Count);
        (var bytes, Expected) = await Wide.Value;

        // A table under a new name makes a new job with the same result.
        var table = PlaceOf($"wide-{++_copies}.parquet");
        Location.Parse(table).WriteFile(stream => stream.Write(bytes), Lab.Address.Storage);
        Directory.CreateDirectory(Lab.Files["out"]).Delete(recursive: true);
        Directory.CreateDirectory(Lab.Files["out"]);
        await starting;
        return Analysis(table);
    }

    internal abstract Task<Lab> NewLabAsync();

    /// <summary>Where an input of this name is kept.</summary>
    internal abstract string PlaceOf(string name);

    private static string[] Analysis(string table) => ["analyze", table, "--target", "y", "--bootstrap", "60000", "--out", "out"];

    private static async Task<(byte[] Table, byte[] Result)> RunWithoutClusterAsync()
    {
        using var files = new Scratch();
        (await FasimCommand.RunAsync(files, "generate", "wide.parquet", "--n", "150", "--p", "2000")).Succeeded();
        (await FasimCommand.RunAsync(files, Analysis("wide.parquet"))).Succeeded();
        return (File.ReadAllBytes(files["wide.parquet"]), File.ReadAllBytes(files["out/result.json"]));
    }
}

public sealed class AzureCluster : SharedCluster
{
    private readonly Azurite _azurite = new();

    internal override Child Server => _azurite.Process;

    internal override string Secret => _azurite.Key;

    public override void Dispose()
    {
        base.Dispose();
        _azurite.Dispose();
    }

    internal override async Task<Lab> NewLabAsync() => new(await _azurite.ConnectionStringAsync());

    internal override string PlaceOf(string name) => $"az://data/{name}";
}

public sealed class RedisCluster : SharedCluster
{
    internal Redis Redis { get; } = new();

    internal override Child Server => Redis.Process;

    internal override string Secret => Redis.Password;

    public override void Dispose()
    {
        base.Dispose();
        Redis.Dispose();
    }

    internal override Task<Lab> NewLabAsync() => Redis.NewLabAsync();

    internal override string PlaceOf(string name) => Lab.Files[name];
}
