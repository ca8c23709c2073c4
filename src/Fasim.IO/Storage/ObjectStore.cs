namespace Fasim.IO.Storage;

/// <summary>Named byte sequences in a folder or a blob container. A reader sees an object whole or not at all.</summary>
/// <remarks>Keys are relative and use '/'. Calls block, so grains make them from a thread of their own.</remarks>
internal abstract class ObjectStore
{
    /// <summary>Opens a seekable stream, or returns null if there is no such object.</summary>
    public abstract Stream? TryOpen(string key);

    public abstract StoredObject? Find(string key);

    /// <summary>The objects under a folder ("" for all), at most <paramref name="depth"/> levels down, in any order.</summary>
    public abstract IEnumerable<StoredObject> List(string folder, int depth = int.MaxValue);

    /// <summary>Starts an object, which replaces the old one when it is committed.</summary>
    public abstract PendingObject Create(string key);

    public abstract void Delete(string key);

    public abstract void DeleteFolder(string folder);

    /// <summary>Removes the empty folders within one, in a store that has folders of its own.</summary>
    public virtual void DeleteEmptyFolders(string folder)
    {
    }

    /// <summary>Writes an object and returns its size and checksum. The writer may close the stream that it is given.</summary>
    public Checksum Write(string key, Action<Stream> write, bool durable = false)
    {
        using var pending = Create(key);
        var stream = new HashingStream(pending);
        write(stream);
        pending.Commit(durable);
        return stream.Checksum;
    }

    public Checksum Write(string key, byte[] bytes, bool durable = false) => Write(key, stream => stream.Write(bytes), durable);

    public byte[]? TryRead(string key)
    {
        using var stream = TryOpen(key);
        if (stream is null)
        {
            return null;
        }

        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Returns the key after making sure that it cannot name anything outside the store.</summary>
    protected static string Confined(string key)
    {
        var hasSpecialPart = key.Split('/', '\\').Any(name => name is "" or "." or "..");
        if (Path.IsPathRooted(key) || key.Contains('\0', StringComparison.Ordinal) || hasSpecialPart)
        {
            throw new InputException($"\"{key}\" is not a plain relative name. Use one without empty parts, \".\" or \"..\".");
        }

        return key;
    }
}

/// <summary>An entry of a listing.</summary>
/// <param name="Key">Its name within the store.</param>
/// <param name="Length">Its size in bytes.</param>
/// <param name="Modified">When it was last written.</param>
/// <param name="Version">Changes with every write: a blob's ETag, or a file's time and size.</param>
internal sealed record StoredObject(string Key, long Length, DateTimeOffset Modified, string Version);

/// <summary>An object being written. Disposing it before <see cref="Commit"/> leaves the store as it was.</summary>
internal abstract class PendingObject : WriteOnlyStream
{
    /// <summary>Ends the writing and takes the space, as far as the store can, so that the commit is quick and sure.</summary>
    public virtual void Complete()
    {
    }

    /// <summary>Makes the object visible; if <paramref name="durable"/>, only once it would outlast a power cut.</summary>
    public abstract void Commit(bool durable = false);
}
