using System.Net;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.CredentialManagement;
using Amazon.S3;

namespace Fasim.IO.Storage.S3;

/// <summary>The client behind <c>s3://</c> locations, and what its failures mean.</summary>
internal sealed class S3Account(StorageSettings settings, IReadOnlyDictionary<string, Func<AWSCredentials>> identities)
{
    private const string EndpointVariable = "AWS_ENDPOINT_URL_S3", RegionVariable = "AWS_REGION";
    private const string DefaultRegion = "us-east-1";
    private const int MaxRetries = 4;

    // It covers the whole call: the retries, and the reading of the answer.
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromMinutes(3);

    private IAmazonS3? _client;

    public static S3Account Of(StorageSettings settings) =>
        settings.Account(given => new S3Account(given, S3Credentials.Identities));

    public static bool IsAbsent(AmazonServiceException error) =>
        error.StatusCode == HttpStatusCode.NotFound && error.ErrorCode != "NoSuchBucket";

    public static InputException Changed(string what) => new($"{what} changed while it was being read. Run the command again.");

    /// <summary>Makes a request, and reports a failure as an outage, which is temporary, or as a refusal.</summary>
    /// <remarks>The service's own text can quote a key's id, so only its error code is passed on.</remarks>
    public T Request<T>(string what, Func<IAmazonS3, CancellationToken, Task<T>> request)
    {
        using var timeout = new CancellationTokenSource(RequestTimeout);
        try
        {
            var client = _client ??= Connect();
            return Task.Run(() => request(client, timeout.Token)).GetAwaiter().GetResult();
        }
        catch (AmazonServiceException error) when (IsRefusal(error))
        {
            throw Refusal(what, error);
        }
        catch (Exception error) when (IsOutage(error))
        {
            var cause = error is AmazonServiceException { StatusCode: > 0 } answer
                ? $"{(int)answer.StatusCode} {answer.ErrorCode}"
                : error.GetBaseException().Message;
            throw new StorageUnavailableException(
                $"{what}: storage is not answering ({Secrets.Redact(cause)}). Check the network and {EndpointVariable}.");
        }
    }

    // S3 answers 400 to an upload that stalled or was damaged on the way, and 404 or 409 to one that lost a race.
    private static bool IsRefusal(AmazonServiceException error) =>
        error.StatusCode is >= HttpStatusCode.MovedPermanently and < HttpStatusCode.InternalServerError
        && error.StatusCode is not (HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests)
        && error.ErrorCode is not ("RequestTimeout" or "BadDigest" or "IncompleteBody" or "NoSuchUpload" or "OperationAborted");

    private static bool IsOutage(Exception error) =>
        error is AmazonServiceException or AmazonClientException or IOException or HttpRequestException
            or OperationCanceledException or TimeoutException;

    private static InputException Refusal(string what, AmazonServiceException error) => error switch
    {
        { StatusCode: HttpStatusCode.PreconditionFailed } => Changed(what),
        { StatusCode: HttpStatusCode.MovedPermanently } or { ErrorCode: "AuthorizationHeaderMalformed" } =>
            new($"{what}: the bucket is in another region. Set {RegionVariable} to it."),
        { ErrorCode: "InvalidObjectState" } => new($"{what} is archived. Restore it first."),
        { ErrorCode: "RequestTimeTooSkewed" } => new($"{what}: this machine's clock is too far off for S3. Set it."),
        { StatusCode: HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden }
            or { ErrorCode: "ExpiredToken" or "InvalidToken" } =>
            new($"{what}: access was refused ({error.ErrorCode}). Check the AWS credentials, and that they may list the bucket."),
        { StatusCode: HttpStatusCode.NotFound } => new($"{what} does not exist ({error.ErrorCode}). Check the name."),
        _ => new($"{what}: storage refused the request ({error.ErrorCode}). Check the name, the region and the credentials."),
    };

    /// <summary>The keys of a profile for another server must not be sent to Amazon.</summary>
    private static string? EndpointOf(CredentialProfile? profile) => profile?.Services is null
        ? profile?.EndpointUrl
        : throw new InputException($"the AWS profile \"{profile.Name}\" has a services section. Set {EndpointVariable} too.");

    /// <summary>The region and the mode are always set, because the SDK would ask a metadata address for either.</summary>
    private AmazonS3Client Connect()
    {
        var (credentials, profile) = S3Credentials.Find(settings, identities);
        var region = settings[RegionVariable] ?? settings["AWS_DEFAULT_REGION"] ?? profile?.Region?.SystemName ?? DefaultRegion;
        var config = new AmazonS3Config
        {
            DefaultConfigurationMode = DefaultConfigurationMode.Standard,
            RegionEndpoint = RegionEndpoint.GetBySystemName(region),
            RetryMode = RequestRetryMode.Standard,
            MaxErrorRetry = MaxRetries,
            IgnoreConfiguredEndpointUrls = true,

            // Other servers lack the newer checksums. Uploads carry an MD5 instead.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        if ((settings[EndpointVariable] ?? settings["AWS_ENDPOINT_URL"] ?? EndpointOf(profile)) is { } endpoint)
        {
            _ = Uri.TryCreate(endpoint, UriKind.Absolute, out var address);
            if (address is not { Scheme: "http" or "https", UserInfo: "" })
            {
                throw new InputException(
                    $"{EndpointVariable} is not a server's address. Give one such as https://s3.example.org.");
            }

            config.ServiceURL = endpoint;
            config.AuthenticationRegion = region;
            config.ForcePathStyle = true;
        }

        return new AmazonS3Client(credentials, config);
    }
}
