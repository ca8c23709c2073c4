using System.Numerics;
using System.Runtime.Intrinsics;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The innermost step of every matrix product: <c>C (+)= A·B</c> for a strip of A and six columns of B.</summary>
/// <remarks>
/// <code>
///   strip, packed by depth        B, columns contiguous      C, twelve vector registers
///   k=0: a[0] a[1] … a[h−1]       b₀[0] b₀[1] …              c[0…h−1, 0] … c[0…h−1, 5]
///   k=1: a[0] a[1] … a[h−1]       …
///   …                             b₅[0] b₅[1] …              h = two vectors
/// </code>
/// Each entry of C is summed in the order of k, so it does not depend on the tile that it falls in.
/// An <see cref="int"/> of A or B holds two 16-bit entries.
/// </remarks>
internal static unsafe class TileKernel
{
    public const int Columns = 6;

    private const int MostStripBytes = 2 * (int)SimdWidth.Bits512;

    /// <summary>The rows of one strip.</summary>
    public static int Height<T>(SimdWidth width)
        where T : unmanaged => 2 * (int)width / sizeof(T);

    /// <summary>Multiplies consecutive strips, <paramref name="stripStep"/> apart, by all the columns of B.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Multiply<T>(
        SimdWidth width,
        ReadOnlySpan<T> strips,
        int stripStep,
        ReadOnlySpan<T> b,
        int bStep,
        Span<T> c,
        int cStep,
        (int Rows, int Depth, int Columns) size,
        bool add)
        where T : unmanaged, INumber<T>
    {
        var (rows, depth, columns) = size;
        var height = Height<T>(width);
        if (rows == 0 || columns == 0)
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(strips.Length, ((long)(rows - 1) / height * stripStep) + (height * depth));
        ArgumentOutOfRangeException.ThrowIfLessThan(b.Length, ((long)(columns - 1) * bStep) + depth);
        ArgumentOutOfRangeException.ThrowIfLessThan(c.Length, ((long)(columns - 1) * cStep) + rows);
        var edge = stackalloc T[Columns * MostStripBytes / sizeof(T)];
        fixed (T* aStart = strips, bStart = b, cStart = c)
        {
            for (var column = 0; column < columns; column += Columns)
            {
                var present = Math.Min(Columns, columns - column);
                var strip = aStart;
                for (var row = 0; row < rows; row += height, strip += stripStep)
                {
                    var group = bStart + ((nint)column * bStep);
                    var tile = cStart + ((nint)column * cStep) + row;
                    if (present == Columns && row + height <= rows)
                    {
                        Tile(width, depth, strip, group, bStep, present, tile, cStep, add);
                        continue;
                    }

                    Tile(width, depth, strip, group, bStep, present, edge, height, add: false);
                    for (var j = 0; j < present; j++, tile += cStep)
                    {
                        for (var i = Math.Min(height, rows - row) - 1; i >= 0; i--)
                        {
                            tile[i] = add ? tile[i] + edge[(j * height) + i] : edge[(j * height) + i];
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static void Tile<T>(SimdWidth width, int depth, T* a, T* b, nint bStep, int present, T* c, nint cStep, bool add)
        where T : unmanaged, INumber<T>
    {
        switch (width)
        {
            case SimdWidth.Bits512:
                Vectorised<T, Vector512<T>, Simd512<T>>(depth, a, b, bStep, present, c, cStep, add);
                break;
            case SimdWidth.Bits256:
                Vectorised<T, Vector256<T>, Simd256<T>>(depth, a, b, bStep, present, c, cStep, add);
                break;
            case SimdWidth.Bits128:
                Vectorised<T, Vector128<T>, Simd128<T>>(depth, a, b, bStep, present, c, cStep, add);
                break;
            default:
                Plain(depth, a, b, bStep, present, c, cStep, add);
                break;
        }
    }

    private static void Plain<T>(int depth, T* a, T* b, nint bStep, int present, T* c, nint cStep, bool add)
        where T : unmanaged, INumber<T>
    {
        var height = Height<T>(SimdWidth.Plain);
        for (var j = 0; j < present; j++)
        {
            for (var i = 0; i < height; i++)
            {
                var sum = T.Zero;
                for (var k = 0; k < depth; k++)
                {
                    sum += Product(a[(k * height) + i], b[(j * bStep) + k]);
                }

                c[(j * cStep) + i] = add ? c[(j * cStep) + i] + sum : sum;
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static T Product<T>(T a, T b)
        where T : unmanaged, INumber<T>
    {
        if (typeof(T) != typeof(int))
        {
            return a * b;
        }

        var (x, y) = (int.CreateTruncating(a), int.CreateTruncating(b));
        return T.CreateTruncating(((short)x * (short)y) + ((x >> Simd.HalfBits) * (y >> Simd.HalfBits)));
    }

    /// <remarks>Columns past the <paramref name="present"/> ones repeat the first; the caller discards them.</remarks>
    [MethodImpl(Hot.Loop | MethodImplOptions.NoInlining)]
    private static void Vectorised<T, TVector, TSimd>(nint depth, T* a, T* b, nint bStep, int present, T* c, nint cStep, bool add)
        where T : unmanaged
        where TVector : unmanaged
        where TSimd : ISimd<TVector, T>
    {
        var lanes = sizeof(TVector) / sizeof(T);
        var b1 = present > 1 ? b + bStep : b;
        var b2 = present > 2 ? b1 + bStep : b;
        var b3 = present > 3 ? b2 + bStep : b;
        var b4 = present > 4 ? b3 + bStep : b;
        var b5 = present > 5 ? b4 + bStep : b;
        TVector u0 = default, u1 = default, u2 = default, u3 = default, u4 = default, u5 = default;
        TVector l0 = default, l1 = default, l2 = default, l3 = default, l4 = default, l5 = default;
        for (nint k = 0; k < depth; k++, a += 2 * lanes)
        {
            var upper = TSimd.Load(a);
            var lower = TSimd.Load(a + lanes);
            var x = TSimd.Broadcast(b + k);
            TSimd.MultiplyAdd(ref u0, upper, x);
            TSimd.MultiplyAdd(ref l0, lower, x);
            x = TSimd.Broadcast(b1 + k);
            TSimd.MultiplyAdd(ref u1, upper, x);
            TSimd.MultiplyAdd(ref l1, lower, x);
            x = TSimd.Broadcast(b2 + k);
            TSimd.MultiplyAdd(ref u2, upper, x);
            TSimd.MultiplyAdd(ref l2, lower, x);
            x = TSimd.Broadcast(b3 + k);
            TSimd.MultiplyAdd(ref u3, upper, x);
            TSimd.MultiplyAdd(ref l3, lower, x);
            x = TSimd.Broadcast(b4 + k);
            TSimd.MultiplyAdd(ref u4, upper, x);
            TSimd.MultiplyAdd(ref l4, lower, x);
            x = TSimd.Broadcast(b5 + k);
            TSimd.MultiplyAdd(ref u5, upper, x);
            TSimd.MultiplyAdd(ref l5, lower, x);
        }

        TSimd.Store(u0, c, add);
        TSimd.Store(l0, c + lanes, add);
        TSimd.Store(u1, c += cStep, add);
        TSimd.Store(l1, c + lanes, add);
        TSimd.Store(u2, c += cStep, add);
        TSimd.Store(l2, c + lanes, add);
        TSimd.Store(u3, c += cStep, add);
        TSimd.Store(l3, c + lanes, add);
        TSimd.Store(u4, c += cStep, add);
        TSimd.Store(l4, c + lanes, add);
        TSimd.Store(u5, c += cStep, add);
        TSimd.Store(l5, c + lanes, add);
    }
}
