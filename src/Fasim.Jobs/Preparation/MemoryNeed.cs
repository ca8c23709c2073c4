using Fasim.Core.Steps;

namespace Fasim.Jobs.Preparation;

/// <summary>Refuses work that cannot fit in this machine's memory, before it starts.</summary>
internal static class MemoryNeed
{
    // The table, V, the scores and their single-precision copies, with room for the garbage collector.
    private const int BytesPerCell = 40;

    // With only the leading predictors tested: the table and its clean copy.
    private const int LeadingBytesPerCell = 20;

    // A streamed table has names, places and results for each column, and more of them with a model.
    private const int BytesPerColumn = 1000, BytesPerColumnOfModel = 1600;

    // The buffers of its passes, and those of the lassos too.
    private const int BufferBytes = 120_000_000, BufferBytesOfModel = 600_000_000;

    // Its n×n matrices, with their parts; or else the vectors of the iterations and the blocks of a pass.
    private const int BytesPerPairOfRows = 32, BytesPerRow = 7000;

    private const double BytesPerGigabyte = 1e9;

    private static readonly int MaxCells = Array.MaxLength / 2;

    /// <summary>What to say when the memory ran out all the same.</summary>
    public static string Exceeded() =>
        $"the work needs more than the {Wording.Number(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesPerGigabyte)} GB of "
        + "memory that this process may use. Allow it more, or use fewer threads, bootstrap draws, rows or columns.";

    /// <param name="bytes">What the work needs.</param>
    /// <param name="why">Sentences on why, with the remedy.</param>
    public static void Require(double bytes, OptionText why)
    {
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > available)
        {
            var (needed, has) = (Wording.Number(bytes / BytesPerGigabyte), Wording.Number(available / BytesPerGigabyte));
            throw new InputException(
                $"this needs about {needed} GB of memory, and the machine has {has} GB. {why}",
                new InsufficientMemoryException());
        }
    }

    public static void RequireStreamed(long rows, long columns, AnalysisOptions options, bool fitsModel)
    {
        var ofColumns = (double)columns * (fitsModel ? BytesPerColumnOfModel : BytesPerColumn);
        var ofRows = Sizes.Iterates(options, rows, columns) ? rows * BytesPerRow : 0;
        var ofPairs = ofRows == 0 && rows <= columns ? (double)rows * rows * BytesPerPairOfRows : 0;

        // The rows need most in the passes, and the columns in the results.
        var both = Math.Max(ofColumns, ofRows + ofPairs) + (Math.Min(ofColumns, ofRows + ofPairs) / 2);
        Require((fitsModel ? BufferBytesOfModel : BufferBytes) + both, ofPairs > ofColumns
            ? OptionText.Of($"Exact results for {rows:N0} rows take most of it. Pass {OptionRef.Set(Approximation.Always)}.")
            : $"Its {rows:N0} rows and {columns:N0} columns take that much even when streamed. Use fewer, or a larger machine.");
    }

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
            var cellLimit = exceedsMemory ? "" : ", but a table in memory is limited to about a billion cells";
            throw new InputException(
                $"{rows:N0} rows by {columns:N0} columns need about {neededGb} GB of memory, "
                + $"and this machine has {availableGb} GB{cellLimit}. Use fewer rows or columns, or a larger machine.",
                exceedsMemory ? new InsufficientMemoryException() : null);
        }
    }
}
