using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Lasso;

/// <summary>A few sweeps of coordinate descent in single precision, which guess where a square-root lasso's path ends.</summary>
/// <remarks>It is scratch space for one thread. Only the exact path's time rests on its accuracy, and no result.</remarks>
internal sealed class RoughDescent(RootLasso lasso)
{
    // Stepping past each coordinate's optimum speeds up the descent where the support is large.
    private const float Relaxation = 1.3f;

    // The change in log λ after a sweep, for each share by which the support is too large.
    private const double Steering = 0.6;

    // The columns lie far apart in memory, so each is asked for this many before its turn.
    private const int ColumnsAhead = 2;

    // The length of a column in vectors, which the loop takes in pairs.
    private readonly int _length = 2 * (((lasso.Design.Rows - 1) / (2 * Vector<float>.Count)) + 1);
    private float[] _storage = [];
    private float[] _values = [];
    private double[] _room = [];
    private int _start;
    private int[] _set = [];
    private double _lambda;
    private double _leastLambda;

    // It follows the set's columns.
    private Span<float> Errors => Column(_set.Length);

    /// <summary>Starts from a guess, whose columns come first in <paramref name="set"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public void Load(int[] set, PathPoint guess, ReadOnlySpan<double> residual, double leastLambda)
    {
        _set = set;
        _leastLambda = leastLambda;
        _lambda = guess.Lambda;
        var size = ((set.Length + 1) * _length * Vector<float>.Count) + Packing.CacheLine;
        if (_storage.Length < size)
        {
            // Whatever is not a column's entry stays zero.
            _storage = GC.AllocateArray<float>(2 * size, pinned: true);
            _values = new float[2 * (set.Length + Packing.CacheLine)];
            _start = Packing.AlignedStart(_storage);
        }

        var (v, places) = lasso.Design.Reach(set, ref _room);
        for (var at = 0; at < set.Length; at++)
        {
            Vectors.Prefetch(v.Column(places[Math.Min(at + ColumnsAhead, set.Length - 1)]));
            Vectors.Narrow(v.Column(places[at]), 1, Column(at));
        }

        Array.Clear(_values);
        Vectors.Narrow(guess.Values, 1, _values);
        Vectors.Narrow(residual, 1, Errors);
    }

    /// <summary>Steers λ to the root, or to where <paramref name="wanted"/> columns are active if that comes first.</summary>
    [MethodImpl(Hot.Loop)]
    public PathPoint Descend(int sweeps, int wanted)
    {
        var active = 0;
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            active = Sweep((float)_lambda);
            if (sweep + 1 < sweeps)
            {
                var excess = Math.Min(1, (double)(active - wanted) / wanted);
                _lambda = Math.Max(_lambda * Math.Exp(Steering * excess), Math.Max(_leastLambda, RootLambda()));
            }
        }

        var columns = new int[active];
        var values = new double[active];
        for (int at = 0, count = 0; count < active; at++)
        {
            if (_values[at] != 0)
            {
                (columns[count], values[count]) = (_set[at], _values[at]);
                count++;
            }
        }

        return new(columns, values, _lambda);
    }

    [MethodImpl(Hot.Loop)]
    public double[] Residual()
    {
        var errors = Errors;
        var residual = new double[lasso.Design.Rows];
        for (var i = 0; i < residual.Length; i++)
        {
            residual[i] = errors[i];
        }

        return residual;
    }

    private Span<float> Column(int at) =>
        _storage.AsSpan(_start + (at * _length * Vector<float>.Count), _length * Vector<float>.Count);

    [MethodImpl(Hot.Loop)]
    private double RootLambda()
    {
        Vector<float> squares = default;
        foreach (var entries in MemoryMarshal.Cast<float, Vector<float>>(Errors))
        {
            Simd.MultiplyAdd(ref squares, entries, entries);
        }

        return lasso.Penalty * Math.Sqrt(Vector.Sum(squares) / lasso.Design.Rows);
    }

    /// <summary>Visits each column once, and gives the number that are then active.</summary>
    /// <remarks>One loop takes the last change out of the residual, and multiplies the residual by the next column.</remarks>
    [MethodImpl(Hot.Loop)]
    private int Sweep(float lambda)
    {
        var length = (nuint)_length;
        var values = _values.AsSpan(0, _set.Length);
        var rate = Relaxation / lasso.Design.Rows;
        var threshold = Relaxation * lambda;
        ref var residual = ref Unsafe.As<float, Vector<float>>(ref Errors[0]);
        ref var column = ref Unsafe.As<float, Vector<float>>(ref Column(0)[0]);
        ref var last = ref column;
        var change = 0f;
        var active = 0;
        for (var at = 0; at <= values.Length; at++)
        {
            Vector<float> even = default, odd = default, undo = new(-change);
            for (nuint i = 0; i < length; i += 2)
            {
                var first = Unsafe.Add(ref residual, i);
                var second = Unsafe.Add(ref residual, i + 1);
                Simd.MultiplyAdd(ref first, undo, Unsafe.Add(ref last, i));
                Simd.MultiplyAdd(ref second, undo, Unsafe.Add(ref last, i + 1));
                Unsafe.Add(ref residual, i) = first;
                Unsafe.Add(ref residual, i + 1) = second;
                Simd.MultiplyAdd(ref even, first, Unsafe.Add(ref column, i));
                Simd.MultiplyAdd(ref odd, second, Unsafe.Add(ref column, i + 1));
            }

            if (at < values.Length)
            {
                var moved = values[at] + (rate * Vector.Sum(even + odd));
                var value = moved - float.MinNative(float.MaxNative(moved, -threshold), threshold);
                change = value - values[at];
                values[at] = value;
                active += value != 0 ? 1 : 0;
                last = ref column;
                column = ref Unsafe.Add(ref column, length);
            }
        }

        return active;
    }
}
