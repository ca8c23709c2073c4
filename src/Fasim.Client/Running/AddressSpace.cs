using System.Globalization;
using System.Runtime.InteropServices;

namespace Fasim.Client.Running;

/// <summary>Fits the process into the limit of <c>ulimit -v</c>, which batch systems set.</summary>
/// <remarks>
/// .NET reserves most of that limit at its start. If the rest runs out, it cannot start a thread, and may hang.
/// </remarks>
internal static class AddressSpace
{
    // RLIMIT_AS, and glibc's M_ARENA_MAX. Without that cap, each thread reserves 64 MiB for its own allocations.
    private const int AddressSpaceResource = 9, ArenaLimit = -8;

    // What a silo's own threads and libraries take, and what each computing thread does.
    private const long Fixed = 350L << 20, ForEachThread = 20L << 20;
    private const int LeastKilobytes = 4_000_000;

    /// <summary>How many computing threads fit.</summary>
    public static int MostThreads { get; private set; } = int.MaxValue;

    /// <summary>Call it before any thread is started.</summary>
    public static void Fit()
    {
        var limits = new ulong[2];
        if (!OperatingSystem.IsLinux() || GetLimit(AddressSpaceResource, limits) != 0 || limits[0] > long.MaxValue / 2)
        {
            return;
        }

        try
        {
            _ = SetAllocatorOption(ArenaLimit, 1);
        }
        catch (EntryPointNotFoundException)
        {
            // musl has no arenas.
        }

        var pages = long.Parse(File.ReadAllText("/proc/self/statm").Split(' ')[0], CultureInfo.InvariantCulture);
        var free = (long)limits[0] - (pages * Environment.SystemPageSize);
        MostThreads = (int)Math.Clamp((free - Fixed) / ForEachThread, 0, int.MaxValue);
    }

    /// <summary>The threads that were asked for, or else one for each core, as far as they fit.</summary>
    public static int Threads(int? asked) => (asked ?? 1) <= MostThreads
        ? asked ?? Math.Min(Environment.ProcessorCount, MostThreads)
        : throw new InputException(MostThreads == 0
            ? $"ulimit -v leaves too little address space. Raise it to {LeastKilobytes} or more; little of it is really used."
            : OptionText.Of(
                $"ulimit -v leaves too little address space for {asked} threads. "
                + $"Raise it, or pass {Opt.Threads.Set(MostThreads)}."));

    [DllImport("libc", EntryPoint = "getrlimit"), DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int GetLimit(int resource, [Out] ulong[] softAndHard);

    [DllImport("libc", EntryPoint = "mallopt"), DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int SetAllocatorOption(int option, int value);
}
