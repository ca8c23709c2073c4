using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>
/// Products of a vector with chosen columns of a matrix, four columns to a pass. The vector's length says how many
/// first rows take part.
/// </summary>
internal static class ColumnOperations
{
    /// <summary>The loops below are unrolled for this many columns.</summary>
    public const int ColumnsPerPass = 4;

    /// <summary><c>result[k] = scale·A[:, columns[k]]ᵀx</c>.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Dots(
        this Matrix a,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> x,
        Span<double> result,
        double scale = 1)
    {
        var lanes = (nuint)Vector<double>.Count;
        var length = (nuint)x.Length;
        var k = 0;
        if (length >= lanes)
        {
            // The last vector overlaps the one before it, with zeros in the lanes that are already summed.
            ref var v = ref MemoryMarshal.GetReference(x);
            var last = length - lanes;
            var overlap = (lanes - (length % lanes)) % lanes;
            var pastOverlap = Vector.GreaterThanOrEqual(Vector<double>.Indices, new Vector<double>((double)overlap));
            var tail = Vector.LoadUnsafe(ref v, last) & Vector.AsVectorDouble(pastOverlap);
            for (; k + ColumnsPerPass <= columns.Length; k += ColumnsPerPass)
            {
                ref var c0 = ref Start(a, columns[k], x.Length);
                ref var c1 = ref Start(a, columns[k + 1], x.Length);
                ref var c2 = ref Start(a, columns[k + 2], x.Length);
                ref var c3 = ref Start(a, columns[k + 3], x.Length);
                var s0 = tail * Vector.LoadUnsafe(ref c0, last);
                var s1 = tail * Vector.LoadUnsafe(ref c1, last);
                var s2 = tail * Vector.LoadUnsafe(ref c2, last);
                var s3 = tail * Vector.LoadUnsafe(ref c3, last);
                for (nuint i = 0; i < last; i += lanes)
                {
                    var values = Vector.LoadUnsafe(ref v, i);
                    s0 = Simd.MultiplyAdd(values, Vector.LoadUnsafe(ref c0, i), s0);
                    s1 = Simd.MultiplyAdd(values, Vector.LoadUnsafe(ref c1, i), s1);
                    s2 = Simd.MultiplyAdd(values, Vector.LoadUnsafe(ref c2, i), s2);
                    s3 = Simd.MultiplyAdd(values, Vector.LoadUnsafe(ref c3, i), s3);
                }

                result[k] = scale * Vector.Sum(s0);
                result[k + 1] = scale * Vector.Sum(s1);
                result[k + 2] = scale * Vector.Sum(s2);
                result[k + 3] = scale * Vector.Sum(s3);
            }
        }

        for (; k < columns.Length; k++)
        {
            result[k] = scale * Vectors.Dot(x, a.Column(columns[k]));
        }
    }

    /// <summary><c>result = scale·Σ weights[k]·A[:, columns[k]]</c>.</summary>
    public static void Combine(
        this Matrix a,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> weights,
        Span<double> result,
        double scale = 1)
    {
        result.Clear();
        a.AddCombination(columns, weights, result, scale);
    }

    /// <summary><c>result += scale·Σ weights[k]·A[:, columns[k]]</c>.</summary>
    [MethodImpl(Hot.Loop)]
    public static void AddCombination(
        this Matrix a,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> weights,
        Span<double> result,
        double scale)
    {
        ref var sum = ref MemoryMarshal.GetReference(result);
        var lanes = (nuint)Vector<double>.Count;
        var length = (nuint)result.Length;
        var k = 0;
        for (; k + ColumnsPerPass <= columns.Length; k += ColumnsPerPass)
        {
            ref var c0 = ref Start(a, columns[k], result.Length);
            ref var c1 = ref Start(a, columns[k + 1], result.Length);
            ref var c2 = ref Start(a, columns[k + 2], result.Length);
            ref var c3 = ref Start(a, columns[k + 3], result.Length);
            var w0 = new Vector<double>(scale * weights[k]);
            var w1 = new Vector<double>(scale * weights[k + 1]);
            var w2 = new Vector<double>(scale * weights[k + 2]);
            var w3 = new Vector<double>(scale * weights[k + 3]);
            nuint i = 0;
            for (; i + lanes <= length; i += lanes)
            {
                var s = Simd.MultiplyAdd(w0, Vector.LoadUnsafe(ref c0, i), Vector.LoadUnsafe(ref sum, i));
                s = Simd.MultiplyAdd(w1, Vector.LoadUnsafe(ref c1, i), s);
                s = Simd.MultiplyAdd(w2, Vector.LoadUnsafe(ref c2, i), s);
                s = Simd.MultiplyAdd(w3, Vector.LoadUnsafe(ref c3, i), s);
                s.StoreUnsafe(ref sum, i);
            }

            for (; i < length; i++)
            {
                Unsafe.Add(ref sum, i) += (w0[0] * Unsafe.Add(ref c0, i)) + (w1[0] * Unsafe.Add(ref c1, i))
                    + ((w2[0] * Unsafe.Add(ref c2, i)) + (w3[0] * Unsafe.Add(ref c3, i)));
            }
        }

        for (; k < columns.Length; k++)
        {
            Vectors.AddScaled(result, scale * weights[k], a.Column(columns[k]));
        }
    }

    [MethodImpl(Hot.Inline)]
    private static ref double Start(Matrix a, int column, int length)
    {
        var entries = a.Data.AsSpan(column * a.Rows, length);
        return ref MemoryMarshal.GetReference(entries);
    }
}
