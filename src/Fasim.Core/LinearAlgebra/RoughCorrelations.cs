using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The products <c>Vᵀz/n</c> of a design with many vectors, to a known error, for screening its columns.</summary>
/// <remarks>
/// Both sides are rounded to 16-bit integers, which multiply twice as fast as single precision in half the memory.
/// That error grows with the number of rows, so a tall design uses single precision. So does one that is not in memory.
/// </remarks>
internal sealed class RoughCorrelations
{
    public const int MostRowsRounded = 2500;

    // A vector of this norm fits in 16 bits, and an inner product of two fits in 32.
    private const double RoundedNorm = 32_000;

    // Covers the conversion of a sum to single precision, and its scaling.
    private const double ScalingError = 2e-7;

    private readonly int _rows;
    private readonly ColumnSource? _streamed;
    private readonly PackedColumns? _single;
    private readonly Strips<int>? _rounded;
    private readonly double _largestNorm;

    public RoughCorrelations(Design design, bool rounds, SimdWidth? width = null)
    {
        _rows = design.Rows;
        if (design.Source is not Matrix)
        {
            _streamed = design.Source;
            RelativeError = _streamed.ScreeningError();
            return;
        }

        if (!rounds)
        {
            _single = new(_rows, design.Columns, width);
            for (var j = 0; j < design.Columns; j++)
            {
                _single.Set(j, design.V.Column(j), 1.0 / _rows);
            }

            RelativeError = _single.RelativeError;
            return;
        }

        for (var j = 0; j < design.Columns; j++)
        {
            _largestNorm = Math.Max(_largestNorm, Vectors.Norm(design.V.Column(j)));
        }

        _rounded = new((_rows + 1) / 2, design.Columns, width);
        var pairs = new int[_rounded.Length];
        for (var j = 0; j < design.Columns; j++)
        {
            Round(design.V.Column(j), _largestNorm, pairs);
            Spread(pairs, _rounded.Column(j), _rounded.Step);
        }

        var ofOneSide = 0.5 * Math.Sqrt(_rows) / RoundedNorm;
        RelativeError = ((ofOneSide * (2 + ofOneSide)) + ScalingError) * _largestNorm / Math.Sqrt(_rows);
    }

    /// <summary>Bounds the error of a product, as a share of the vector's root mean square.</summary>
    public double RelativeError { get; }

    /// <summary>Passes the products with each vector to the sink, piece by piece.</summary>
    public void Multiply<TSink>(IReadOnlyList<double[]> vectors, TSink sink, CancellationToken cancellation)
        where TSink : IProductSink<float>
    {
        if (_streamed is not null)
        {
            _streamed.Screen(vectors, sink);
            return;
        }

        if (_rounded is null)
        {
            var narrow = ArrayPool<float>.Shared.Rent(vectors.Count * _rows);
            for (var at = 0; at < vectors.Count; at++)
            {
                Vectors.Narrow(vectors[at], 1, narrow.AsSpan(at * _rows));
            }

            _single!.Multiply(narrow, vectors.Count, ref sink, cancellation);
            ArrayPool<float>.Shared.Return(narrow);
            return;
        }

        var pairs = ArrayPool<int>.Shared.Rent(vectors.Count * _rounded.Length);
        var units = new float[vectors.Count];
        for (var at = 0; at < vectors.Count; at++)
        {
            var norm = Vectors.Norm(vectors[at]);
            Round(vectors[at], norm, pairs.AsSpan(at * _rounded.Length, _rounded.Length));
            units[at] = (float)(norm * _largestNorm / (RoundedNorm * RoundedNorm * _rows));
        }

        var scaling = new Scaling<TSink>(sink, units, new float[Strips<int>.MostBlockColumns]);
        _rounded.Multiply(pairs, vectors.Count, ref scaling, cancellation);
        ArrayPool<int>.Shared.Return(pairs);
    }

    [MethodImpl(Hot.Loop)]
    private static void Round(ReadOnlySpan<double> values, double norm, Span<int> pairs)
    {
        pairs[^1] = 0;
        var rounded = MemoryMarshal.Cast<int, short>(pairs);
        var scale = norm > 0 ? RoundedNorm / norm : 0;
        for (var i = 0; i < values.Length; i++)
        {
            rounded[i] = (short)double.ConvertToIntegerNative<int>(Math.Round(scale * values[i]));
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Spread(ReadOnlySpan<int> pairs, Span<int> entries, int step)
    {
        for (var k = 0; k < pairs.Length; k++)
        {
            entries[k * step] = pairs[k];
        }
    }

    /// <summary>Turns sums of integers back into products.</summary>
    private readonly record struct Scaling<TSink>(TSink Sink, float[] Units, float[] Buffer) : IProductSink<int>
        where TSink : IProductSink<float>
    {
        [MethodImpl(Hot.Loop)]
        public void Take(int vector, int first, ReadOnlySpan<int> products)
        {
            var unit = Units[vector];
            var scaled = Buffer.AsSpan(0, products.Length);
            var source = MemoryMarshal.Cast<int, Vector<int>>(products);
            var target = MemoryMarshal.Cast<float, Vector<float>>(scaled);
            for (var i = 0; i < source.Length; i++)
            {
                target[i] = Vector.ConvertToSingle(source[i]) * unit;
            }

            for (var i = source.Length * Vector<int>.Count; i < products.Length; i++)
            {
                scaled[i] = products[i] * unit;
            }

            Sink.Take(vector, first, scaled);
        }
    }
}
