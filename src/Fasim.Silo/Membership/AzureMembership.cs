using System.Net;
using Azure;
using Azure.Data.Tables;
using Fasim.IO.Storage;
using Fasim.IO.Storage.AzureBlobs;
using Fasim.Silo.Hosting;

namespace Fasim.Silo.Membership;

/// <summary>Silos over an Azure Storage account: membership and reminders in tables, and all else in one container.</summary>
internal sealed class AzureMembership(string cluster, AzureAccount account) : IMembership
{
    private const string MembersTable = "fasimmembers";
    private const string RemindersTable = "fasimreminders";

    private TableServiceClient? _tables;

    public string Name => $"the Azure table {MembersTable}";

    public string StoreName => AzureBlobKind.AzureScheme + Container;

    public DateTimeOffset? Expiry => account.Expiry;

    public string PlaceSearched => "in this storage account";

    public bool IsSingleSilo => false;

    private string Container => "fasim-" + cluster;

    public static IMembership? IfConfigured(string cluster, StorageSettings storage) =>
        AzureAccount.Of(storage) is { IsConfigured: true } account ? new AzureMembership(cluster, account) : null;

    public ObjectStore OpenStore() => new BlobStore(account, Container);

    public IDisposable? Claim() => null;

    public void Check() => AzureAccount.Request(Name, () =>
    {
        try
        {
            return OpenTables().GetTableClient(MembersTable).Query<TableEntity>(maxPerPage: 1).AsPages().Any();
        }
        catch (RequestFailedException error) when (error.Status == (int)HttpStatusCode.NotFound)
        {
            // The first silo creates the table.
            return false;
        }
    });

    public void Join(ISiloBuilder silo, IPEndPoint endpoint)
    {
        var tables = OpenTables();
        silo.UseAzureStorageClustering(options =>
        {
            options.TableServiceClient = tables;
            options.TableName = MembersTable;
        });
        silo.UseAzureTableReminderService(options =>
        {
            options.TableServiceClient = tables;
            options.TableName = RemindersTable;
        });
        silo.AddAzureBlobGrainStorageAsDefault(options =>
        {
            options.BlobServiceClient = account.Blobs;
            options.ContainerName = Container;
            options.GrainStorageSerializer = new StateSerializer();
        });
    }

    public void Find(IClientBuilder client, Func<string?> gateway)
    {
        var tables = OpenTables();
        client.UseAzureStorageClustering(options =>
        {
            options.TableServiceClient = tables;
            options.TableName = MembersTable;
        });
    }

    private TableServiceClient OpenTables() => _tables ??= account.Connect<TableServiceClient>(
        "Table",
        text => new(text, account.WithRetries(new TableClientOptions())),
        (address, identity) => new(address, identity, account.WithRetries(new TableClientOptions())));
}
