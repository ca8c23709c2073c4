namespace Fasim.IO.Storage;

/// <summary>A disk, or the user's quota on it, is full. Trying again will not help until someone makes room.</summary>
internal sealed class DiskFullException(OptionText text, Exception cause) : IOException(text.ToString(), cause)
{
    // ENOSPC, EDQUOT on Linux and on macOS, ERROR_HANDLE_DISK_FULL and ERROR_DISK_FULL.
    private const int NoSpace = 28, LinuxQuota = 122, MacQuota = 69;
    private const int WindowsHandleDiskFull = unchecked((int)0x80070027), WindowsDiskFull = unchecked((int)0x80070070);

    /// <summary>The message, with its options as data.</summary>
    public OptionText Text => text ?? Message;

    public static bool IsMeant(Exception error) => error is IOException and not DiskFullException
        && (error.HResult is NoSpace or WindowsHandleDiskFull or WindowsDiskFull
            || error.HResult == (OperatingSystem.IsLinux() ? LinuxQuota : MacQuota));

    /// <summary>Describes a folder's disk. The setting is what chooses that folder, such as FASIM_HOME.</summary>
    public static DiskFullException Of(string folder, OptionText setting, Exception cause) =>
        new($"the disk of {folder} is full. Free some space there, or choose another {setting}.", cause);
}
