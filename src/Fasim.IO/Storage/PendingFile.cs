namespace Fasim.IO.Storage;

/// <summary>A file that is written under a hidden name, and renamed when it is whole.</summary>
internal sealed class PendingFile : PendingObject
{
    public const string TemporaryPrefix = ".fasim-tmp-";
    private const int WriteBufferSize = 16 << 10;

    private readonly string _path;
    private readonly FolderStore _store;
    private readonly FileStream _file;
    private bool _committed;

    public PendingFile(string path, FolderStore store)
    {
        _path = path;
        _store = store;
        try
        {
            try
            {
                _file = Create();
            }
            catch (DirectoryNotFoundException)
            {
                // Pruning has just removed the empty folder.
                _file = Create();
            }
        }
        catch (IOException error) when (store.Explained(error) is { } explained)
        {
            throw explained;
        }

        FileStream Create()
        {
            var folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;
            var temporary = Path.Combine(folder, TemporaryPrefix + Guid.NewGuid().ToString("N"));
            return new(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Read, WriteBufferSize);
        }
    }

    public override void Complete() => Close(durable: false);

    public override void Commit(bool durable = false)
    {
        Close(durable);
        Explaining(() => File.Move(_file.Name, _path, overwrite: true));
        _committed = true;
    }

    protected override void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            _file.Write(bytes);
        }
        catch (IOException error) when (_store.Explained(error) is { } explained)
        {
            throw explained;
        }
    }

    protected override void Dispose(bool disposing)
    {
        try
        {
            _file.Dispose();
        }
        catch (IOException)
        {
            // Only an abandoned file still has bytes to flush, and a full disk must not keep it from being deleted.
        }

        if (!_committed && File.Exists(_file.Name))
        {
            File.Delete(_file.Name);
        }

        base.Dispose(disposing);
    }

    private void Close(bool durable) => Explaining(() =>
    {
        if (_file.CanWrite && (durable || _store.MustSync))
        {
            DiskSync.Flush(_file);
        }

        _file.Dispose();
    });

    private void Explaining(Action action)
    {
        try
        {
            action();
        }
        catch (IOException error) when (_store.Explained(error) is { } explained)
        {
            throw explained;
        }
    }
}
