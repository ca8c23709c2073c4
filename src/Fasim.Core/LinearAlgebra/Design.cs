namespace Fasim.Core.LinearAlgebra;

/// <summary>A matrix V whose columns have unit root mean square (or are zero), with the forms of it that solvers share.</summary>
internal sealed class Design(Matrix v)
{
    private readonly Kept _derived = new();

    public Matrix V { get; } = v;

    public int Rows => V.Rows;

    public int Columns => V.Columns;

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

    /// <summary><c>r − Vb</c>.</summary>
    public double[] Residual(ReadOnlySpan<double> r, SparseVector b)
    {
        var residual = r.ToArray();
        V.AddCombination(b.Indices, b.Values, residual, -1);
        return residual;
    }
}
