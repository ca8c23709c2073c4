using System.Text.RegularExpressions;
using Fasim.IO.Storage;
using Fasim.Silo.Membership;
using Orleans.Configuration;

namespace Fasim.Silo.Cluster;

/// <summary>Which cluster is meant, and the credentials for it. Silos and clients find each other through this alone.</summary>
/// <param name="Name">The cluster's name.</param>
/// <param name="Storage">The settings that choose its membership, and that reach remote inputs.</param>
/// <param name="Tls">The silo's or client's certificate, if the cluster uses mutual TLS.</param>
/// <param name="Home">In place of FASIM_HOME.</param>
internal sealed partial record ClusterAddress(string Name, StorageSettings Storage, TlsFiles? Tls = null, string? Home = null)
{
    private IMembership? _membership;

    public string Name { get; } = ValidName().IsMatch(Name)
        ? Name
        : throw new InputException(
            $"\"{Name}\" cannot name a cluster. Use up to 40 lower-case letters, digits and single hyphens.");

    public IMembership Membership() =>
        _membership ??= Memberships.Choose(Name, Storage, Home, Tls is null ? null : Tls.ForServer);

    public void Identify(ClusterOptions options) => options.ClusterId = options.ServiceId = Name;

    [GeneratedRegex(@"^(?=.{1,40}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex ValidName();
}
