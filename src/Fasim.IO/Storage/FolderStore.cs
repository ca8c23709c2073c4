using System.IO.Enumeration;

namespace Fasim.IO.Storage;

/// <summary>Objects as files. Each is written under a hidden name and then renamed.</summary>
/// <param name="root">The folder.</param>
/// <param name="setting">What chooses the folder, for the advice when its disk is full.</param>
internal class FolderStore(string root, OptionText? setting = null) : ObjectStore
{
    private const int DeleteAttempts = 10, DeleteBackoffMilliseconds = 10;

    public string Root { get; } = Path.GetFullPath(root);

    /// <summary>
    /// Whether each file must reach the disk before it is renamed. A file server reports a full disk only then.
    /// </summary>
    public virtual bool MustSync { get; init; }

    /// <summary>Describes a file, or what it links to; null if there is none.</summary>
    public static StoredObject? Describe(string path, string key)
    {
        var file = new FileInfo(path);
        var isLink = file.Exists && file.LinkTarget is not null;
        if (isLink && file.ResolveLinkTarget(returnFinalTarget: true) is FileInfo { Exists: true } target)
        {
            file = target;
        }

        return file.Exists ? Describe(key, file.Length, file.LastWriteTimeUtc) : null;
    }

    public static FileStream OpenFile(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    public override Stream? TryOpen(string key)
    {
        try
        {
            return File.Exists(PathOf(key)) ? OpenFile(PathOf(key)) : null;
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public override StoredObject? Find(string key) => Describe(PathOf(key), key);

    public override IEnumerable<StoredObject> List(string folder, int depth = int.MaxValue)
    {
        var start = folder.Length == 0 ? Root : PathOf(folder);
        if (!Directory.Exists(start))
        {
            return [];
        }

        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = depth - 1,
            AttributesToSkip = FileAttributes.None,
        };
        var paths = new FileSystemEnumerable<string>(start, (ref entry) => entry.ToFullPath(), options)
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory,

            // A link to a folder can form a loop.
            ShouldRecursePredicate = (ref entry) => !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        };
        return paths.Select(path => Describe(path, KeyOf(path))).OfType<StoredObject>();
    }

    public override PendingObject Create(string key) => new PendingFile(PathOf(key), this);

    public override void Delete(string key)
    {
        if (File.Exists(PathOf(key)))
        {
            File.Delete(PathOf(key));
        }
    }

    public override void DeleteFolder(string folder)
    {
        // A cancelled shard may still be writing here, or another process deleting.
        for (var attempt = 1; Directory.Exists(PathOf(folder)); attempt++)
        {
            try
            {
                Directory.Delete(PathOf(folder), recursive: true);
            }
            catch (IOException) when (attempt < DeleteAttempts)
            {
                Thread.Sleep(DeleteBackoffMilliseconds * attempt);
            }
        }
    }

    public override void DeleteEmptyFolders(string folder)
    {
        var root = PathOf(folder);
        var folders = Directory.Exists(root) ? Directory.GetDirectories(root, "*", SearchOption.AllDirectories) : [];
        foreach (var path in folders.OrderByDescending(path => path.Length))
        {
            try
            {
                Directory.Delete(path);
            }
            catch (IOException)
            {
                // It holds something.
            }
        }
    }

    /// <summary>The error that tells the user what a failure of the file system means; null if it speaks for itself.</summary>
    public virtual Exception? Explained(IOException error) =>
        DiskFullException.IsMeant(error) ? DiskFullException.Of(Root, setting ?? "folder", error) : null;

    /// <summary>Removes what a killed writer left directly in the folder. The caller must be its only writer.</summary>
    public void DeleteLeftovers() => Array.ForEach(Directory.GetFiles(Root, PendingFile.TemporaryPrefix + "*"), File.Delete);

    protected static StoredObject Describe(string key, long length, DateTime modified) =>
        new(key, length, modified, $"{modified.Ticks:x}-{length:x}");

    protected string PathOf(string key) => Path.Combine(Root, Confined(key));

    private string KeyOf(string path) => Path.GetRelativePath(Root, path).Replace(Path.DirectorySeparatorChar, '/');
}
