using System.Globalization;
using System.Net;
using System.Web;
using Azure;
using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Identity;
using Azure.Storage.Blobs;

namespace Fasim.IO.Storage.AzureBlobs;

/// <summary>The Azure Storage account behind <c>az://</c> locations and clusters, if there is one.</summary>
/// <param name="connectionString">FASIM_STORAGE.</param>
/// <param name="identity">An Entra identity in place of the string's key or signature, or null.</param>
internal sealed class AzureAccount(string? connectionString, TokenCredential? identity = null)
{
    private const string Variable = StorageSettings.ConnectionVariable;
    private const int MaxRetries = 4;

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan NetworkTimeout = TimeSpan.FromSeconds(60);

    private BlobServiceClient? _blobs;

    public bool IsConfigured => connectionString is not null;

    /// <summary>In place of the SDK's own connections, such as ones that trust a private authority.</summary>
    public HttpPipelineTransport? Transport { get; init; }

    public BlobServiceClient Blobs => _blobs ??= Connect<BlobServiceClient>(
        "Blob",
        text => new(text, WithRetries(new BlobClientOptions())),
        (address, credential) => new(address, credential, WithRetries(new BlobClientOptions())));

    /// <summary>When its shared access signature expires, if it has one that says so.</summary>
    public DateTimeOffset? Expiry
    {
        get
        {
            var text = HttpUtility.ParseQueryString(Part("SharedAccessSignature") ?? "")["se"];
            var isTime =
                DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time);
            return isTime ? time : null;
        }
    }

    public static AzureAccount Of(StorageSettings settings) =>
        settings.Account(given => new AzureAccount(given[Variable], EntraIdentity.Of(given)));

    /// <summary>Sets retries that outlast a brief outage, and a timeout that notices a dead connection.</summary>
    public T WithRetries<T>(T options)
        where T : ClientOptions
    {
        options.Retry.Mode = RetryMode.Exponential;
        options.Retry.MaxRetries = MaxRetries;
        options.Retry.Delay = FirstRetryDelay;
        options.Retry.NetworkTimeout = NetworkTimeout;
        options.Diagnostics.IsTelemetryEnabled = false;
        options.Transport = Transport ?? options.Transport;
        return options;
    }

    /// <summary>Makes a request, and reports a failure as an outage, which is temporary, or as a refusal.</summary>
    /// <remarks>The service's own text can quote a signed address, so only its error code is passed on.</remarks>
    public static T Request<T>(string what, Func<T> request)
    {
        try
        {
            return request();
        }
        catch (RequestFailedException error) when (IsRefusal(error))
        {
            throw new InputException(DescribeRefusal(what, error));
        }
        catch (AuthenticationFailedException error)
        {
            var cause = Secrets.Redact(error.Message.Split('\n')[0].Trim());
            throw new InputException($"{what}: the identity of {EntraIdentity.Variable} got no token. {cause}");
        }
        catch (Exception error) when (IsOutage(error))
        {
            var cause = error is RequestFailedException { Status: > 0 } answer
                ? $"{answer.Status} {answer.ErrorCode}"
                : error.GetBaseException().Message;
            throw new StorageUnavailableException(
                $"{what}: storage is not answering ({Secrets.Redact(cause)}). Check the network and {Variable}.");
        }
    }

    /// <summary>Builds a client of one of the account's services, without ever quoting the connection string.</summary>
    /// <param name="service">Blob or Table, as the connection string names it.</param>
    /// <param name="create">Builds it from the connection string.</param>
    /// <param name="createForIdentity">Builds it from the service's address and an identity.</param>
    public T Connect<T>(string service, Func<string, T> create, Func<Uri, TokenCredential, T> createForIdentity)
    {
        if (!IsConfigured)
        {
            throw new InputException(
                $"{AzureBlobKind.AzureScheme} locations need a storage account. Set {Variable} to its connection string.");
        }

        try
        {
            return identity is null ? create(connectionString!) : createForIdentity(AddressOf(service), identity);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidOperationException)
        {
            throw new InputException(
                $"{Variable} is not an Azure Storage connection string. Copy one from the account's access keys.");
        }
    }

    private Uri AddressOf(string service)
    {
        var suffix = Part("EndpointSuffix") ?? "core.windows.net";
        var address = Part($"{service}Endpoint") ?? (Part("AccountName") is { } name ? $"https://{name}.{service}.{suffix}" : "");
        var hasSecret = (Part("AccountKey") ?? Part("SharedAccessSignature")) is not null;
        return !hasSecret && Uri.TryCreate(address, UriKind.Absolute, out var uri) && uri.Scheme == Uri.UriSchemeHttps
            ? uri
            : throw new InputException(
                $"with {EntraIdentity.Variable}, {Variable} must name an account over HTTPS, without a key or signature. "
                + "Write it as AccountName=NAME.");
    }

    private string? Part(string name) => connectionString?.Split(';', StringSplitOptions.TrimEntries)
        .FirstOrDefault(part => part.StartsWith(name + "=", StringComparison.OrdinalIgnoreCase))?[(name.Length + 1)..];

    private static bool IsRefusal(RequestFailedException error)
    {
        var status = (HttpStatusCode)error.Status;
        var isClientError = status is >= HttpStatusCode.BadRequest and < HttpStatusCode.InternalServerError;
        var isTransient = status is HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests;

        // Another writer's commit dropped our blocks, a deletion has not finished, or a writer refilled a folder being deleted.
        var isRace = error.ErrorCode is "InvalidBlockList" or "ContainerBeingDeleted" or "DirectoryIsNotEmpty";
        return isClientError && !isTransient && !isRace;
    }

    private static bool IsOutage(Exception error) =>
        error is RequestFailedException or AggregateException or IOException or HttpRequestException
            or OperationCanceledException;

    private static string DescribeRefusal(string what, RequestFailedException error) => (HttpStatusCode)error.Status switch
    {
        HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden =>
            $"{what}: access was refused ({error.ErrorCode}). "
            + $"Check that the key or signature in {Variable} has not expired, and that it, or the identity, has the rights.",
        HttpStatusCode.PreconditionFailed when error.ErrorCode == "ConditionNotMet" =>
            $"{what} changed while it was being read. Run the command again.",
        HttpStatusCode.NotFound => $"{what} does not exist ({error.ErrorCode}). Check the name.",
        HttpStatusCode.Conflict or HttpStatusCode.PreconditionFailed =>
            $"{what}: storage refused the request ({error.ErrorCode}). "
            + "Check that the blob is not archived, leased, immutable or kept by a snapshot.",
        _ => $"{what}: storage refused the request ({error.ErrorCode}). Check the name.",
    };
}
