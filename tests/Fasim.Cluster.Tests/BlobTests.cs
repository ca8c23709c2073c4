using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;
using Azure.Storage.Sas;
using Fasim.Cluster.Tests.Support;
using Fasim.Core;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Storage.AzureBlobs;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;

namespace Fasim.Cluster.Tests;

public sealed class BlobTests(Azurite azurite)
{
    private readonly string _container = "b" + Guid.NewGuid().ToString("N");

    [Fact]
    public async Task A_prefix_or_glob_gives_its_tables_and_one_that_changes_is_not_read()
    {
        var account = await azurite.AccountAsync();
        var store = new BlobStore(account, _container);
        string[] parquetFolder = ["in/t.parquet/part-0.parquet", "in/t.parquet/_SUCCESS"];
        string[] keys = ["in/a.csv", "in/notes.md", "in/old/b.csv", .. parquetFolder, "inner.csv"];
        Array.ForEach(keys, key => store.Write(key, [1]));
        var tables = (await FinderAsync()).Many([Address("in/"), Address("in/*/b.csv"), Address("gone.csv")]);
        var fileCounts = tables.Select(table => (table.Name, table.Files.Count));
        Assert.Equal([("a.csv", 1), ("t.parquet", 1), ("b.csv", 1), ("gone.csv", 0)], fileCounts);
        Assert.Equal(1, tables[0].Files[0].Part.Open().ReadByte());

        store.Write("in/a.csv", [2]);
        var refusal = Assert.Throws<InputException>(() => tables[0].Files[0].Part.Open().ReadByte());
        Assert.Contains("changed", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_folders_of_a_data_lake_are_no_files_and_are_deleted_after_their_content()
    {
        var account = await azurite.AccountAsync();
        var store = new BlobStore(account, _container);
        var container = account.Blobs.GetBlobContainerClient(_container);
        store.Write("t.parquet/year=1/month=2/part-0.parquet", [1]);
        string[] folders = ["t.parquet/year=1/month=2", "t.parquet/year=1", "t.parquet/empty", "t.parquet"];
        foreach (var name in folders)
        {
            var asFolder = new BlobUploadOptions { Metadata = new Dictionary<string, string> { ["hdi_isfolder"] = "true" } };
            await container.GetBlobClient(name).UploadAsync(BinaryData.Empty, asFolder, Child.Deadline);
        }

        var table = (await FinderAsync()).One(Address("t.parquet"));
        Assert.Equal("year=1/month=2/part-0.parquet", Assert.Single(table.Files).Part.Name);
        store.DeleteFolder("t.parquet");
        Assert.Empty(container.GetBlobs(cancellationToken: Child.Deadline));

        // Azurite has no real folders to refuse a wrong order, so its log shows the order.
        await azurite.Process.LineAsync($"DELETE /fasim/{_container}/t.parquet ");
        var deleted = Requests($"DELETE /fasim/{_container}/")
            .Select(line => Uri.UnescapeDataString(line.Split(_container + "/")[1].Split(' ')[0]));
        Assert.Equal(["t.parquet/year=1/month=2/part-0.parquet", .. folders], deleted);
    }

    [Fact]
    public async Task A_leased_blob_is_refused_as_such_and_kept()
    {
        var account = await azurite.AccountAsync();
        var store = new BlobStore(account, _container);
        store.Write("a", [1]);
        var lease = account.Blobs.GetBlobContainerClient(_container).GetBlobClient("a").GetBlobLeaseClient();
        await lease.AcquireAsync(TimeSpan.FromMinutes(1), cancellationToken: Child.Deadline);
        Assert.Contains("leased", Assert.Throws<InputException>(() => store.Write("a", [2])).Message, StringComparison.Ordinal);
        Assert.Equal([1], store.TryRead("a"));
    }

    [Fact]
    public async Task Parquet_with_thousands_of_columns_is_read_with_one_request_for_each_range()
    {
        var account = await azurite.AccountAsync();
        using var lab = new Lab(await azurite.ConnectionStringAsync());
        (await lab.RunLocallyAsync("generate", Address("t.parquet"), "--n", "400", "--p", "4000")).Succeeded();
        var source = (await FinderAsync()).One(Address("t.parquet")).ToSource();
        TableReader.Read(source, new ReadOptions());
        new BlobStore(account, _container).Find("end");
        await azurite.Process.LineAsync($"{_container}/end");

        var ranges = (source.Parts[0].Length / RangedReadStream.RangeSize) + 1;
        Assert.InRange(ranges, 3, 5);
        Assert.InRange(Requests($"GET /fasim/{_container}/t.parquet").Count(), ranges, ranges + 2);
    }

    [Fact]
    public async Task An_embedded_job_reads_and_writes_blobs_with_a_signature_that_it_never_shows()
    {
        var blobs = (await azurite.AccountAsync()).Blobs;
        var expiry = DateTimeOffset.UtcNow.AddHours(1);
        var signed = blobs.GenerateAccountSasUri(AccountSasPermissions.All, expiry, AccountSasResourceTypes.All);
        var token = signed.Query.TrimStart('?');
        var table = Address("t.csv");
        var output = Address("out");
        using var lab = new Lab($"BlobEndpoint={blobs.Uri};SharedAccessSignature={token}");
        (await lab.RunLocallyAsync("generate", table, "--n", "60", "--p", "20")).Succeeded();
        (await lab.RunLocallyAsync("analyze", table, "--target", "y", "--out", output)).Succeeded();
        var test = (await lab.RunLocallyAsync("test", table, "--target", "y", "--out", output, "--json")).Succeeded();

        var store = Location.Parse(output).AsFolder(await azurite.SettingsAsync());
        Assert.Equal(test.Output, System.Text.Encoding.UTF8.GetString(store.TryRead("result.json")));
        Assert.Null(store.Find("model.json"));
        var localFiles = Directory.GetFiles(lab.Files.Root, "*", SearchOption.AllDirectories);
        Assert.DoesNotContain(localFiles, file => File.ReadAllText(file).Contains("sig=", StringComparison.Ordinal));

        var wrongToken = token.Replace("sig=", "sig=wrong", StringComparison.Ordinal);
        using var refused = new Lab($"BlobEndpoint={blobs.Uri};SharedAccessSignature={wrongToken}");
        var outcome = await refused.RunLocallyAsync("test", table, "--target", "y");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("access was refused", outcome.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("wrong", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Storage_that_hangs_up_is_an_outage_and_not_bad_input()
    {
        using var listener = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        listener.Start();
        const string Signature = "c2VjcmV0";
        var endpoint = $"http://{listener.LocalEndpoint}/fasim";
        var account = new AzureAccount($"BlobEndpoint={endpoint};SharedAccessSignature=sv=1&sig={Signature}");
        var reading = Task.Run(() => new BlobStore(account, _container).TryOpen("a"));
        var accepting = listener.AcceptSocketAsync();
        while (await Task.WhenAny(accepting, reading) == accepting)
        {
            (await accepting).Dispose();
            accepting = listener.AcceptSocketAsync();
        }

        var outage = await Assert.ThrowsAsync<StorageUnavailableException>(() => reading);
        Assert.DoesNotContain(Signature, outage.ToString(), StringComparison.Ordinal);
    }

    private string Address(string path) => $"az://{_container}/{path}";

    private async Task<TableFinder> FinderAsync() => new(await azurite.SettingsAsync());

    /// <summary>The lines of Azurite's log that hold a text.</summary>
    private IEnumerable<string> Requests(string text) =>
        azurite.Process.Output.Where(line => line.Contains(text, StringComparison.Ordinal));
}
