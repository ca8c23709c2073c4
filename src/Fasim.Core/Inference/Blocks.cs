namespace Fasim.Core.Inference;

/// <summary>
/// A split of draws or columns into blocks of work. It depends on the problem's size alone, never on the machine.
/// </summary>
internal readonly record struct Blocks(int Total, int Size)
{
    // Block sizes are multiples of the number of columns that the matrix kernel takes at once.
    private const int Multiple = 6;

    private const int UsualDrawBlocks = 8, UsualColumnBlocks = 16;
    private const int LeastDraws = 126;
    private const int LeastColumnsIfNarrow = 12, LeastColumnsIfWide = 72;
    private const int MostNarrowPredictors = 800;

    // The most work in a block, as its draws or columns times n·p.
    private const double MostDrawWork = 4e10, MostColumnWork = 1e10;

    // The range within which that limits a block of columns.
    private const int LowestColumnLimit = 144, HighestColumnLimit = 1152;

    private const int MostSharingPasses = 576;

    // A block of a pass has about this many multiplications, and enough columns to reuse what it reads.
    private const double PassWork = 2e9;
    private const int LeastPassColumns = 192;

    public int Count => (Total + Size - 1) / Size;

    public (int First, int Count) this[int block] => (block * Size, Math.Min(Size, Total - (block * Size)));

    /// <summary>A block for each item.</summary>
    public static Blocks Each(int count) => new(count, Size: 1);

    /// <summary>One block of all items, for work that spreads itself.</summary>
    public static Blocks One(int count) => new(count, Size: Math.Max(1, count));

    /// <summary>About eight blocks of bootstrap draws, or more where a block would take over a second or so.</summary>
    public static Blocks OfDraws(int draws, int n, int p) =>
        Of(draws, LeastDraws, mostSize: MostDrawWork / ((double)n * p), UsualDrawBlocks);

    /// <summary>About sixteen blocks of columns, or more where a block would take over a few seconds.</summary>
    public static Blocks OfColumns(int columns, int n, int p)
    {
        var leastSize = p <= MostNarrowPredictors ? LeastColumnsIfNarrow : LeastColumnsIfWide;
        var mostSize = Math.Clamp(MostColumnWork / ((double)n * p), LowestColumnLimit, HighestColumnLimit);
        return Of(columns, leastSize, mostSize, UsualColumnBlocks);
    }

    /// <summary>Blocks of columns whose solvers read the whole table for each round, and so should be many.</summary>
    public static Blocks SharingPasses(int columns) => Of(columns, LeastColumnsIfWide, MostSharingPasses, usualCount: 2);

    /// <summary>The blocks of a pass over the columns, in which each column takes the given number of multiplications.</summary>
    public static Blocks OfPass(int columns, double work) => Of(columns, LeastPassColumns, PassWork / work, usualCount: 1);

    private static Blocks Of(int total, int leastSize, double mostSize, int usualCount)
    {
        var wanted = Math.Min(mostSize, (total + usualCount - 1) / usualCount);
        var size = (int)Math.Max(leastSize, wanted + (Multiple - 1)) / Multiple * Multiple;
        return new(total, size);
    }
}
