namespace Fasim.IO.Storage;

/// <summary>Exclusion between processes. The system releases a lock when its holder dies.</summary>
internal static class FileLock
{
    /// <summary>Takes the lock, or returns null if another holder has it.</summary>
    public static IDisposable? TryAcquire(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (IsHeld(error))
        {
            return null;
        }
    }

    public static IDisposable Acquire(string path, CancellationToken cancellation)
    {
        IDisposable? held;
        while ((held = TryAcquire(path)) is null)
        {
            cancellation.WaitHandle.WaitOne(20);
            cancellation.ThrowIfCancellationRequested();
        }

        return held;
    }

    // ERROR_SHARING_VIOLATION on Windows; EWOULDBLOCK on Linux and on macOS.
    private static bool IsHeld(IOException error) =>
        error.HResult == (OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35);
}
