using System.Buffers;
using System.Numerics;

namespace Fasim.Core.LinearAlgebra;

/// <summary>Receives a piece of one column of a product while it is still in the first-level cache.</summary>
internal interface IProductSink<T>
{
    /// <summary>
    /// Takes the inner products of <paramref name="vector"/> with the packed columns from <paramref name="first"/> on.
    /// </summary>
    void Take(int vector, int first, ReadOnlySpan<T> products);
}

/// <summary>
/// The columns of a matrix A of four-byte entries, laid out once for many products AᵀZ that are reduced and never stored.
/// </summary>
internal sealed class Strips<T>
    where T : unmanaged, INumber<T>
{
    /// <summary>How many terms of an inner product are summed in one go.</summary>
    public const int BlockDepth = 384;

    /// <summary>The most products that a sink gets at once.</summary>
    public const int MostBlockColumns = 1024;

    // A block of A (192 KB) stays in the second-level cache while the vectors stream past it.
    private const int BlockEntries = 48 * 1024;

    // The height of a strip at the widest vector width, so that a block holds whole strips at every width.
    private const int BlockColumnStep = 32;

    // Columns longer than a block take several passes, so this many vectors share each pass.
    private const int VectorsPerPass = 42 * TileKernel.Columns;

    // Spare entries, so that a buffer can start on a cache line.
    private const int AlignmentPadding = Packing.CacheLine / sizeof(float);

    private readonly SimdWidth _width;
    private readonly int _height;
    private readonly T[] _strips;
    private readonly int _start;

    /// <summary>Makes room for the columns, each of which must then be set.</summary>
    public Strips(int length, int count, SimdWidth? width = null)
    {
        Length = length;
        Count = count;
        _width = width ?? Simd.Widest;
        _height = TileKernel.Height<T>(_width);
        var size = checked((count + _height - 1) / _height * _height * length);
        _strips = GC.AllocateUninitializedArray<T>(checked(size + AlignmentPadding));
        _start = Packing.AlignedStart(_strips);
        var wholeStripsSize = count / _height * _height * length;
        _strips.AsSpan(_start + wholeStripsSize, size - wholeStripsSize).Clear();
    }

    /// <summary>The length of each column.</summary>
    public int Length { get; }

    public int Count { get; }

    /// <summary>The distance between a column's entries in <see cref="Column"/>.</summary>
    public int Step => _height;

    /// <summary>The storage from a column's first entry on.</summary>
    public Span<T> Column(int column) => _strips.AsSpan(_start + (column / _height * _height * Length) + (column % _height));

    /// <summary>Passes AᵀZ to the sink piece by piece; Z has <paramref name="count"/> contiguous columns.</summary>
    [MethodImpl(Hot.Loop)]
    public void Multiply<TSink>(ReadOnlySpan<T> vectors, int count, ref TSink sink, CancellationToken cancellation)
        where TSink : IProductSink<T>, allows ref struct
    {
        var columnsThatFit = Math.Clamp(BlockEntries / Math.Min(Length, BlockDepth), BlockColumnStep, MostBlockColumns);
        var blockColumns = columnsThatFit / BlockColumnStep * BlockColumnStep;
        var group = Length <= BlockDepth ? TileKernel.Columns : VectorsPerPass;
        var rented = ArrayPool<T>.Shared.Rent((blockColumns * group) + AlignmentPadding);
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
                    var depth = Math.Min(BlockDepth, Length - k);
                    TileKernel.Multiply(
                        _width,
                        strips: _strips.AsSpan(_start + (first * Length) + (k * _height)),
                        stripStep: _height * Length,
                        b: vectors[((vector * Length) + k)..],
                        bStep: Length,
                        c: products,
                        cStep: blockColumns,
                        size: (padded, depth, taken),
                        add: k > 0);
                }

                for (var v = 0; v < taken; v++)
                {
                    sink.Take(vector + v, first, products.Slice(v * blockColumns, columns));
                }
            }
        }

        ArrayPool<T>.Shared.Return(rented);
    }
}
