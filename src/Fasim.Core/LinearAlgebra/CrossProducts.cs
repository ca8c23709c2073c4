using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The inner products between chosen columns of a matrix, read where they lie, four by three to a pass.</summary>
internal static class CrossProducts
{
    private const int TileRows = 4;
    private const int TileColumns = 3;

    /// <summary>
    /// Fills the first <paramref name="count"/> columns of <c>scale·A[:, set]ᵀA[:, set]</c> into <paramref name="result"/>.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static void FirstColumns(Matrix a, ReadOnlySpan<int> set, int count, double scale, Matrix result)
    {
        Span<double> tile = stackalloc double[TileRows * TileColumns];
        for (var j = 0; j < count; j += TileColumns)
        {
            var columns = Math.Min(TileColumns, count - j);
            for (var i = j; i < set.Length; i += TileRows)
            {
                var rows = Math.Min(TileRows, set.Length - i);
                Tile(a, set.Slice(i, rows), set.Slice(j, columns), tile);
                for (var c = 0; c < columns; c++)
                {
                    var target = result.Column(j + c).Slice(i, rows);
                    for (var r = 0; r < target.Length; r++)
                    {
                        target[r] = scale * tile[(c * TileRows) + r];
                    }
                }
            }
        }

        for (var j = 1; j < count; j++)
        {
            var above = result.Column(j)[..j];
            for (var i = 0; i < above.Length; i++)
            {
                above[i] = result[j, i];
            }
        }
    }

    /// <remarks>Where there are fewer columns than the tile takes, the last is repeated.</remarks>
    [MethodImpl(Hot.Loop)]
    private static void Tile(Matrix a, ReadOnlySpan<int> left, ReadOnlySpan<int> right, Span<double> tile)
    {
        ref var a0 = ref Start(a, left, 0);
        ref var a1 = ref Start(a, left, 1);
        ref var a2 = ref Start(a, left, 2);
        ref var a3 = ref Start(a, left, 3);
        ref var b0 = ref Start(a, right, 0);
        ref var b1 = ref Start(a, right, 1);
        ref var b2 = ref Start(a, right, 2);
        Vector<double> s00 = default, s10 = default, s20 = default, s30 = default;
        Vector<double> s01 = default, s11 = default, s21 = default, s31 = default;
        Vector<double> s02 = default, s12 = default, s22 = default, s32 = default;
        var lanes = (nuint)Vector<double>.Count;
        var whole = (nuint)a.Rows / lanes * lanes;
        for (nuint i = 0; i < whole; i += lanes)
        {
            var y0 = Vector.LoadUnsafe(ref b0, i);
            var y1 = Vector.LoadUnsafe(ref b1, i);
            var y2 = Vector.LoadUnsafe(ref b2, i);
            Add(Vector.LoadUnsafe(ref a0, i), y0, y1, y2, ref s00, ref s01, ref s02);
            Add(Vector.LoadUnsafe(ref a1, i), y0, y1, y2, ref s10, ref s11, ref s12);
            Add(Vector.LoadUnsafe(ref a2, i), y0, y1, y2, ref s20, ref s21, ref s22);
            Add(Vector.LoadUnsafe(ref a3, i), y0, y1, y2, ref s30, ref s31, ref s32);
        }

        (tile[0], tile[1], tile[2], tile[3]) = (Vector.Sum(s00), Vector.Sum(s10), Vector.Sum(s20), Vector.Sum(s30));
        (tile[4], tile[5], tile[6], tile[7]) = (Vector.Sum(s01), Vector.Sum(s11), Vector.Sum(s21), Vector.Sum(s31));
        (tile[8], tile[9], tile[10], tile[11]) = (Vector.Sum(s02), Vector.Sum(s12), Vector.Sum(s22), Vector.Sum(s32));
        for (var i = whole; i < (nuint)a.Rows; i++)
        {
            for (var c = 0; c < TileColumns; c++)
            {
                var y = Unsafe.Add(ref c == 0 ? ref b0 : ref c == 1 ? ref b1 : ref b2, i);
                tile[c * TileRows] += Unsafe.Add(ref a0, i) * y;
                tile[(c * TileRows) + 1] += Unsafe.Add(ref a1, i) * y;
                tile[(c * TileRows) + 2] += Unsafe.Add(ref a2, i) * y;
                tile[(c * TileRows) + 3] += Unsafe.Add(ref a3, i) * y;
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static void Add(
        Vector<double> x,
        Vector<double> y0,
        Vector<double> y1,
        Vector<double> y2,
        ref Vector<double> sum0,
        ref Vector<double> sum1,
        ref Vector<double> sum2)
    {
        Simd.MultiplyAdd(ref sum0, x, y0);
        Simd.MultiplyAdd(ref sum1, x, y1);
        Simd.MultiplyAdd(ref sum2, x, y2);
    }

    [MethodImpl(Hot.Inline)]
    private static ref double Start(Matrix a, ReadOnlySpan<int> columns, int at) =>
        ref MemoryMarshal.GetReference(a.Column(columns[Math.Min(at, columns.Length - 1)]));
}
