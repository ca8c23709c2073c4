using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>Lays out the left matrix of a product in the strips that <see cref="TileKernel"/> reads.</summary>
internal static class Packing
{
    /// <summary>In bytes.</summary>
    public const int CacheLine = 64;

    /// <summary>The first index of the array that begins a cache line. Should the array move, only speed is lost.</summary>
    public static unsafe int AlignedStart<T>(T[] array)
        where T : unmanaged
    {
        var address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
        var bytesToNextLine = (int)(-address & (CacheLine - 1));
        return bytesToNextLine / sizeof(T);
    }

    /// <summary>Packs <c>scale·A</c>; the last strip is padded with zeros.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Pack<T>(MatrixView a, double scale, int height, Span<T> strips)
        where T : unmanaged, INumber<T>
    {
        var data = a.Data;
        for (var row = 0; row < a.Rows; row += height)
        {
            var strip = strips.Slice(row * a.Columns, height * a.Columns);
            var rows = Math.Min(height, a.Rows - row);
            if (rows < height)
            {
                strip.Clear();
            }

            for (var k = 0; k < a.Columns; k++)
            {
                var target = strip.Slice(k * height, rows);
                var source = a.Offset + (row * a.RowStep) + (k * a.ColumnStep);
                for (var i = 0; i < target.Length; i++, source += a.RowStep)
                {
                    target[i] = T.CreateTruncating(scale * data[source]);
                }
            }
        }
    }
}
