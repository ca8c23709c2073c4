using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Fasim.IO.Storage;

/// <summary>Objects as block blobs under a prefix of one container, which is created by the first write.</summary>
internal sealed class BlobStore(StorageAccount account, string containerName, string prefix = "") : ObjectStore
{
    private readonly BlobContainerClient _container = account.Blobs.GetBlobContainerClient(containerName);
    private readonly string _prefix = prefix.Length == 0 ? "" : Confined(prefix) + "/";

    public override Stream? TryOpen(string key) => BlobReadStream.TryOpen(Blob(key), Describe(key));

    /// <summary>Opens the version of a blob that a listing showed; nothing is requested until it is read.</summary>
    public Stream Open(string key, long length, string version) => new BlobReadStream(Blob(key), Describe(key), length, new ETag(version));

    public override StoredObject? Find(string key) => StorageAccount.Request(Describe(key), () =>
    {
        try
        {
            var found = Blob(key).GetProperties().Value;
            return new StoredObject(key, found.ContentLength, found.LastModified, Quoted(found.ETag));
        }
        catch (RequestFailedException error) when (error.Status == 404)
        {
            return null;
        }
    });

    public override IEnumerable<StoredObject> List(string folder, int depth = int.MaxValue)
    {
        var start = _prefix + (folder.Length == 0 ? "" : Confined(folder) + "/");
        using var blobs = _container.GetBlobs(new GetBlobsOptions { Prefix = start }).GetEnumerator();
        while (StorageAccount.Request(Describe(folder), () => MoveNext(blobs)))
        {
            var (name, found) = (blobs.Current.Name, blobs.Current.Properties);
            if (!name.EndsWith('/') && name.AsSpan(start.Length).Count('/') < depth)
            {
                yield return new StoredObject(name[_prefix.Length..], found.ContentLength ?? 0, found.LastModified ?? default, Quoted(found.ETag ?? default));
            }
        }
    }

    public override PendingObject Create(string key) => new PendingBlob(_container, Blob(key), Describe(key));

    public override void Delete(string key) => StorageAccount.Request(Describe(key), () => Blob(key).DeleteIfExists());

    public override void DeleteFolder(string folder)
    {
        foreach (var batch in List(folder).Chunk(16))
        {
            StorageAccount.Request(Describe(folder), () => Task.WhenAll(batch.Select(found => Blob(found.Key).DeleteIfExistsAsync())).GetAwaiter().GetResult());
        }
    }

    // A listing gives an ETag bare, and a header gives it quoted.
    private static string Quoted(ETag tag) => $"\"{tag.ToString().Trim('"')}\"";

    private static bool MoveNext(IEnumerator<BlobItem> blobs)
    {
        try
        {
            return blobs.MoveNext();
        }
        catch (RequestFailedException error) when (error.ErrorCode == BlobErrorCode.ContainerNotFound)
        {
            return false;
        }
    }

    private BlockBlobClient Blob(string key) => _container.GetBlockBlobClient(_prefix + Confined(key));

    private string Describe(string key) => $"az://{containerName}/{_prefix}{key}";
}
