using System.Net;
using Fasim.IO.Storage;
using Fasim.Silo.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Messaging;

namespace Fasim.Silo.Membership;

/// <summary>A single silo over a folder of this machine.</summary>
internal sealed class FolderMembership(string cluster, string home) : IMembership
{
    private const string ClustersFolder = "clusters";
    private const string SharedVariables = $"{StorageSettings.MembershipVariable} or {StorageSettings.ConnectionVariable}";

    public string Name => "this machine";

    public string StoreName => Folder;

    public DateTimeOffset? Expiry => null;

    public string PlaceSearched => $"on this machine, and no {SharedVariables} is set";

    public bool IsSingleSilo => true;

    private string Folder => Path.Combine(home, ClustersFolder, cluster);

    public ObjectStore OpenStore() => new FolderStore(Folder, FasimHome.Variable);

    /// <summary>The one silo keeps the table itself.</summary>
    public void Check()
    {
    }

    public IDisposable Claim()
    {
        FasimHome.Create(home, ClustersFolder);
        return FileLock.TryAcquire(Path.Combine(Folder, "silo.lock")) ?? throw new InputException(
            $"cluster \"{cluster}\" already has its silo on this machine. "
            + $"For more than one, set {SharedVariables}.");
    }

    public void Join(ISiloBuilder silo, IPEndPoint endpoint) => silo
        .UseDevelopmentClustering(endpoint)
        .UseInMemoryReminderService()
        .AddFolderState(OpenStore());

    public void Find(IClientBuilder client, Func<string?> gateway) =>
        client.Services.AddSingleton<IGatewayListProvider>(new RecordedGateway(gateway));

    /// <summary>A silo that starts again may listen on another port.</summary>
    private sealed class RecordedGateway(Func<string?> gateway) : IGatewayListProvider
    {
        public TimeSpan MaxStaleness => TimeSpan.FromSeconds(1);

        public bool IsUpdatable => true;

        public Task InitializeGatewayListProvider() => Task.CompletedTask;

        public Task<IList<Uri>> GetGateways() =>
            Task.FromResult<IList<Uri>>(gateway() is { } address ? [IPEndPoint.Parse(address).ToGatewayUri()] : []);
    }
}
