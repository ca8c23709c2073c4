using Amazon.Runtime;
using Amazon.Runtime.CredentialManagement;

namespace Fasim.IO.Storage.S3;

/// <summary>
/// Finds the one source of credentials that the settings name. The SDK's own chain would try a metadata address.
/// </summary>
internal static class S3Credentials
{
    public const string SecretVariable = "AWS_SECRET_ACCESS_KEY", IdentityVariable = "FASIM_AWS_IDENTITY";
    private const string KeyVariable = "AWS_ACCESS_KEY_ID", ProfileVariable = "AWS_PROFILE";

    /// <summary>The identities that can be asked for by name.</summary>
    public static IReadOnlyDictionary<string, Func<AWSCredentials>> Identities { get; } =
        new Dictionary<string, Func<AWSCredentials>>
        {
            ["instance-role"] = () => new InstanceProfileAWSCredentials(),
            ["anonymous"] = () => new AnonymousAWSCredentials(),
        };

    public static bool AreGiven(StorageSettings settings) =>
        (settings[IdentityVariable] ?? settings[KeyVariable] ?? settings[ProfileVariable]) is not null;

    /// <summary>The credentials, and the profile that gives whatever region or server no variable names.</summary>
    public static (AWSCredentials Credentials, CredentialProfile? Profile) Find(
        StorageSettings settings,
        IReadOnlyDictionary<string, Func<AWSCredentials>> identities)
    {
        var profiles = new CredentialProfileStoreChain(settings["AWS_SHARED_CREDENTIALS_FILE"]);
        var own = profiles.TryGetProfile(settings[ProfileVariable] ?? "default", out var found) ? found : null;
        if (settings[IdentityVariable] is { } name)
        {
            return identities.TryGetValue(name, out var create) ? (Obtain(name, create), own) : throw new InputException(
                $"{IdentityVariable} \"{name}\" is not one of {string.Join(", ", identities.Keys)}.");
        }

        return (settings[KeyVariable], settings[SecretVariable], settings["AWS_SESSION_TOKEN"], settings[ProfileVariable]) switch
        {
            ({ } key, { } secret, { } token, _) => (new SessionAWSCredentials(key, secret, token), own),
            ({ } key, { } secret, null, _) => (new BasicAWSCredentials(key, secret), own),
            (_, _, _, { } profile) => FromProfile(profile, own),
            _ => throw new InputException(
                $"{S3Kind.S3Scheme} locations need credentials. Set {KeyVariable} and {SecretVariable}, or {ProfileVariable}, "
                + $"or {IdentityVariable} to {string.Join(" or ", identities.Keys)}."),
        };
    }

    private static AWSCredentials Obtain(string name, Func<AWSCredentials> create)
    {
        try
        {
            return create();
        }
        catch (Exception error) when (error is InvalidOperationException or AmazonServiceException)
        {
            throw new InputException(
                $"{IdentityVariable} is {name}, but this machine has none. Attach one, or give keys.", error);
        }
    }

    private static (AWSCredentials, CredentialProfile) FromProfile(string name, CredentialProfile? profile)
    {
        if (profile is null)
        {
            throw new InputException($"{ProfileVariable} names \"{name}\", which is not among the AWS profiles. Check the name.");
        }

        // Roles and single sign-on need further packages, and may lead to a metadata address.
        return profile.Options switch
        {
            { RoleArn: null, AccessKey: { } key, SecretKey: { } secret, Token: { } token } =>
                (new SessionAWSCredentials(key, secret, token), profile),
            { RoleArn: null, AccessKey: { } key, SecretKey: { } secret } =>
                (new BasicAWSCredentials(key, secret), profile),
            _ => throw new InputException(
                $"the AWS profile \"{name}\" has no keys of its own. "
                + "Export them with 'aws configure export-credentials --format env'."),
        };
    }
}
