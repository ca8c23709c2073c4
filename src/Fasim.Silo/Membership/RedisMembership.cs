using System.Net;
using System.Net.Security;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Silo.Hosting;
using Microsoft.Extensions.Hosting;
using Orleans.Clustering.Redis;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Fasim.Silo.Membership;

/// <summary>Silos with membership, reminders and grain state in Redis, and their jobs in a shared folder or a bucket.</summary>
internal sealed class RedisMembership(string cluster, RedisServer redis, Location store, StorageSettings storage) : IMembership
{
    private const string StoreVariable = StorageSettings.StoreVariable;

    public string Name => redis.Name;

    public string StoreName => store.ToString();

    public string PlaceSearched => $"in {store.Parent}";

    public bool IsSingleSilo => false;

    public DateTimeOffset? Expiry => null;

    public static IMembership? IfConfigured(
        string cluster,
        StorageSettings storage,
        Func<string, SslClientAuthenticationOptions>? tls) =>
        (storage[RedisServer.Variable], storage[StoreVariable]) switch
        {
            (null, null) => null,
            (null, _) => throw new InputException(
                $"{StoreVariable} is the store of a cluster on Redis. Set {RedisServer.Variable} too."),
            (_, null) => throw new InputException(
                $"a cluster on Redis needs a store. Set {StoreVariable} to a shared folder, or to {StoreKinds.Forms}."),
            var (address, place) => new RedisMembership(cluster, new(address, tls), StoreOf(place).Join(cluster), storage),
        };

    public ObjectStore OpenStore() => store.IsRemote ? store.AsFolder(storage) : new SharedFolderStore(store.Path);

    public IDisposable? Claim() => null;

    /// <summary>
    /// This write changes nothing, because its key never exists. A server that is full or read-only refuses it.
    /// </summary>
    public void Check() => redis.Request(database => database.StringSet($"{cluster}/probe", "", expiry: null, When.Exists));

    public bool HasLost(SiloAddress silo) => !redis.Request(database => database.HashExists(MembersKey(), silo.ToString()));

    public bool IsServiceError(Exception error) => RedisServer.IsServiceError(error);

    public IEnumerable<string> Warnings()
    {
        if (Setting("appendonly") == "no")
        {
            yield return "Redis has appendonly off, so a restart of it loses schedules and the status of jobs. "
                + "Set appendonly yes and appendfsync always.";
        }
        else if (Setting("appendfsync") is not (null or "always"))
        {
            yield return "Redis may lose its newest changes if its machine crashes. Set appendfsync always.";
        }

        if (Setting("maxmemory") is not (null or "0") && Setting("maxmemory-policy") is ['a', 'l', 'l', ..])
        {
            yield return "Redis may evict the cluster's state when its memory is full. Set maxmemory-policy noeviction.";
        }
    }

    public void Join(ISiloBuilder silo, IPEndPoint endpoint) => silo
        .UseRedisClustering(options => options.ConfigurationOptions = redis.Options())
        .UseRedisReminderService(options => options.ConfigurationOptions = redis.Options())
        .AddRedisGrainStorageAsDefault(options =>
        {
            options.ConfigurationOptions = redis.Options();
            options.GrainStorageSerializer = new StateSerializer();
            options.DeleteStateOnClear = true;
        });

    public void Find(IClientBuilder client, Func<string?> gateway) =>
        client.UseRedisClustering(options => options.ConfigurationOptions = redis.Options());

    /// <summary>A relative path would be another folder for each process.</summary>
    private static Location StoreOf(string place) => Location.Parse(place) switch
    {
        { IsRemote: true } remote => remote,
        var folder when Path.IsPathFullyQualified(place) && Directory.Exists(folder.Path) => folder,
        _ => throw new InputException($"{StoreVariable} is not the full path of a folder here. Create it, or mount it."),
    };

    private RedisKey MembersKey() =>
        RedisClusteringOptions.DefaultCreateRedisKey(new ClusterOptions { ClusterId = cluster, ServiceId = cluster });

    /// <summary>Null where the server does not tell, as managed ones do not.</summary>
    private string? Setting(string name) => redis.Request(database =>
    {
        try
        {
            return database.Execute("CONFIG", "GET", name).ToDictionary().Values.FirstOrDefault()?.ToString();
        }
        catch (RedisServerException)
        {
            return null;
        }
    });
}
