using System.Net;
using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Fasim.IO.Storage.AzureBlobs;

/// <summary>Opens streams over one version of a blob.</summary>
internal sealed class BlobReader(BlockBlobClient blob, string name)
{
    /// <summary>Opens the current version with one request, which also brings the first range.</summary>
    public Stream? TryOpen() => AzureAccount.Request<Stream?>(name, () =>
    {
        try
        {
            var (bytes, length, version) = Download(offset: 0, version: null);
            return Open(length, version, bytes);
        }
        catch (RequestFailedException error) when (error.Status == (int)HttpStatusCode.NotFound)
        {
            return null;
        }
        catch (RequestFailedException error) when (error.Status == (int)HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            // An empty blob has no range at all.
            return new MemoryStream([]);
        }
    });

    public Stream Open(long length, ETag version, ReadOnlyMemory<byte> first = default) =>
        new RangedReadStream(length, offset => AzureAccount.Request(name, () => Download(offset, version).Bytes), first);

    private (ReadOnlyMemory<byte> Bytes, long Length, ETag Version) Download(long offset, ETag? version)
    {
        var range = new HttpRange(offset, RangedReadStream.RangeSize);
        var reply =
            blob.DownloadContent(new BlobDownloadOptions { Range = range, Conditions = new() { IfMatch = version } }).Value;
        var bytes = reply.Content.ToMemory();
        var length = RangedReadStream.CheckedLength(name, offset, reply.Details.ContentRange, bytes.Length);
        return (bytes, length, reply.Details.ETag);
    }
}
