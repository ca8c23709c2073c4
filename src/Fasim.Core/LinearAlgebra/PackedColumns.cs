namespace Fasim.Core.LinearAlgebra;

/// <summary>The columns of a matrix A, packed once in single precision, for many products AᵀZ.</summary>
/// <remarks>Each column must be set.</remarks>
internal sealed class PackedColumns(int length, int count, SimdWidth? width = null)
{
    private const int BlockDepth = Strips<float>.BlockDepth;

    // The unit roundoff of single precision, 2⁻²⁴, rounded up.
    private const double UnitRoundoff = 6e-8;

    private readonly Strips<float> _strips = new(length, count, width);

    /// <summary>The length of each column.</summary>
    public int Length => length;

    public int Count => count;

    /// <summary>Bounds the rounding error of an inner product, as a share of the product of the two norms.</summary>
    public double RelativeError => (Math.Min(Length, BlockDepth) + (Length / BlockDepth) + 4) * UnitRoundoff;

    [MethodImpl(Hot.Loop)]
    public void Set(int column, ReadOnlySpan<double> values, double scale)
    {
        var entries = _strips.Column(column);
        for (int k = 0, at = 0, step = _strips.Step; k < values.Length; k++, at += step)
        {
            entries[at] = (float)(scale * values[k]);
        }
    }

    /// <inheritdoc cref="Strips{T}.Multiply"/>
    public void Multiply<TSink>(ReadOnlySpan<float> vectors, int count, ref TSink sink, CancellationToken cancellation)
        where TSink : IProductSink<float>, allows ref struct => _strips.Multiply(vectors, count, ref sink, cancellation);
}
