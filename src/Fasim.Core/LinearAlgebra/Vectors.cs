using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>Operations on vectors. The order of each sum depends on the length alone, never on an address.</summary>
internal static class Vectors
{
    [MethodImpl(Hot.Loop)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref var a = ref MemoryMarshal.GetReference(x);
        ref var b = ref MemoryMarshal.GetReference(y[..x.Length]);
        nuint i = 0, lanes = (nuint)Vector<double>.Count, length = (nuint)x.Length;
        Vector<double> even = default, odd = default;
        for (; i + (2 * lanes) <= length; i += 2 * lanes)
        {
            even = Simd.MultiplyAdd(Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref b, i), even);
            odd = Simd.MultiplyAdd(Vector.LoadUnsafe(ref a, i + lanes), Vector.LoadUnsafe(ref b, i + lanes), odd);
        }

        var sum = 0.0;
        for (; i < length; i++)
        {
            sum += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }

        return sum + Vector.Sum(even + odd);
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    public static double RootMeanSquare(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x) / x.Length);

    /// <summary><c>y += scale·x</c>.</summary>
    [MethodImpl(Hot.Loop)]
    public static void AddScaled(Span<double> y, double scale, ReadOnlySpan<double> x)
    {
        ref var source = ref MemoryMarshal.GetReference(x[..y.Length]);
        ref var target = ref MemoryMarshal.GetReference(y);
        nuint i = 0, lanes = (nuint)Vector<double>.Count, length = (nuint)y.Length;
        var factor = new Vector<double>(scale);
        for (; i + lanes <= length; i += lanes)
        {
            Simd.MultiplyAdd(factor, Vector.LoadUnsafe(ref source, i), Vector.LoadUnsafe(ref target, i)).StoreUnsafe(ref target, i);
        }

        for (; i < length; i++)
        {
            Unsafe.Add(ref target, i) += scale * Unsafe.Add(ref source, i);
        }
    }

    /// <summary><c>result = (x − shift)·scale</c>; the two may be the same span.</summary>
    [MethodImpl(Hot.Loop)]
    public static void ShiftAndScale(ReadOnlySpan<double> x, double shift, double scale, Span<double> result)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            ((new Vector<double>(x[i..]) - new Vector<double>(shift)) * scale).CopyTo(result[i..]);
        }

        for (; i < x.Length; i++)
        {
            result[i] = (x[i] - shift) * scale;
        }
    }

    /// <summary><c>result = x∘y</c>; the result may be either of them.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(x[i..]) * new Vector<double>(y[i..])).CopyTo(result[i..]);
        }

        for (; i < x.Length; i++)
        {
            result[i] = x[i] * y[i];
        }
    }

    public static void Scale(Span<double> x, double scale) => ShiftAndScale(x, 0, scale, x);

    [MethodImpl(Hot.Loop)]
    public static double Mean(ReadOnlySpan<double> x)
    {
        var whole = MemoryMarshal.Cast<double, Vector<double>>(x);
        Vector<double> sums = default;
        foreach (var vector in whole)
        {
            sums += vector;
        }

        var sum = Vector.Sum(sums);
        foreach (var value in x[(whole.Length * Vector<double>.Count)..])
        {
            sum += value;
        }

        return sum / x.Length;
    }

    [MethodImpl(Hot.Loop)]
    public static double SumOfMagnitudes(ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        foreach (var value in x)
        {
            sum += Math.Abs(value);
        }

        return sum;
    }

    /// <summary>The largest absolute value of numbers that are not NaN; 0 when there are none.</summary>
    [MethodImpl(Hot.Loop)]
    public static T MaxMagnitude<T>(ReadOnlySpan<T> x)
        where T : unmanaged, INumber<T>
    {
        var whole = MemoryMarshal.Cast<T, Vector<T>>(x);
        Vector<T> even = default, odd = default;
        var i = 0;
        for (; i + 1 < whole.Length; i += 2)
        {
            even = Vector.MaxNative(even, Vector.Abs(whole[i]));
            odd = Vector.MaxNative(odd, Vector.Abs(whole[i + 1]));
        }

        even = Vector.MaxNative(even, odd);
        var largest = T.Zero;
        for (var lane = 0; lane < Vector<T>.Count; lane++)
        {
            largest = T.MaxNative(largest, even[lane]);
        }

        foreach (var value in x[(i * Vector<T>.Count)..])
        {
            largest = T.MaxNative(largest, T.Abs(value));
        }

        return largest;
    }

    [MethodImpl(Hot.Loop)]
    public static bool HasNaN(ReadOnlySpan<double> x)
    {
        foreach (var value in x)
        {
            if (double.IsNaN(value))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Hot.Loop)]
    public static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> indices, Span<double> result)
    {
        for (var i = 0; i < indices.Length; i++)
        {
            result[i] = source[indices[i]];
        }
    }

    public static double[] Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> indices)
    {
        var result = new double[indices.Length];
        Gather(source, indices, result);
        return result;
    }

    /// <summary>Rounds <c>scale·x</c> to single precision.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Narrow(ReadOnlySpan<double> x, double scale, Span<float> result)
    {
        for (var i = 0; i < x.Length; i++)
        {
            result[i] = (float)(scale * x[i]);
        }
    }

    /// <summary>The indices from <paramref name="first"/> on.</summary>
    public static int[] Range(int first, int count) => [.. Enumerable.Range(first, count)];
}
