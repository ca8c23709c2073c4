using System.Collections.Concurrent;

namespace Fasim.IO.Storage;

/// <summary>The variables that say how to reach storage services, and the accounts that were opened with them.</summary>
internal sealed class StorageSettings(Func<string, string?> variables)
{
    /// <summary>The connection string of a storage account.</summary>
    public const string ConnectionVariable = "FASIM_STORAGE";

    /// <summary>The address of a cluster's Redis server, and the place of that cluster's jobs.</summary>
    public const string MembershipVariable = "FASIM_MEMBERSHIP", StoreVariable = "FASIM_STORE";

    private readonly ConcurrentDictionary<Type, object> _accounts = [];

    /// <summary>The settings in the command's environment.</summary>
    public static StorageSettings Default => Shell.Current.Storage;

    /// <summary>No service is set up, so only local paths can be used.</summary>
    public static StorageSettings None { get; } = new(_ => null);

    /// <summary>A variable's value; null if it is unset or blank.</summary>
    public string? this[string variable] => variables(variable)?.Trim() is { Length: > 0 } value ? value : null;

    public StorageSettings WithConnection(string? connectionString) => With(ConnectionVariable, connectionString);

    public StorageSettings With(string name, string? value) => new(variable => variable == name ? value : variables(variable));

    /// <summary>A service's account, opened once so that all stores share its connections.</summary>
    public T Account<T>(Func<StorageSettings, T> open)
        where T : notnull => (T)_accounts.GetOrAdd(typeof(T), _ => open(this));
}
