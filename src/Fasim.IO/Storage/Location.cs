using System.Text.RegularExpressions;
using Fasim.Core;

namespace Fasim.IO.Storage;

/// <summary>A local path or <c>az://container/path</c>.</summary>
/// <param name="Container">The blob container, or null for a local path.</param>
/// <param name="Path">The full local path, or the blob's name; without a closing separator.</param>
internal sealed partial record Location(string? Container, string Path)
{
    private const string Scheme = "az://";

    public bool IsBlob => Container is not null;

    /// <summary>The last name in the path.</summary>
    public string Name => Path.Length == 0 ? Container! : IsBlob ? Path[(Path.LastIndexOf('/') + 1)..] : System.IO.Path.GetFileName(Path);

    public Location Parent => this with { Path = IsBlob ? Path[..Math.Max(Path.LastIndexOf('/'), 0)] : System.IO.Path.GetDirectoryName(Path) ?? Path };

    public static Location Parse(string text)
    {
        if (text.Length == 0)
        {
            throw new InputException("a location is empty. Give a path, or az://container/path.");
        }

        if (Secrets.Redact(text) != text)
        {
            throw new InputException($"a location holds a key or signature. Put that in {StorageAccount.Variable}, and write az://container/path.");
        }

        if (!text.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return OtherScheme().Match(text) is { Success: true } scheme
                ? throw new InputException($"{scheme.Value} locations are not supported. Give a local path, or az://container/path.")
                : new Location(null, System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(text)));
        }

        var parts = text[Scheme.Length..].TrimEnd('/').Split('/', 2);
        return ContainerName().IsMatch(parts[0])
            ? new Location(parts[0], parts.Length > 1 ? parts[1] : "")
            : throw new InputException($"{text}: \"{parts[0]}\" is not a container name. Use 3 to 63 lower-case letters, digits and single hyphens.");
    }

    public Location Join(string relative) => this with
    {
        Path = !IsBlob ? System.IO.Path.GetFullPath(relative, Path) : Path.Length == 0 ? relative : $"{Path}/{relative}",
    };

    /// <summary>The objects under this location, taken as a folder.</summary>
    public ObjectStore AsFolder(StorageAccount account) => IsBlob ? new BlobStore(account, Container!, Path) : new FolderStore(Path);

    /// <summary>The file at this location, or null.</summary>
    public StoredObject? Find(StorageAccount account) =>
        !IsBlob ? FolderStore.Describe(Path, Name) : Path.Length == 0 ? null : Parent.AsFolder(account).Find(Name);

    /// <summary>Opens the file as it was when it was found. If it has changed since, that is bad input.</summary>
    public Stream Open(StorageAccount account, long length, string version)
    {
        if (IsBlob)
        {
            return new BlobStore(account, Container!).Open(Path, length, version);
        }

        try
        {
            return Find(account)?.Version == version
                ? FolderStore.OpenFile(Path)
                : throw new InputException($"{Name} changed while it was being read. Run the command again.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{Name} cannot be read. Check its permissions, and that no other program holds it.", error);
        }
    }

    /// <summary>Writes one file, which appears whole or not at all. The stream cannot seek.</summary>
    public void WriteFile(Action<Stream> write, StorageAccount? account = null)
    {
        if (IsBlob ? Path.Length == 0 : Directory.Exists(Path))
        {
            throw new InputException($"{this} is a folder. Give the name of a file.");
        }

        try
        {
            Parent.AsFolder(account ?? StorageAccount.Default).Write(Name, write);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or DirectoryNotFoundException or FileNotFoundException)
        {
            throw new InputException($"{this} cannot be written. Choose a folder that you may write to.", error);
        }
    }

    public override string ToString() => IsBlob ? $"{Scheme}{Container}/{Path}".TrimEnd('/') : Path;

    [GeneratedRegex(@"^(?=.{3,63}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex ContainerName();

    [GeneratedRegex("^[A-Za-z][A-Za-z0-9+]+://")]
    private static partial Regex OtherScheme();
}
