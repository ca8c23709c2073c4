using System.Buffers;

namespace Fasim.Core.LinearAlgebra;

/// <summary>A matrix V whose columns have unit root mean square (or are zero), with the forms of it that solvers share.</summary>
internal sealed class Design(ColumnSource source)
{
    private readonly Kept _derived = new();

    public ColumnSource Source { get; } = source;

    /// <summary>All of V, for the methods that run only on a table that is held in memory.</summary>
    public Matrix V => (Matrix)Source;

    public int Rows => Source.Rows;

    public int Columns => Source.Columns;

    /// <summary><c>S = VᵀV/n</c>. Solvers ask for it only where p is small, or no larger than about n.</summary>
    public Matrix Covariance(CancellationToken cancellation) =>
        Derived(nameof(Covariance), () => MatrixProduct.Gram(V.View, 1.0 / Rows, cancellation));

    /// <summary>The products that screen all columns against many vectors at once, in 16 bits where that is enough.</summary>
    public RoughCorrelations Rough() => Rows > RoughCorrelations.MostRowsRounded
        ? InSinglePrecision()
        : Derived(nameof(Rough), () => new RoughCorrelations(this, rounds: true));

    public RoughCorrelations InSinglePrecision() =>
        Derived(nameof(InSinglePrecision), () => new RoughCorrelations(this, rounds: false));

    /// <summary>Something that depends on V alone, made on first use and then shared by all threads.</summary>
    public T Derived<T>(object key, Func<T> make)
        where T : class => _derived.Once(key, make);

    public ReadOnlyMemory<double> Column(int column) =>
        Source is Matrix v ? v.Data.AsMemory(column * Rows, Rows) : Source.SelectColumns([column]).Data;

    /// <summary>A matrix that holds the given columns, and their places in it. V itself serves if it is in memory.</summary>
    /// <param name="columns">The columns.</param>
    /// <param name="room">Where the caller lets columns be gathered. It grows as needed.</param>
    public (Matrix Holder, int[] Places) Reach(int[] columns, ref double[] room)
    {
        if (Source is Matrix v)
        {
            return (v, columns);
        }

        room = room.Length < columns.Length * Rows ? GC.AllocateUninitializedArray<double>(2 * columns.Length * Rows) : room;
        Source.Gather(columns, room);
        return (new(Rows, columns.Length, room), Vectors.Range(0, columns.Length));
    }

    /// <summary><c>sum += scale·Vb</c>.</summary>
    public void Add(SparseVector b, Span<double> sum, double scale)
    {
        if (Source is Matrix v)
        {
            v.AddCombination(b.Indices, b.Values, sum, scale);
            return;
        }

        var room = ArrayPool<double>.Shared.Rent(b.Count * Rows);
        Source.Gather(b.Indices, room);
        new Matrix(Rows, b.Count, room).AddCombination(Indices.Below(b.Count), b.Values, sum, scale);
        ArrayPool<double>.Shared.Return(room);
    }

    /// <summary><c>r − Vb</c>.</summary>
    public double[] Residual(ReadOnlySpan<double> r, SparseVector b)
    {
        var residual = r.ToArray();
        Add(b, residual, -1);
        return residual;
    }
}
