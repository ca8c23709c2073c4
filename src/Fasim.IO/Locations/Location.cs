using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using Fasim.IO.Storage;
using LocalPath = System.IO.Path;

namespace Fasim.IO.Locations;

/// <summary>A local path, or <c>scheme://container/path</c> in one of the <see cref="StoreKinds"/>.</summary>
/// <param name="Kind">The storage service, or null for a local path.</param>
/// <param name="Container">The service's container, or null for a local path.</param>
/// <param name="Path">The full local path, or the object's name; without a closing separator.</param>
internal sealed partial record Location(IStoreKind? Kind, string? Container, string Path)
{
    [MemberNotNullWhen(true, nameof(Kind), nameof(Container))]
    public bool IsRemote => Kind is not null;

    /// <summary>The last name in the path.</summary>
    public string Name =>
        !IsRemote ? LocalPath.GetFileName(Path)
        : Path.Length == 0 ? Container
        : Path[(Path.LastIndexOf('/') + 1)..];

    public Location Parent => this with
    {
        Path = IsRemote ? Path[..Math.Max(Path.LastIndexOf('/'), 0)] : LocalPath.GetDirectoryName(Path) ?? Path,
    };

    public static Location Parse(string text)
    {
        if (text.Length == 0)
        {
            throw new InputException($"a location is empty. Give a path, or {StoreKinds.Forms}.");
        }

        if (Secrets.Redact(text) != text)
        {
            throw new InputException(
                $"a location holds a key or signature. Put that in {StoreKinds.SecretVariables}, and write {StoreKinds.Forms}.");
        }

        if (StoreKinds.All.FirstOrDefault(kind => text.StartsWith(kind.Scheme, StringComparison.OrdinalIgnoreCase)) is { } named)
        {
            return ParseRemote(text, named);
        }

        if (AnyScheme().Match(text) is { Success: true } scheme)
        {
            throw new InputException($"{scheme.Value} locations are not supported. Give a local path, or {StoreKinds.Forms}.");
        }

        return new Location(Kind: null, Container: null, LocalPath.TrimEndingDirectorySeparator(Shell.Current.FullPath(text)));
    }

    public Location Join(string relative) => this with
    {
        Path = !IsRemote ? LocalPath.GetFullPath(relative, Path) : Path.Length == 0 ? relative : $"{Path}/{relative}",
    };

    /// <summary>The objects under this location, taken as a folder.</summary>
    public ObjectStore AsFolder(StorageSettings storage) =>
        IsRemote ? Kind.Open(storage, Container, Path) : new FolderStore(Path);

    /// <summary>The file at this location, or null.</summary>
    public StoredObject? Find(StorageSettings storage) =>
        !IsRemote ? FolderStore.Describe(Path, Name)
        : Path.Length == 0 ? null
        : Parent.AsFolder(storage).Find(Name);

    /// <summary>Opens the file as it was when it was found. If it has changed since, that is bad input.</summary>
    public Stream Open(StorageSettings storage, long length, string version)
    {
        if (IsRemote)
        {
            return Kind.Open(storage, Container, prefix: "").Open(Path, length, version);
        }

        try
        {
            if (Find(storage)?.Version != version)
            {
                throw new InputException($"{Name} changed while it was being read. Run the command again.");
            }

            return FolderStore.OpenFile(Path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{Name} cannot be read. Check its permissions, and that no other program holds it.", error);
        }
    }

    /// <summary>Writes one file, which appears whole or not at all. The stream cannot seek.</summary>
    public void WriteFile(Action<Stream> write, StorageSettings? storage = null)
    {
        var isFolder = IsRemote ? Path.Length == 0 : Directory.Exists(Path);
        if (isFolder)
        {
            throw new InputException($"{this} is a folder. Give the name of a file.");
        }

        try
        {
            Parent.AsFolder(storage ?? StorageSettings.Default).Write(Name, write);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or DirectoryNotFoundException or FileNotFoundException)
        {
            throw new InputException($"{this} cannot be written. Choose a folder that you may write to.", error);
        }
    }

    public override string ToString() => IsRemote ? $"{Kind.Scheme}{Container}/{Path}".TrimEnd('/') : Path;

    private static Location ParseRemote(string text, IStoreKind kind)
    {
        var rest = text[kind.Scheme.Length..].TrimEnd('/');
        var slash = rest.IndexOf('/', StringComparison.Ordinal);
        var container = slash < 0 ? rest : rest[..slash];
        var path = slash < 0 ? "" : rest[(slash + 1)..];
        if (kind.ContainerFault(container) is { } fault)
        {
            throw new InputException($"{text}: {fault}");
        }

        return new(kind, container, path);
    }

    [GeneratedRegex("^[A-Za-z][A-Za-z0-9+]+://")]
    private static partial Regex AnyScheme();
}
