namespace Fasim.Jobs.Preparation;

/// <summary>Refuses work that cannot fit in this machine's memory, before it starts.</summary>
internal static class MemoryNeed
{
    // The table, V, the scores and their single-precision copies, with room for the garbage collector.
    private const int BytesPerCell = 40;

    // With only the leading predictors tested: the table and its clean copy.
    private const int LeadingBytesPerCell = 20;
    private const double BytesPerGigabyte = 1e9;

    // Only a simulated table can reach this, as TableLimits refuses a file of fewer cells.
    private static readonly int MaxCells = Array.MaxLength / 2;

    /// <summary>What to say when the memory ran out all the same.</summary>
    public static string Exceeded() =>
        $"the work needs more than the {Wording.Number(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesPerGigabyte)} GB of "
        + "memory that this process may use. Allow it more, or use fewer threads, bootstrap draws, rows or columns.";

    public static void Require(long rows, long columns, bool leading = false) =>
        Require(rows, columns, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, leading);

    public static void Require(long rows, long columns, long available, bool leading = false)
    {
        var needed = (double)(leading ? LeadingBytesPerCell : BytesPerCell) * rows * columns;
        var exceedsMemory = needed > available;
        if (exceedsMemory || rows * columns > MaxCells)
        {
            var neededGb = Wording.Number(needed / BytesPerGigabyte);
            var availableGb = Wording.Number(available / BytesPerGigabyte);
            var cellLimit = exceedsMemory ? "" : ", but a simulated table is limited to about a billion cells";
            throw new InputException(
                $"{rows:N0} rows by {columns:N0} columns need about {neededGb} GB of memory, "
                + $"and this machine has {availableGb} GB{cellLimit}. Use fewer rows or columns, or a larger machine.");
        }
    }
}
