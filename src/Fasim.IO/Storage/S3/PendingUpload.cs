using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Amazon.S3.Model;

namespace Fasim.IO.Storage.S3;

/// <summary>An object on its way to S3, as a multipart upload if it is large.</summary>
/// <remarks>A part must have at least 5 MiB, and an upload has at most 10,000 parts. This size makes 78 GiB.</remarks>
internal sealed class PendingUpload(S3Account account, string bucket, string key, string name) : BlockUpload(PartSize)
{
    private const int PartSize = 8 << 20, MostParts = 10_000;

    private readonly List<PartETag> _parts = [];
    private string? _uploadId;

    protected override void SendWhole(MemoryStream bytes)
    {
        var request = new PutObjectRequest
        {
            BucketName = bucket,
            Key = key,
            InputStream = Copy(bytes),
            MD5Digest = Digest(bytes),
            UseChunkEncoding = false,
        };
        account.Request(name, (client, cancellation) => client.PutObjectAsync(request, cancellation));
    }

    protected override void SendBlock(MemoryStream bytes)
    {
        if (_parts.Count == MostParts)
        {
            throw new InputException($"{name} would exceed 78 GiB. Split it, or upload it with another program.");
        }

        _uploadId ??= account.Request(name, (client, stop) => client.InitiateMultipartUploadAsync(bucket, key, stop)).UploadId;
        var request = new UploadPartRequest
        {
            BucketName = bucket,
            Key = key,
            UploadId = _uploadId,
            PartNumber = _parts.Count + 1,
            InputStream = Copy(bytes),
            MD5Digest = Digest(bytes),
            UseChunkEncoding = false,
        };
        var part = account.Request(name, (client, cancellation) => client.UploadPartAsync(request, cancellation));
        _parts.Add(new PartETag(_parts.Count + 1, part.ETag));
    }

    protected override void JoinBlocks()
    {
        var request =
            new CompleteMultipartUploadRequest { BucketName = bucket, Key = key, UploadId = _uploadId, PartETags = _parts };
        account.Request(name, (client, cancellation) => client.CompleteMultipartUploadAsync(request, cancellation));
        _uploadId = null;
    }

    /// <summary>S3 keeps, and charges for, the parts of an upload that is never aborted.</summary>
    protected override void Dispose(bool disposing)
    {
        try
        {
            if (_uploadId is { } unfinished)
            {
                _uploadId = null;
                account.Request(name, (client, stop) => client.AbortMultipartUploadAsync(bucket, key, unfinished, stop));
            }
        }
        catch (Exception error) when (error is InputException or StorageUnavailableException)
        {
            // The failure that left the upload unfinished is the one to report.
        }

        base.Dispose(disposing);
    }

    // The SDK closes the stream that it is given.
    private static MemoryStream Copy(MemoryStream bytes) => new(bytes.GetBuffer(), 0, (int)bytes.Length, writable: false);

    [SuppressMessage("Security", "CA5351", Justification = "The protocol's check against damage in transit.")]
    private static string Digest(MemoryStream bytes) =>
        Convert.ToBase64String(MD5.HashData(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
}
