using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>A vector of a Lanczos basis, in 16 bits for each entry. A study with many signals keeps thousands.</summary>
/// <remarks>The errors are independent of all data, and average out in a product.</remarks>
internal sealed class Direction
{
    private readonly short[] _units;
    private readonly double _unit;

    public Direction(double[] values)
    {
        var unit = _unit = Vectors.MaxMagnitude<double>(values) / short.MaxValue;
        _units = Array.ConvertAll(values, value => (short)Math.Round(unit > 0 ? value / unit : 0));
    }

    public int Length => _units.Length;

    [MethodImpl(Hot.Loop)]
    public double Dot(ReadOnlySpan<double> y)
    {
        var (sums, i) = (Vector<double>.Zero, 0);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (var at = 0; i + Vector<short>.Count <= Length; i += Vector<short>.Count, at += 4)
        {
            var (a, b, c, d) = Widened(i);
            sums += (a * vectors[at]) + (b * vectors[at + 1]) + ((c * vectors[at + 2]) + (d * vectors[at + 3]));
        }

        var sum = Vector.Sum(sums);
        for (; i < Length; i++)
        {
            sum += _units[i] * y[i];
        }

        return _unit * sum;
    }

    [MethodImpl(Hot.Loop)]
    public void AddTo(Span<double> sum, double weight)
    {
        var (scale, i) = (weight * _unit, 0);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(sum);
        for (var at = 0; i + Vector<short>.Count <= Length; i += Vector<short>.Count, at += 4)
        {
            var (a, b, c, d) = Widened(i);
            vectors[at] += a * scale;
            vectors[at + 1] += b * scale;
            vectors[at + 2] += c * scale;
            vectors[at + 3] += d * scale;
        }

        for (; i < Length; i++)
        {
            sum[i] += _units[i] * scale;
        }
    }

    [MethodImpl(Hot.Inline)]
    private (Vector<double>, Vector<double>, Vector<double>, Vector<double>) Widened(int first)
    {
        Vector.Widen(new Vector<short>(_units, first), out var low, out var high);
        Vector.Widen(Vector.ConvertToSingle(low), out var a, out var b);
        Vector.Widen(Vector.ConvertToSingle(high), out var c, out var d);
        return (a, b, c, d);
    }
}
