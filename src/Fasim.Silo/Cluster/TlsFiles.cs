using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace Fasim.Silo.Cluster;

/// <summary>The PEM files of one party to mutual TLS.</summary>
/// <remarks>
/// A peer is whoever holds a certificate from the cluster's authority. Silos are reached by addresses that change, so names
/// are not compared; nor are the system's own authorities trusted, or anything fetched from the network.
/// </remarks>
/// <param name="Certificate">Its certificate.</param>
/// <param name="Key">The certificate's private key.</param>
/// <param name="Authority">The authority's certificate, with any intermediate ones.</param>
internal sealed record TlsFiles(string Certificate, string Key, string Authority)
{
    // The expiry of the last peer, if it was turned away.
    private DateTimeOffset? _peerExpiry;

    /// <summary>When its own certificate expires, or its authority's if that is sooner.</summary>
    public DateTimeOffset Expiry()
    {
        var (own, authority) = Read();
        return new[] { own.NotAfter, authority.Max(certificate => certificate.NotAfter) }.Min();
    }

    public static void RequireUnexpired(string subject, DateTimeOffset? expiry)
    {
        if (expiry < DateTimeOffset.UtcNow)
        {
            throw new InputException($"{subject} expired at {expiry:u}. Issue a new one.");
        }
    }

    /// <summary>Refuses to go on if its own certificate has expired, or that of the last silo that it tried to reach.</summary>
    public void RequireUnexpired()
    {
        RequireUnexpired(Certificate, Expiry());
        RequireUnexpired("a silo's certificate", _peerExpiry);
    }

    /// <summary>
    /// For a server such as Redis: it may have a certificate for its host, or any from the cluster's authority.
    /// </summary>
    public SslClientAuthenticationOptions ForServer(string host)
    {
        var (own, authority) = Read();
        return new()
        {
            TargetHost = host,
            ClientCertificates = [own],
            CertificateChainPolicy = new() { RevocationMode = X509RevocationMode.NoCheck, DisableCertificateDownloads = true },
            RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
            {
                using var chain = new X509Chain { ChainPolicy = PolicyTrusting(authority) };
                return errors == SslPolicyErrors.None || (certificate is X509Certificate2 peer && chain.Build(peer));
            },
        };
    }

    /// <summary>Reads the files, and returns the settings for either end of a connection.</summary>
    /// <param name="isSilo">A silo checks its own certificate, or it could start and then be refused by everyone.</param>
    public Action<TlsOptions> Load(bool isSilo)
    {
        RequireUnexpired();
        var (own, authority) = Read();
        using var chain = new X509Chain { ChainPolicy = PolicyTrusting(authority) };
        if (isSilo && !chain.Build(own))
        {
            var reason = chain.ChainStatus[0].StatusInformation.Trim();
            throw new InputException($"{Certificate} is not valid under {Authority}: {reason}. Issue a new certificate.");
        }

        return options =>
        {
            options.LocalCertificate = own;
            options.ClientCertificateMode = options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
            options.RemoteCertificateValidation = (peer, _, errors) =>
            {
                _peerExpiry = IsValidApartFromName(errors) ? null : peer?.NotAfter;
                return IsValidApartFromName(errors);
            };
            options.OnAuthenticateAsServer = (_, server) =>
            {
                var ssl = (SslServerAuthenticationOptions)server.SslServerAuthenticationOptions;
                ssl.CertificateChainPolicy = PolicyTrusting(authority);
            };
            options.OnAuthenticateAsClient = (_, client) =>
            {
                client.TargetHost = "fasim";
                var ssl = (SslClientAuthenticationOptions)client.SslClientAuthenticationOptions;
                ssl.CertificateChainPolicy = PolicyTrusting(authority);
            };
        };
    }

    private static bool IsValidApartFromName(SslPolicyErrors errors) =>
        (errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) == SslPolicyErrors.None;

    private static X509ChainPolicy PolicyTrusting(X509Certificate2Collection authority)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authority);
        policy.ExtraStore.AddRange(authority);
        return policy;
    }

    private (X509Certificate2 Own, X509Certificate2Collection Authority) Read()
    {
        try
        {
            var authority = new X509Certificate2Collection();
            authority.ImportFromPemFile(Authority);
            using var own = X509Certificate2.CreateFromPemFile(Certificate, Key);
            if (authority.Count == 0)
            {
                throw new InputException($"{Authority} holds no certificate. Give the authority's certificate as PEM.");
            }

            // Windows' TLS cannot use a key that came straight from PEM.
            var reloaded = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), password: null);
            return (reloaded, authority);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"the TLS files cannot be used: {error.Message} Check {Opt.TlsCert}, {Opt.TlsKey} and {Opt.TlsCa}.",
                error);
        }
    }
}
