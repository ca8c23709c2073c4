using System.Net.Security;
using System.Security.Authentication;
using Fasim.IO.Storage;
using StackExchange.Redis;

namespace Fasim.Silo.Membership;

/// <summary>The Redis server that FASIM_MEMBERSHIP names, and what its failures mean.</summary>
internal sealed class RedisServer
{
    public const string Variable = StorageSettings.MembershipVariable;
    private const int DefaultPort = 6379, TimeoutMilliseconds = 5000, LongestRetryMilliseconds = 2000;

    private readonly Uri _address;
    private readonly int? _database;
    private readonly Func<string, SslClientAuthenticationOptions>? _tls;
    private ConnectionMultiplexer? _connection;

    /// <param name="address"><c>redis://user:password@host:port/database</c>, or <c>rediss://</c> for TLS.</param>
    /// <param name="tls">The TLS settings for a host, if the cluster has an authority of its own.</param>
    public RedisServer(string address, Func<string, SslClientAuthenticationOptions>? tls)
    {
        var isAddress = Uri.TryCreate(address, UriKind.Absolute, out var parsed)
            && parsed is { Scheme: "redis" or "rediss", Host.Length: > 0, Query: "", Fragment: "" };
        var database = 0;
        if (!isAddress || (parsed!.AbsolutePath.Length > 1 && !int.TryParse(parsed.AbsolutePath[1..], out database)))
        {
            throw new InputException(
                $"{Variable} is not a Redis address. Write redis://host:port or rediss://:password@host:port, "
                + "with any special characters in the password percent-encoded.");
        }

        _address = parsed;
        _database = database;
        _tls = tls;
    }

    /// <summary>Its address without the password.</summary>
    public string Name => $"{_address.Scheme}://{_address.Host}:{Port}";

    private int Port => _address.Port > 0 ? _address.Port : DefaultPort;

    public static bool IsServiceError(Exception error) =>
        error is RedisException or RedisTimeoutException || error.GetType().Name.StartsWith("Redis", StringComparison.Ordinal);

    /// <summary>Settings for a connection that outlasts a restart of the server.</summary>
    public ConfigurationOptions Options()
    {
        var (user, password) = _address.UserInfo.Split(':', 2) switch
        {
            [var name, var secret] => (name, secret),
            var onlyPassword => ("", onlyPassword[0]),
        };
        return new()
        {
            EndPoints = { { _address.IdnHost, Port } },
            User = user.Length > 0 ? Uri.UnescapeDataString(user) : null,
            Password = password.Length > 0 ? Uri.UnescapeDataString(password) : null,
            DefaultDatabase = _database,
            Ssl = _address.Scheme == "rediss",
            SslClientAuthenticationOptions = _tls,
            AbortOnConnectFail = false,
            ConnectTimeout = TimeoutMilliseconds,
            ReconnectRetryPolicy = new ExponentialRetry(LongestRetryMilliseconds / 10, LongestRetryMilliseconds),
            IncludeDetailInExceptions = false,
            ClientName = "fasim",

            // fasim does not subscribe, so it needs no second connection.
            CommandMap = CommandMap.Create(["SUBSCRIBE"], available: false),
        };
    }

    /// <summary>Makes a request, and reports a failure as an outage, which is temporary, or as a refusal.</summary>
    public T Request<T>(Func<IDatabase, T> request)
    {
        try
        {
            return request(Connection().GetDatabase());
        }
        catch (Exception error) when (IsServiceError(error))
        {
            // Only a new connection tells a changed password from a server that is away.
            Interlocked.Exchange(ref _connection, null)?.Dispose();
            throw Explained(error);
        }
    }

    private ConnectionMultiplexer Connection()
    {
        var options = Options();
        options.AbortOnConnectFail = true;

        // On a busy machine, compiling the library can use up the time of the first attempt.
        options.ConnectRetry = 2;
        options.AllowAdmin = true;
        using var log = new StringWriter();
        try
        {
            return _connection ??= ConnectionMultiplexer.Connect(options, log);
        }
        catch (RedisConnectionException) when (Refusal(log.ToString()) is { } refusal)
        {
            // The exception does not always say why the handshake failed, but the library's log does.
            throw refusal;
        }
    }

    // A replica is no refusal, because a primary is one for a few seconds when another takes its place.
    private Exception Explained(Exception error) => Refusal(error.ToString()) ?? (Exception)new StorageUnavailableException(
        error.Message switch
        {
            var text when text.StartsWith("READONLY", StringComparison.Ordinal)
                || text.Contains("requires writable", StringComparison.Ordinal) =>
                $"{Name} is a replica. If that lasts, name the primary in {Variable}.",
            var text when error is RedisServerException => $"{Name} is not serving now ({text.Split(' ')[0]}). Check its log.",
            _ => $"{Name} is not answering. Check that Redis runs there, and that {Variable} has the right scheme and port.",
        });

    private InputException? Refusal(string details)
    {
        if (Found("WRONGPASS", "NOAUTH", "NOPERM", "DENIED", "ERR AUTH", "invalid password") is { } code)
        {
            return new($"{Name}: access was refused ({code}). Check the user and the password in {Variable}.");
        }

        var cause = Found("OOM command") is not null ? "its memory is full. Raise its maxmemory."
            : Found("MISCONF") is not null ? "it cannot write to its disk. Check its log, and free some space there."
            : Found("DB index is out of range", "database does not exist") is not null ? $"it has no database {_database}."
            : Found(nameof(AuthenticationException), "remote certificate") is not null
                ? OptionText.Of(
                    $"TLS failed. Its certificate must be valid for that host, or come from the authority of {Opt.TlsCa}.")
            : null;
        return cause is null ? null : new($"{Name}: {cause}");

        string? Found(params string[] signs) => Array.Find(signs, sign => details.Contains(sign, StringComparison.Ordinal));
    }
}
