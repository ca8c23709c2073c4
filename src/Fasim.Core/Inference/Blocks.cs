namespace Fasim.Core.Inference;

/// <summary>A split of draws or columns into blocks of work. It depends on the problem's size alone, never on the machine.</summary>
internal readonly record struct Blocks(int Total, int Size)
{
    public int Count => (Total + Size - 1) / Size;

    public (int First, int Count) this[int block] => (block * Size, Math.Min(Size, Total - (block * Size)));

    /// <summary>Some eight blocks of bootstrap draws, or more where a block would take over a second or so.</summary>
    public static Blocks OfDraws(int draws, int n, int p) => Of(draws, least: 126, most: 4e10 / ((double)n * p), aim: 8);

    /// <summary>Some sixteen blocks of columns, or more where a block would take over a few seconds.</summary>
    public static Blocks OfColumns(int columns, int n, int p) => Of(columns, least: p <= 800 ? 12 : 72, most: Math.Clamp(1e10 / ((double)n * p), 144, 1152), aim: 16);

    private static Blocks Of(int total, int least, double most, int aim) =>
        new(total, (int)Math.Max(least, Math.Min(most, (total + aim - 1) / aim) + 5) / 6 * 6);
}
