using System.Buffers.Text;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Amazon.Runtime;
using Azure.Core;
using Azure.Core.Pipeline;
using Fasim.Cluster.Tests.Support;
using Fasim.Core;
using Fasim.IO.Storage;
using Fasim.IO.Storage.AzureBlobs;
using Fasim.IO.Storage.S3;
using Fasim.Silo.Membership;

namespace Fasim.Cluster.Tests;

/// <summary>Cloud identities, with stand-ins for the services that would issue their credentials.</summary>
public sealed class IdentityTests(S3Server s3)
{
    [Fact]
    public async Task AWS_credentials_come_from_what_is_named_and_from_nowhere_else()
    {
        using var scratch = new Scratch();
        var asked = 0;
        var identities = new Dictionary<string, Func<AWSCredentials>>
        {
            ["instance-role"] = StandIn,
            ["absent-role"] = () => throw new InvalidOperationException("No roles found"),
        };
        var bare = (await s3.SettingsAsync()).With("AWS_ACCESS_KEY_ID", null).With("AWS_SECRET_ACCESS_KEY", null);
        var file = scratch.Write("credentials", $"""
            [lab]
            aws_access_key_id = {S3Server.Key}
            aws_secret_access_key = {S3Server.Key}
            endpoint_url = {bare["AWS_ENDPOINT_URL_S3"]}
            [role]
            role_arn = arn:aws:iam::1:role/x
            credential_source = Ec2InstanceMetadata
            """);
        var profiles = bare.With("AWS_SHARED_CREDENTIALS_FILE", file);
        var wrongKey = bare.With("AWS_ACCESS_KEY_ID", "other").With("AWS_SECRET_ACCESS_KEY", "other");

        Assert.Contains("need credentials", Refusal(profiles));
        Assert.Contains("no keys of its own", Refusal(profiles.With("AWS_PROFILE", "role")));
        Assert.Contains("access was refused", Refusal(wrongKey));
        Assert.Contains("this machine has none", Refusal(bare.With(S3Credentials.IdentityVariable, "absent-role")));
        Store(profiles.With("AWS_PROFILE", "lab")).Write("identity", [1]);
        Assert.Equal(0, asked);
        Assert.Equal(
            bare["AWS_ENDPOINT_URL_S3"], S3Credentials.Find(profiles.With("AWS_PROFILE", "lab"), identities).Profile.EndpointUrl);
        var exported = profiles.With("AWS_PROFILE", "lab").With("AWS_ACCESS_KEY_ID", "a").With("AWS_SECRET_ACCESS_KEY", "b");
        var (keys, profile) = S3Credentials.Find(exported, identities);
        Assert.Equal(("a", bare["AWS_ENDPOINT_URL_S3"]), (keys.GetCredentials().AccessKey, profile.EndpointUrl));
        Assert.Equal([1], Store(bare.With(S3Credentials.IdentityVariable, "instance-role")).TryRead("identity"));
        Assert.Equal(1, asked);

        S3Store Store(StorageSettings settings) => new(new S3Account(settings, identities), S3Server.Bucket);

        string Refusal(StorageSettings settings) => Assert.Throws<InputException>(() => Store(settings).TryRead("a")).Message;

        AWSCredentials StandIn()
        {
            asked++;
            return new SessionAWSCredentials(S3Server.Key, S3Server.Key, "token");
        }
    }

    [Fact]
    public async Task An_Entra_identity_reaches_blobs_and_tables_without_a_key()
    {
        using var certificates = new Certificates();
        var (certificate, key) = certificates.Issue("azurite", TimeSpan.FromDays(1));
        using var azurite = new Azurite { Flags = ["--oauth", "basic", "--cert", certificate, "--key", key] };
        var withKey = await azurite.ConnectionStringAsync();
        var endpoints = withKey[withKey.IndexOf("BlobEndpoint", StringComparison.Ordinal)..];
        var trust =
            new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPemFile(certificates.Authority);
        using var transport = new HttpClientTransport(new SocketsHttpHandler { SslOptions = { CertificateChainPolicy = trust } });

        var membership = Membership(endpoints, TimeSpan.FromHours(1));
        membership.Check();
        membership.OpenStore().Write("a", [1]);
        Assert.Equal([1], membership.OpenStore().TryRead("a"));
        Assert.Contains("access was refused", Refusal(Membership(endpoints, TimeSpan.FromHours(-1))));
        Assert.Contains("without a key", Refusal(Membership(withKey, TimeSpan.FromHours(1))));
        Assert.Null(EntraIdentity.Of(StorageSettings.None));

        AzureMembership Membership(string connection, TimeSpan life) =>
            new("lab", new AzureAccount(connection, Token(life)) { Transport = transport });

        static string Refusal(AzureMembership refused) => Assert.Throws<InputException>(refused.Check).Message;
    }

    /// <summary>Azurite checks a token's issuer, audience and times, and not its signature.</summary>
    private static TokenCredential Token(TimeSpan life)
    {
        var end = DateTimeOffset.UtcNow + life;
        var start = end.AddDays(-1).ToUnixTimeSeconds();
        var claims = $$"""
            {"aud":"https://storage.azure.com","iss":"https://sts.windows.net/lab/",
            "iat":{{start}},"nbf":{{start}},"exp":{{end.ToUnixTimeSeconds()}}}
            """;
        string[] parts = ["""{"alg":"HS256","typ":"JWT"}""", claims, "signature"];
        var token = string.Join('.', parts.Select(part => Base64Url.EncodeToString(Encoding.UTF8.GetBytes(part))));
        return DelegatedTokenCredential.Create((_, _) => new AccessToken(token, DateTimeOffset.UtcNow.AddHours(1)));
    }
}
