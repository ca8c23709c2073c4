namespace Fasim.Core.LinearAlgebra;

/// <summary>A partition of the rows: into sets that are independent of each other, or by a category.</summary>
/// <param name="BlockOf">Each row's block. Blocks are numbered in the order of their first rows.</param>
/// <param name="Count">The number of blocks.</param>
/// <param name="Length">The most rows in a block.</param>
internal sealed record RowBlocks(int[] BlockOf, int Count, int Length)
{
    /// <summary>Runs of rows, of which the last may be short.</summary>
    public static RowBlocks Consecutive(int rows, int length) =>
        new(Array.ConvertAll(Vectors.Range(0, rows), row => row / length), (rows + length - 1) / length, length);

    /// <summary>The rows that have the same key.</summary>
    public static RowBlocks Of<T>(IEnumerable<T> keys)
        where T : notnull
    {
        var numbers = new Dictionary<T, int>();
        int[] blockOf = [.. keys.Select(key => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key])];
        var blocks = new RowBlocks(blockOf, numbers.Count, Length: 0);
        return blocks with { Length = blocks.Sizes().DefaultIfEmpty().Max() };
    }

    public RowBlocks SelectRows(int[] rows) => Of(rows.Select(row => BlockOf[row]));

    public int[] Sizes()
    {
        var sizes = new int[Count];
        Array.ForEach(BlockOf, block => sizes[block]++);
        return sizes;
    }

    /// <summary>Whether each of these blocks lies within one of the others.</summary>
    public bool AreNestedIn(RowBlocks others) => BlockOf.Zip(others.BlockOf).Distinct().Count() == Count;

    /// <summary>The squared length of a column's sums within blocks, over its own.</summary>
    public double SquaresRatio(ReadOnlySpan<double> column, Span<double> scratch)
    {
        column.CopyTo(scratch);
        var sums = SumInPlace(scratch[..column.Length]);
        return Vectors.Dot(column, column) is > 0 and var squares ? Vectors.Dot(sums, sums) / squares : 1;
    }

    /// <summary>For each column of V, the <see cref="SquaresRatio"/> of its score's terms <c>V_j∘r</c>.</summary>
    public double[] ScoreRatios(ColumnSource v, double[] r) => v.Summarize((blocks: this, r), static (by, range) =>
    {
        double[] terms = new double[range.Rows], scratch = new double[range.Rows];
        return range.Select((_, column) =>
        {
            Vectors.Multiply(column, by.r, terms);
            return by.blocks.SquaresRatio(terms, scratch);
        });
    });

    /// <summary>Sums each block into the front of the column, and gives that front.</summary>
    [MethodImpl(Hot.Loop)]
    public Span<double> SumInPlace(Span<double> column)
    {
        for (var row = 0; Length > 1 && row < column.Length; row++)
        {
            var value = column[row];
            column[row] = 0;
            column[BlockOf[row]] += value;
        }

        return column[..Count];
    }
}
