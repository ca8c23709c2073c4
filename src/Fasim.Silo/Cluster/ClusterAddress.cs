using System.Text.RegularExpressions;
using Azure.Data.Tables;
using Fasim.Core;
using Fasim.IO.Storage;
using Fasim.Silo.Hosting;
using Orleans.Configuration;

namespace Fasim.Silo.Cluster;

/// <summary>Which cluster is meant, and the credentials for it. Silos and clients find each other through this alone.</summary>
/// <param name="Name">The cluster's name.</param>
/// <param name="Account">Its storage account; without one, it is a single silo over a folder.</param>
/// <param name="Tls">This party's certificate, if the cluster uses mutual TLS.</param>
/// <param name="Home">In place of FASIM_HOME.</param>
internal sealed partial record ClusterAddress(string Name, StorageAccount Account, TlsFiles? Tls = null, string? Home = null)
{
    public const string MembersTable = "fasimmembers";
    public const string RemindersTable = "fasimreminders";

    public string Name { get; } = ValidName().IsMatch(Name)
        ? Name
        : throw new InputException($"\"{Name}\" cannot name a cluster. Use up to 40 lower-case letters, digits and single hyphens.");

    public string Container => "fasim-" + Name;

    public string HomeFolder => Home ?? FasimHome.Default;

    /// <summary>The store of a cluster without a storage account.</summary>
    public string Folder => Path.Combine(HomeFolder, "clusters", Name);

    public ObjectStore OpenStore() => Account.IsConfigured ? new BlobStore(Account, Container) : new FolderStore(Folder);

    public TableServiceClient OpenTables() => Account.Connect(text => new TableServiceClient(text, StorageAccount.Patient(new TableClientOptions())));

    public void Identify(ClusterOptions options) => options.ClusterId = options.ServiceId = Name;

    [GeneratedRegex(@"^(?=.{1,40}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex ValidName();
}
