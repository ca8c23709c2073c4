using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Fasim.Silo.Cluster;

/// <summary>How one member of a cluster is started.</summary>
internal sealed record SiloSettings(ClusterAddress Cluster)
{
    public const string DefaultAddress = "127.0.0.1";
    public const int DefaultPort = 11111;
    public const int DefaultGatewayPort = 30000;

    /// <summary>Its name in logs and in run.json; by default the machine's name and the port.</summary>
    public string? Name { get; init; }

    /// <summary>The address or host name that it listens on, and that others reach it by.</summary>
    public string Address { get; init; } = DefaultAddress;

    public int Port { get; init; } = DefaultPort;

    public int GatewayPort { get; init; } = DefaultGatewayPort;

    public int? HealthPort { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether it may listen beyond loopback without TLS.</summary>
    public bool Insecure { get; init; }

    public IReadOnlyList<string> ReadableFolders { get; init; } = [];

    public IReadOnlyList<string> WritableFolders { get; init; } = [];

    public LogLevel LogLevel { get; init; } = LogLevel.Information;

    /// <summary>Checks the settings against the machine, and returns the address to listen on.</summary>
    public IPAddress Resolve()
    {
        var address = ResolveAddress();
        if (Insecure && Cluster.Tls is not null)
        {
            throw new InputException($"{Opt.Insecure} means no TLS, and a certificate is given. Leave out one of them.");
        }

        if (!IPAddress.IsLoopback(address) && Cluster.Tls is null && !Insecure)
        {
            throw new InputException(
                $"{Opt.Address.Set(Address)} can be reached from other machines. "
                + $"Pass {Opt.TlsCert}, {Opt.TlsKey} and {Opt.TlsCa}, or {Opt.Insecure} on a network that you trust.");
        }

        if (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any))
        {
            throw new InputException(
                $"{Opt.Address.Set(Address)} is no address that others can reach. Give this machine's own address or host name.");
        }

        if (ReadableFolders.Concat(WritableFolders).FirstOrDefault(folder => !Directory.Exists(folder)) is { } absent)
        {
            throw new InputException($"{absent} is not a folder. Create it, or correct {Opt.AllowRead} or {Opt.AllowWrite}.");
        }

        // A free health port would be of no use, because nothing could tell a probe which one it is.
        if (HealthPort == 0)
        {
            throw ReservedPort.OutOfRange(Opt.HealthPort);
        }

        if (HealthPort == Port || HealthPort == GatewayPort || (Port != 0 && Port == GatewayPort))
        {
            throw new InputException(
                $"{Opt.Port}, {Opt.GatewayPort} and {Opt.HealthPort} must differ. Give each a port of its own.");
        }

        return address;
    }

    private IPAddress ResolveAddress()
    {
        try
        {
            return IPAddress.TryParse(Address, out var address)
                ? address
                : Dns.GetHostAddresses(Address).OrderBy(found => found.AddressFamily).First();
        }
        catch (Exception error) when (error is SocketException or ArgumentException or InvalidOperationException)
        {
            throw new InputException(
                $"{Opt.Address.Quoted(Address)} is neither an IP address nor a known host name. Give this machine's address.",
                error);
        }
    }
}
