using System.Net;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;

namespace Fasim.IO.Storage.S3;

/// <summary>Objects under a prefix of one bucket, which must exist.</summary>
internal sealed class S3Store(S3Account account, string bucket, string prefix = "") : RemoteStore
{
    private const int ParallelDeletes = 16;

    private readonly string _prefix = prefix.Length == 0 ? "" : Confined(prefix) + "/";

    /// <summary>Opens the current version with one request, which also brings the first range.</summary>
    public override Stream? TryOpen(string key) => account.Request<Stream?>(Describe(key), async (client, cancellation) =>
    {
        try
        {
            var (bytes, length, version) = await DownloadAsync(client, key, offset: 0, version: null, cancellation);
            return Open(key, length, version, bytes);
        }
        catch (AmazonServiceException error) when (S3Account.IsAbsent(error))
        {
            return null;
        }
        catch (AmazonS3Exception error) when (error.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            // An empty object has no range at all.
            return new MemoryStream([]);
        }
    });

    public override Stream Open(string key, long length, string version) => Open(key, length, version, first: default);

    public override StoredObject? Find(string key) => account.Request(Describe(key), async (client, cancellation) =>
    {
        try
        {
            var found = await client.GetObjectMetadataAsync(bucket, FullKey(key), cancellation);
            return new StoredObject(key, found.ContentLength, Utc(found.LastModified), Quoted(found.ETag));
        }
        catch (AmazonServiceException error) when (S3Account.IsAbsent(error))
        {
            return null;
        }
    });

    /// <remarks>Consoles make a folder as an empty object whose name ends with a slash. That is no object here.</remarks>
    public override IEnumerable<StoredObject> List(string folder, int depth = int.MaxValue) => Objects(folder, isFlat: depth == 1)
        .Where(item => !item.Key.EndsWith('/') && item.Key.AsSpan(PrefixOf(folder).Length).Count('/') < depth)
        .Select(item => new StoredObject(item.Key[_prefix.Length..], item.Size ?? 0, Utc(item.LastModified), Quoted(item.ETag)));

    public override PendingObject Create(string key) => new PendingUpload(account, bucket, FullKey(key), Describe(key));

    public override void Delete(string key) => Delete(key, [FullKey(key)]);

    // Servers disagree on the checksum that a request for many deletions must carry, so each has its own.
    public override void DeleteFolder(string folder)
    {
        foreach (var batch in Objects(folder, isFlat: false).Select(item => item.Key).ToList().Chunk(ParallelDeletes))
        {
            Delete(folder, batch);
        }
    }

    private static DateTimeOffset Utc(DateTime? time) => time?.ToUniversalTime() ?? DateTimeOffset.MinValue;

    private static string Quoted(string tag) => $"\"{tag.Trim('"')}\"";

    private void Delete(string subject, string[] keys) => account.Request(
        Describe(subject),
        (client, cancellation) => Task.WhenAll(keys.Select(key => client.DeleteObjectAsync(bucket, key, cancellation))));

    private RangedReadStream Open(string key, long length, string version, ReadOnlyMemory<byte> first)
    {
        return new(length, Download, first);

        ReadOnlyMemory<byte> Download(long offset) =>
            account.Request(Describe(key), (client, stop) => DownloadAsync(client, key, offset, version, stop)).Bytes;
    }

    private async Task<(byte[] Bytes, long Length, string Version)> DownloadAsync(
        IAmazonS3 client,
        string key,
        long offset,
        string? version,
        CancellationToken cancellation)
    {
        var range = new ByteRange(offset, offset + RangedReadStream.RangeSize - 1);
        var request = new GetObjectRequest { BucketName = bucket, Key = FullKey(key), ByteRange = range, EtagToMatch = version };
        using var response = await client.GetObjectAsync(request, cancellation);

        // Some servers ignore the condition.
        if (version is not null && Quoted(response.ETag) != version)
        {
            throw S3Account.Changed(Describe(key));
        }

        var total = RangedReadStream.CheckedLength(Describe(key), offset, response.ContentRange, response.ContentLength);
        var bytes = new byte[Math.Min(response.ContentLength, total)];
        await response.ResponseStream.ReadExactlyAsync(bytes, cancellation);
        return (bytes, total, Quoted(response.ETag));
    }

    /// <summary>
    /// Everything under a folder, or only what lies directly in it. Each page of 1,000 is asked for when it is reached.
    /// </summary>
    private IEnumerable<S3Object> Objects(string folder, bool isFlat)
    {
        var request =
            new ListObjectsV2Request { BucketName = bucket, Prefix = PrefixOf(folder), Delimiter = isFlat ? "/" : null };
        do
        {
            var page =
                account.Request(Describe(folder), (client, cancellation) => client.ListObjectsV2Async(request, cancellation));
            foreach (var item in page.S3Objects ?? [])
            {
                yield return item;
            }

            request.ContinuationToken = page.IsTruncated == true ? page.NextContinuationToken : null;
        }
        while (request.ContinuationToken is not null);
    }

    private string FullKey(string key) => _prefix + Confined(key);

    private string PrefixOf(string folder) => folder.Length == 0 ? _prefix : FullKey(folder) + "/";

    private string Describe(string key) => $"{S3Kind.S3Scheme}{bucket}/{_prefix}{key}";
}
