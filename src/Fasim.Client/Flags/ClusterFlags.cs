using System.CommandLine;
using Fasim.Client.Running;
using Fasim.IO.Storage;
using Fasim.Silo.Cluster;

namespace Fasim.Client.Flags;

/// <summary>The flags that name a cluster and the certificate for it.</summary>
internal sealed class ClusterFlags(string description = "The cluster's name.", bool required = true)
{
    private readonly Option<string> _name = Flag.Text("--cluster", description, "NAME", required);
    private readonly (Option<string> Option, string Variable)[] _tls =
    [
        Pem("--tls-cert", "FASIM_TLS_CERT", "The certificate to present to the cluster"),
        Pem("--tls-key", "FASIM_TLS_KEY", "Its private key"),
        Pem("--tls-ca", "FASIM_TLS_CA", "The certificate of the cluster's authority"),
    ];

    public void AddTo(Command command)
    {
        command.Add(_name);
        Array.ForEach(_tls, pem => command.Add(pem.Option));
    }

    public ClusterAddress? Read(ParseResult parsed)
    {
        if (parsed.GetValue(_name) is { } name)
        {
            return new ClusterAddress(name, StorageSettings.Default, ReadTls(parsed));
        }

        if (_tls.Any(pem => parsed.GetValue(pem.Option) is not null))
        {
            throw new InputException($"a certificate is only for a cluster. Pass {Opt.Cluster.Taking("NAME")}.");
        }

        return null;
    }

    /// <summary>Adds the flags to a command, whose action then runs with a connection.</summary>
    public void Connect(Command command, Func<ParseResult, ClusterConnection, CancellationToken, Task<int>> action)
    {
        AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            await using var cluster = await ClusterConnection.OpenAsync(Read(parsed)!, cancellation);
            return await action(parsed, cluster, cancellation);
        });
    }

    private static (Option<string>, string) Pem(string flag, string variable, string what) =>
        (Flag.Text(flag, $"{what}, as PEM. [default: ${variable}]", "FILE"), variable);

    private TlsFiles? ReadTls(ParseResult parsed)
    {
        var files = _tls
            .Select(pem => parsed.GetValue(pem.Option) ?? Shell.Current.Variable(pem.Variable))
            .Where(file => !string.IsNullOrEmpty(file))
            .ToArray();
        return files switch
        {
            [] => null,
            [var certificate, var key, var authority] => new TlsFiles(certificate!, key!, authority!),
            _ => throw new InputException(
                $"mutual TLS needs three files. Pass all of {Opt.TlsCert}, {Opt.TlsKey} and {Opt.TlsCa}."),
        };
    }
}
