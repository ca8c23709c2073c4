using System.Buffers;

namespace Fasim.Core.LinearAlgebra;

/// <summary>Cache-blocked products in double precision.</summary>
internal static class MatrixProduct
{
    // A packed block of A (192 KB) stays in the second-level cache while columns of B stream past it.
    private const int BlockRows = 96;
    private const int BlockDepth = 256;

    // Spare entries, so that the packed block can start on a cache line.
    private const int AlignmentPadding = Packing.CacheLine / sizeof(double);

    public static Matrix Multiply(MatrixView a, MatrixView b, double scale = 1)
    {
        var c = Matrix.Uninitialized(a.Rows, b.Columns);
        Multiply(a, b, c.View, scale, add: false, Simd.Widest);
        return c;
    }

    /// <summary><c>C −= A·B</c>.</summary>
    public static void Subtract(MatrixView a, MatrixView b, MatrixView c) => Multiply(a, b, c, -1, add: true, Simd.Widest);

    /// <summary><c>scale·AᵀA</c>, at half the cost of the general product.</summary>
    public static Matrix Gram(MatrixView a, double scale, CancellationToken cancellation = default)
    {
        var gram = Matrix.Uninitialized(a.Columns, a.Columns);
        Multiply(a.Transposed, a, gram.View, scale, add: false, Simd.Widest, lowerOnly: true, cancellation);
        MirrorLower(gram);
        return gram;
    }

    /// <summary><c>C = scale·A·B</c>, or <c>C += scale·A·B</c>. The columns of C must be contiguous.</summary>
    public static void Multiply(
        MatrixView a,
        MatrixView b,
        MatrixView c,
        double scale,
        bool add,
        SimdWidth width,
        bool lowerOnly = false,
        CancellationToken cancellation = default)
    {
        if (a.Columns != b.Rows || a.Rows != c.Rows || b.Columns != c.Columns || c.RowStep != 1)
        {
            throw new ArgumentException("The shapes of the matrices do not fit.");
        }

        var height = TileKernel.Height<double>(width);
        var packing = ArrayPool<double>.Shared.Rent((BlockRows * BlockDepth) + AlignmentPadding);
        var copy = b.RowStep == 1 ? null : ArrayPool<double>.Shared.Rent(Math.Min(b.Rows, BlockDepth) * b.Columns);
        var strips = packing.AsSpan(Packing.AlignedStart(packing));
        for (var k = 0; k == 0 || k < a.Columns; k += BlockDepth)
        {
            var depth = Math.Min(BlockDepth, a.Columns - k);
            var right = b.Slice(k, depth, 0, b.Columns);
            if (copy is not null)
            {
                right.CopyTo(copy);
                right = new MatrixView(copy, 0, depth, b.Columns, 1, depth);
            }

            for (var row = 0; row < a.Rows && b.Columns > 0; row += BlockRows)
            {
                cancellation.ThrowIfCancellationRequested();
                var rows = Math.Min(BlockRows, a.Rows - row);
                Packing.Pack(a.Slice(row, rows, k, depth), scale, height, strips);
                var columns = lowerOnly ? row + rows : b.Columns;
                TileKernel.Multiply<double>(
                    width,
                    strips,
                    stripStep: height * depth,
                    b: right.Data.AsSpan(right.Offset),
                    bStep: right.ColumnStep,
                    c: c.Data.AsSpan(c.Offset + row),
                    cStep: c.ColumnStep,
                    size: (rows, depth, columns),
                    add: add || k > 0);
            }
        }

        ArrayPool<double>.Shared.Return(packing);
        if (copy is not null)
        {
            ArrayPool<double>.Shared.Return(copy);
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void MirrorLower(Matrix matrix)
    {
        const int Tile = 32;
        var size = matrix.Rows;
        var data = matrix.Data;
        for (var start = 0; start < size; start += Tile)
        {
            for (var j = start + 1; j < size; j++)
            {
                for (var i = start; i < Math.Min(start + Tile, j); i++)
                {
                    data[(j * size) + i] = data[(i * size) + j];
                }
            }
        }
    }
}
