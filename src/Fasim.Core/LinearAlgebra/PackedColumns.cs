using System.Buffers;

namespace Fasim.Core.LinearAlgebra;

/// <summary>Receives a stretch of one column of a product while it is still in the first-level cache.</summary>
internal interface IProductSink
{
    /// <summary>Takes the inner products of <paramref name="vector"/> with the packed columns from <paramref name="first"/> on.</summary>
    void Take(int vector, int first, ReadOnlySpan<float> products);
}

/// <summary>
/// The columns of a matrix A, packed once in single precision, for many products AᵀZ that are reduced and never stored.
/// </summary>
internal sealed class PackedColumns
{
    private const int BlockDepth = 384;
    private const int BlockEntries = 48 * 1024;
    private const int DeepVectors = 42 * TileKernel.Columns;

    private readonly SimdWidth _width;
    private readonly int _height;
    private readonly float[] _panels;
    private readonly int _start;

    /// <summary>Makes room for the columns, each of which must then be set.</summary>
    public PackedColumns(int length, int count, SimdWidth? width = null)
    {
        (Length, Count, _width) = (length, count, width ?? Simd.Widest);
        _height = TileKernel.Height<float>(_width);
        var size = checked((count + _height - 1) / _height * _height * length);
        _panels = GC.AllocateUninitializedArray<float>(checked(size + 16));
        _start = Packing.AlignedStart(_panels);
        var last = count / _height * _height * length;
        _panels.AsSpan(_start + last, size - last).Clear();
    }

    /// <summary>The length of each column.</summary>
    public int Length { get; }

    public int Count { get; }

    /// <summary>Bounds the rounding error of an inner product, as a share of the product of the two norms.</summary>
    public double RelativeError => (Math.Min(Length, BlockDepth) + (Length / BlockDepth) + 4) * 6e-8;

    [MethodImpl(Hot.Loop)]
    public void Set(int column, ReadOnlySpan<double> values, double scale)
    {
        var panel = _panels.AsSpan(_start + (column / _height * _height * Length) + (column % _height));
        for (int k = 0, at = 0; k < values.Length; k++, at += _height)
        {
            panel[at] = (float)(scale * values[k]);
        }
    }

    /// <summary>Passes AᵀZ to the sink piece by piece; Z has <paramref name="count"/> contiguous columns.</summary>
    [MethodImpl(Hot.Loop)]
    public void Multiply<TSink>(ReadOnlySpan<float> vectors, int count, ref TSink sink, CancellationToken cancellation)
        where TSink : IProductSink, allows ref struct
    {
        var blockColumns = Math.Clamp(BlockEntries / Math.Min(Length, BlockDepth), 32, 1024) / 32 * 32;
        var group = Length <= BlockDepth ? TileKernel.Columns : DeepVectors;
        var rented = ArrayPool<float>.Shared.Rent((blockColumns * group) + 16);
        var products = rented.AsSpan(Packing.AlignedStart(rented));
        for (var first = 0; first < Count; first += blockColumns)
        {
            cancellation.ThrowIfCancellationRequested();
            var columns = Math.Min(blockColumns, Count - first);
            var padded = (columns + _height - 1) / _height * _height;
            for (var vector = 0; vector < count; vector += group)
            {
                var taken = Math.Min(group, count - vector);
                for (var k = 0; k < Length; k += BlockDepth)
                {
                    TileKernel.Multiply(
                        _width, _panels.AsSpan(_start + (first * Length) + (k * _height)), _height * Length, vectors[((vector * Length) + k)..], Length,
                        products, blockColumns, (padded, Math.Min(BlockDepth, Length - k), taken), add: k > 0);
                }

                for (var v = 0; v < taken; v++)
                {
                    sink.Take(vector + v, first, products.Slice(v * blockColumns, columns));
                }
            }
        }

        ArrayPool<float>.Shared.Return(rented);
    }
}
