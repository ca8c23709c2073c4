using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>Sets of rows that are independent of each other.</summary>
/// <param name="BlockOf">Each row's block. Blocks are numbered in the order of their first rows.</param>
/// <param name="Count">The number of blocks.</param>
/// <param name="Length">The most rows in a block.</param>
internal sealed record RowBlocks(int[] BlockOf, int Count, int Length)
{
    /// <summary>Runs of rows, of which the last may be short.</summary>
    public static RowBlocks Consecutive(int rows, int length) =>
        new(Array.ConvertAll(Vectors.Range(0, rows), row => row / length), (rows + length - 1) / length, length);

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
