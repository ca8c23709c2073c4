using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The vector width of a kernel, in bytes.</summary>
internal enum SimdWidth
{
    Plain = 8,
    Bits128 = 16,
    Bits256 = 32,
    Bits512 = 64,
}

/// <summary>The operations that let one kernel serve every vector width.</summary>
internal unsafe interface ISimd<TVector, T>
    where T : unmanaged
{
    static abstract TVector Load(T* source);

    static abstract TVector Broadcast(T* source);

    static abstract TVector Add(TVector a, TVector b);

    /// <summary><c>sum += a·b</c>.</summary>
    /// <remarks>
    /// Assigning in place, and not returning, lets the compiler keep the sum in one register.
    /// An <see cref="int"/> of a or b holds two 16-bit numbers, and the products of both are added.
    /// </remarks>
    static abstract void MultiplyAdd(ref TVector sum, TVector a, TVector b);

    /// <summary>Writes the vector, or adds it to what is there.</summary>
    static abstract void Store(TVector value, T* destination, bool add);
}

internal static class Simd
{
    /// <summary>The bits of each of the two numbers that an <see cref="int"/> holds in a product.</summary>
    public const int HalfBits = 16;

    public static SimdWidth Widest =>
        Avx512F.IsSupported ? SimdWidth.Bits512
        : Vector256.IsHardwareAccelerated ? SimdWidth.Bits256
        : Vector128.IsHardwareAccelerated ? SimdWidth.Bits128
        : SimdWidth.Plain;

    /// <remarks>
    /// Support is tested explicitly, since an "estimate" may round differently from one compilation tier to the next. Behind
    /// a property, the test would be folded too late to keep the operands in registers.
    /// </remarks>
    [MethodImpl(Hot.Inline)]
    public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> sum) =>
        Fma.IsSupported || AdvSimd.Arm64.IsSupported ? Vector.FusedMultiplyAdd(a, b, sum) : (a * b) + sum;

    /// <summary><c>sum += a·b</c>, for loops that need every register.</summary>
    [MethodImpl(Hot.Inline)]
    public static void MultiplyAdd<T>(ref Vector<T> sum, Vector<T> a, Vector<T> b)
    {
        if (!Fma.IsSupported && !AdvSimd.Arm64.IsSupported)
        {
            sum += a * b;
        }
        else if (typeof(T) == typeof(float))
        {
            sum = Vector.FusedMultiplyAdd(a.As<T, float>(), b.As<T, float>(), sum.As<T, float>()).As<float, T>();
        }
        else
        {
            sum = Vector.FusedMultiplyAdd(a.As<T, double>(), b.As<T, double>(), sum.As<T, double>()).As<double, T>();
        }
    }
}

internal readonly unsafe struct Simd128<T> : ISimd<Vector128<T>, T>
    where T : unmanaged
{
    [MethodImpl(Hot.Inline)]
    public static Vector128<T> Load(T* source) => Vector128.Load(source);

    [MethodImpl(Hot.Inline)]
    public static Vector128<T> Broadcast(T* source) => Vector128.Create(*source);

    [MethodImpl(Hot.Inline)]
    public static Vector128<T> Add(Vector128<T> a, Vector128<T> b) => a + b;

    [MethodImpl(Hot.Inline)]
    public static void MultiplyAdd(ref Vector128<T> sum, Vector128<T> a, Vector128<T> b)
    {
        if (typeof(T) == typeof(int) && Sse2.IsSupported)
        {
            sum += Sse2.MultiplyAddAdjacent(a.AsInt16(), b.AsInt16()).As<int, T>();
        }
        else if (typeof(T) == typeof(int))
        {
            sum += (a << Simd.HalfBits >> Simd.HalfBits) * (b << Simd.HalfBits >> Simd.HalfBits);
            sum += (a >> Simd.HalfBits) * (b >> Simd.HalfBits);
        }
        else if (!Fma.IsSupported && !AdvSimd.Arm64.IsSupported)
        {
            sum += a * b;
        }
        else if (typeof(T) == typeof(float))
        {
            sum = Vector128.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), sum.AsSingle()).As<float, T>();
        }
        else
        {
            sum = Vector128.FusedMultiplyAdd(a.AsDouble(), b.AsDouble(), sum.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(Hot.Inline)]
    public static void Store(Vector128<T> value, T* destination, bool add)
    {
        var result = add ? value + Load(destination) : value;
        result.Store(destination);
    }
}

internal readonly unsafe struct Simd256<T> : ISimd<Vector256<T>, T>
    where T : unmanaged
{
    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Load(T* source) => Vector256.Load(source);

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Broadcast(T* source) => Vector256.Create(*source);

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Add(Vector256<T> a, Vector256<T> b) => a + b;

    [MethodImpl(Hot.Inline)]
    public static void MultiplyAdd(ref Vector256<T> sum, Vector256<T> a, Vector256<T> b)
    {
        if (typeof(T) == typeof(int) && Avx2.IsSupported)
        {
            sum += Avx2.MultiplyAddAdjacent(a.AsInt16(), b.AsInt16()).As<int, T>();
        }
        else if (typeof(T) == typeof(int))
        {
            sum += (a << Simd.HalfBits >> Simd.HalfBits) * (b << Simd.HalfBits >> Simd.HalfBits);
            sum += (a >> Simd.HalfBits) * (b >> Simd.HalfBits);
        }
        else if (!Fma.IsSupported)
        {
            sum += a * b;
        }
        else if (typeof(T) == typeof(float))
        {
            sum = Vector256.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), sum.AsSingle()).As<float, T>();
        }
        else
        {
            sum = Vector256.FusedMultiplyAdd(a.AsDouble(), b.AsDouble(), sum.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(Hot.Inline)]
    public static void Store(Vector256<T> value, T* destination, bool add)
    {
        var result = add ? value + Load(destination) : value;
        result.Store(destination);
    }
}

internal readonly unsafe struct Simd512<T> : ISimd<Vector512<T>, T>
    where T : unmanaged
{
    [MethodImpl(Hot.Inline)]
    public static Vector512<T> Load(T* source) => Vector512.Load(source);

    [MethodImpl(Hot.Inline)]
    public static Vector512<T> Broadcast(T* source) => Vector512.Create(*source);

    [MethodImpl(Hot.Inline)]
    public static Vector512<T> Add(Vector512<T> a, Vector512<T> b) => a + b;

    [MethodImpl(Hot.Inline)]
    public static void MultiplyAdd(ref Vector512<T> sum, Vector512<T> a, Vector512<T> b)
    {
        if (typeof(T) == typeof(int) && Avx512BW.IsSupported)
        {
            sum += Avx512BW.MultiplyAddAdjacent(a.AsInt16(), b.AsInt16()).As<int, T>();
        }
        else if (typeof(T) == typeof(int))
        {
            sum += (a << Simd.HalfBits >> Simd.HalfBits) * (b << Simd.HalfBits >> Simd.HalfBits);
            sum += (a >> Simd.HalfBits) * (b >> Simd.HalfBits);
        }
        else if (!Fma.IsSupported)
        {
            sum += a * b;
        }
        else if (typeof(T) == typeof(float))
        {
            sum = Vector512.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), sum.AsSingle()).As<float, T>();
        }
        else
        {
            sum = Vector512.FusedMultiplyAdd(a.AsDouble(), b.AsDouble(), sum.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(Hot.Inline)]
    public static void Store(Vector512<T> value, T* destination, bool add)
    {
        var result = add ? value + Load(destination) : value;
        result.Store(destination);
    }
}
