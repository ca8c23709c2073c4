namespace Fasim.Core.LinearAlgebra;

/// <summary>A matrix V whose columns have unit root mean square (or are zero), with the forms of it that solvers share.</summary>
internal sealed class Design
{
    private readonly Lock _gate = new();
    private Matrix? _covariance;
    private PackedColumns? _packed;

    public Design(Matrix v) => V = v;

    public Matrix V { get; }

    public int Rows => V.Rows;

    public int Columns => V.Columns;

    /// <summary><c>S = VᵀV/n</c>, made on first use. Solvers ask for it only where p is small, or no larger than about n.</summary>
    public Matrix Covariance(CancellationToken cancellation)
    {
        lock (_gate)
        {
            return _covariance ??= MatrixProduct.Gram(V.View, 1.0 / Rows, cancellation);
        }
    }

    /// <summary><c>V/n</c> in single precision, made on first use, to screen all columns against many vectors at once.</summary>
    public PackedColumns Packed()
    {
        lock (_gate)
        {
            if (_packed is null)
            {
                _packed = new PackedColumns(Rows, Columns);
                for (var j = 0; j < Columns; j++)
                {
                    _packed.Set(j, V.Column(j), 1.0 / Rows);
                }
            }

            return _packed;
        }
    }

    /// <summary><c>r − Vb</c>.</summary>
    public double[] Residual(ReadOnlySpan<double> r, SparseVector b)
    {
        var residual = r.ToArray();
        V.AddCombination(b.Indices, b.Values, residual, -1);
        return residual;
    }
}
