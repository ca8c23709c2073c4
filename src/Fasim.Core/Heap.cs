namespace Fasim.Core;

/// <summary>Hands a large copy of a table back to the system before the next one is made.</summary>
/// <remarks>Left alone, the garbage collector waits until the heap has about doubled, and every copy adds to the peak.</remarks>
internal static class Heap
{
    // A smaller copy is not worth a full collection.
    private const long LeastBytes = 10_000_000;

    // A full collection pauses the whole process, which may be a silo or another program with a far larger heap.
    private const double LeastShareOfHeap = 0.02;

    // Passes may leave this much garbage, or this share of what is in use.
    private const long UsualGarbage = 48_000_000;
    private const double GarbageShare = 0.4;

    private static long _inUse;

    /// <summary>Call it between the ranges of a pass, whose results are large and short-lived.</summary>
    public static void KeepSmall()
    {
        if (GC.GetTotalMemory(forceFullCollection: false) > _inUse + Math.Max(UsualGarbage, GarbageShare * _inUse))
        {
            GC.Collect();
            _inUse = GC.GetTotalMemory(forceFullCollection: false);
        }
    }

    /// <summary>Call it when about so many bytes have just become garbage.</summary>
    public static void Reclaim(long bytes)
    {
        if (bytes >= LeastBytes && bytes >= LeastShareOfHeap * GC.GetTotalMemory(forceFullCollection: false))
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
