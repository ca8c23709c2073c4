using Azure.Core;
using Azure.Identity;

namespace Fasim.IO.Storage.AzureBlobs;

/// <summary>The one Microsoft Entra identity that the settings name. The SDK's own chain would try a metadata address.</summary>
internal static class EntraIdentity
{
    public const string Variable = "FASIM_AZURE_IDENTITY";

    /// <summary>Null if none is asked for. Nothing is requested until a token is needed.</summary>
    public static TokenCredential? Of(StorageSettings settings) => settings[Variable] switch
    {
        null => null,
        "managed" => new ManagedIdentityCredential(settings["AZURE_CLIENT_ID"] is { } client
            ? ManagedIdentityId.FromUserAssignedClientId(client)
            : ManagedIdentityId.SystemAssigned),
        "workload" => new WorkloadIdentityCredential(),
        "service-principal" => new EnvironmentCredential(),
        "cli" => new AzureCliCredential(),
        var name => throw new InputException($"{Variable} \"{name}\" is not one of managed, workload, service-principal, cli."),
    };
}
