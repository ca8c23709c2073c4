using System.Net;
using Fasim.Cluster.Tests.Support;
using Fasim.Core;
using Fasim.IO.Storage;
using Fasim.IO.Storage.AzureBlobs;
using Fasim.IO.Storage.S3;

namespace Fasim.Cluster.Tests;

/// <summary>A server that ignores ranges, as a proxy may.</summary>
public sealed class RangeTests(S3Server s3)
{
    [Theory]
    [InlineData("s3")]
    [InlineData("azure")]
    public async Task A_whole_object_is_never_taken_for_a_range(string kind)
    {
        var address = $"http://127.0.0.1:{Child.FreePort()}";
        using var server = new HttpListener { Prefixes = { address + "/" } };
        server.Start();
        _ = ServeAsync(server);
        ObjectStore store = kind == "s3"
            ? new S3Store(S3Account.Of((await s3.SettingsAsync()).With("AWS_ENDPOINT_URL_S3", address)), S3Server.Bucket)
            : new BlobStore(new AzureAccount($"BlobEndpoint={address}/fasim;SharedAccessSignature=sv=1&sig=c2VjcmV0"), "data");

        Assert.Equal(new byte[10], store.TryRead("small"));
        Assert.Contains("did not send the range", Assert.Throws<InputException>(() => store.TryRead("large")).Message);
    }

    [Theory]
    [InlineData(RangedReadStream.RangeSize, null, 100)]
    [InlineData(RangedReadStream.RangeSize, "bytes 0-99/4194404", 100)]
    [InlineData(0, "bytes 0-99/200", 100)]
    [InlineData(0, "bytes 0-99/*", 100)]
    public void Another_range_is_refused(long offset, string? header, long length) =>
        Assert.Throws<InputException>(() => RangedReadStream.CheckedLength("a", offset, header, length));

    private static async Task ServeAsync(HttpListener server)
    {
        while (server.IsListening)
        {
            var exchange = await server.GetContextAsync();
            exchange.Response.Headers["ETag"] = "\"v1\"";
            var isSmall = exchange.Request.Url.AbsolutePath.EndsWith("small", StringComparison.Ordinal);
            var body = new byte[isSmall ? 10 : RangedReadStream.RangeSize + 10];
            exchange.Response.ContentLength64 = body.Length;
            try
            {
                await exchange.Response.OutputStream.WriteAsync(body);
                exchange.Response.Close();
            }
            catch (HttpListenerException)
            {
                // The store hangs up on a reply that it refuses.
                exchange.Response.Abort();
            }
        }
    }
}
