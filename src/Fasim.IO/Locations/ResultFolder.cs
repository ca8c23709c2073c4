using System.Text.Json;
using Fasim.IO.Storage;

namespace Fasim.IO.Locations;

/// <summary>A file to publish, with the checksum that it must have.</summary>
internal sealed record ResultFile(string Name, Checksum Checksum, Func<Stream> Open);

/// <summary>The folder that receives a job's results. It replaces only files that fasim wrote and nobody has changed.</summary>
/// <remarks>
/// All new files are first written under hidden names, so a full disk leaves the old set whole. run.json lists the files with
/// their checksums. It is removed before the renames and comes last among them, so a folder that has one is complete. In
/// between, a journal lists both the old and the new files, so that a rerun can finish the change.
/// </remarks>
internal sealed class ResultFolder(Location location, StorageSettings storage)
{
    public const string RunFile = "run.json";
    public const string MainFile = "result.json";
    private const string Journal = ".fasim-publishing.json";
    private const string LockFile = ".fasim-lock";

    private readonly ObjectStore _store =
        location.IsRemote ? location.AsFolder(storage) : new FolderStore(location.Path, $"{Opt.Out}") { MustSync = true };

    public Location Location => location;

    /// <summary>Writes the members that identify a run.json as fasim's, and that list the files that it owns.</summary>
    public static void WriteManifest(Utf8JsonWriter json, IEnumerable<(string Name, Checksum Checksum)> files)
    {
        json.WriteNumber("format", StoredJson.Format);
        json.WriteString("program", "fasim");
        json.WriteStartArray("files");
        foreach (var (name, checksum) in files)
        {
            json.WriteStartObject();
            json.WriteString("name", name);
            json.WriteNumber("bytes", checksum.Length);
            json.WriteString("xxh128", checksum.Hash);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>The sentence that says why a file is left alone.</summary>
    public static string NotOurs(Location file) =>
        $"{file} was not written by fasim, or was changed since, so it will not be overwritten.";

    /// <summary>Throws now what <see cref="Publish"/> would throw for files of these names, and changes nothing.</summary>
    public void Check(IEnumerable<string> names, CancellationToken cancellation)
    {
        var existing = location;
        while (!existing.IsRemote && !Path.Exists(existing.Path) && existing.Parent != existing)
        {
            existing = existing.Parent;
        }

        using var held = Lock(existing, cancellation);
        RequireReplaceable(names.Append(MainFile), Claimed());
    }

    public void Publish(IReadOnlyList<ResultFile> files, byte[] run, CancellationToken cancellation)
    {
        using var held = Lock(location, cancellation);
        var claimed = Claimed();
        RequireReplaceable(files.Select(file => file.Name), claimed);
        (_store as FolderStore)?.DeleteLeftovers();
        var staged = new List<PendingObject>();
        try
        {
            foreach (var file in files.OrderBy(file => file.Name == MainFile))
            {
                cancellation.ThrowIfCancellationRequested();
                staged.Add(_store.Create(file.Name));
                using var source = file.Open();
                if (Checksum.Of(source, staged[^1]) != file.Checksum)
                {
                    throw new DamagedFileException(file.Name);
                }

                staged[^1].Complete();
            }

            staged.Add(_store.Create(RunFile));
            staged[^1].Write(run);
            staged[^1].Complete();

            var oldAndNew = claimed.Concat(files.Select(file => (file.Name, file.Checksum)));
            var oldOnly = claimed.Select(file => file.Name).Except(files.Select(file => file.Name));
            var stale = oldOnly.Where(name => IsUnchanged(name, claimed)).ToList();
            _store.Write(Journal, stream => WriteJournal(stream, oldAndNew));
            _store.Delete(RunFile);
            stale.ForEach(_store.Delete);
            staged.ForEach(pending => pending.Commit());
            _store.Delete(Journal);
        }
        finally
        {
            staged.ForEach(pending => pending.Dispose());
        }
    }

    /// <summary>Deletes the files that fasim wrote and nobody has changed, and the folder if that empties it.</summary>
    public void Remove()
    {
        var claimed = Claimed();
        claimed.Select(file => file.Name).Where(name => IsUnchanged(name, claimed)).ToList().ForEach(_store.Delete);
        Array.ForEach([LockFile, Journal, RunFile], _store.Delete);
        if (!location.IsRemote && !Directory.EnumerateFileSystemEntries(location.Path).Any())
        {
            Directory.Delete(location.Path);
        }
    }

    private static void WriteJournal(Stream stream, IEnumerable<(string, Checksum)> files)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        WriteManifest(json, files);
        json.WriteEndObject();
    }

    private static (string Name, Checksum Checksum) ReadClaim(JsonElement file)
    {
        var name = file.GetProperty("name").GetString()!;
        var length = file.GetProperty("bytes").GetInt64();
        var hash = file.GetProperty("xxh128").GetString()!;
        return (name, new Checksum(length, hash));
    }

    private IDisposable? Lock(Location folder, CancellationToken cancellation)
    {
        if (folder.IsRemote)
        {
            return null;
        }

        if (File.Exists(folder.Path))
        {
            throw new InputException($"{folder} is a file, and results need a folder. Choose another {Opt.Out}.");
        }

        try
        {
            return FileLock.Acquire(Path.Combine(folder.Path, LockFile), cancellation);
        }
        catch (IOException error) when (DiskFullException.IsMeant(error))
        {
            throw DiskFullException.Of(folder.Path, $"{Opt.Out}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"results cannot be written to {location}. Choose an {Opt.Out} that you may write to.", error);
        }
    }

    private void RequireReplaceable(IEnumerable<string> names, HashSet<(string, Checksum)> claimed)
    {
        foreach (var name in names.Distinct())
        {
            var isFolder = !location.IsRemote && Directory.Exists(location.Join(name).Path);
            if (isFolder || (_store.Find(name) is not null && !IsUnchanged(name, claimed)))
            {
                throw CannotOverwrite(name);
            }
        }
    }

    private bool IsUnchanged(string name, HashSet<(string, Checksum)> claimed)
    {
        using var stream = _store.TryOpen(name);
        return stream is not null && claimed.Contains((name, Checksum.Of(stream)));
    }

    /// <summary>The files that earlier jobs wrote here, with the checksums that they had then.</summary>
    private HashSet<(string Name, Checksum Checksum)> Claimed() => [.. ClaimedBy(RunFile), .. ClaimedBy(Journal)];

    private List<(string, Checksum)> ClaimedBy(string listFile)
    {
        if (_store.TryRead(listFile) is not { } bytes)
        {
            return [];
        }

        try
        {
            using var document = JsonDocument.Parse(bytes);
            var root = document.RootElement;
            if (!root.GetProperty("program").ValueEquals("fasim"))
            {
                throw CannotOverwrite(listFile);
            }

            StoredJson.RequireKnown(root.GetProperty("format").GetInt32(), location.Join(listFile).ToString());

            // A list can claim only files that lie directly in this folder.
            var files = root.GetProperty("files").EnumerateArray().Select(ReadClaim);
            return [.. files.Where(file => file.Name == Path.GetFileName(file.Name))];
        }
        catch (Exception error) when (StoredJson.IsMalformed(error))
        {
            throw CannotOverwrite(listFile);
        }
    }

    private InputException CannotOverwrite(string name) =>
        new($"{NotOurs(location.Join(name))} Move it, or choose another {Opt.Out}.");
}
