using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Link;

/// <summary>Least squares on one set of columns under changing weights, of which most are 1.</summary>
/// <remarks>In an orthonormal basis Q the normal matrix is <c>I − Σ(1 − w_i)q_i·q_iᵀ</c>, so a weight of 1 is free.</remarks>
internal sealed class WeightedFit
{
    // If the weights leave less than this share of a direction, the normal equations lose too many digits.
    private const double LeastKept = 1e-4;

    private readonly Matrix _columns;
    private readonly OrthonormalBasis _basis;
    private readonly Matrix _q;
    private readonly Matrix _rowsOfQ;

    public WeightedFit(Matrix columns)
    {
        _columns = columns;
        _basis = new OrthonormalBasis(columns);
        _q = _basis.Q.ToMatrix();
        _rowsOfQ = _basis.Q.Transposed.ToMatrix();
    }

    /// <summary>The coefficients without weights.</summary>
    public double[] Plain(double[] y) => _basis.Solve(y);

    public double[] Solve(double[] y, double[] weights)
    {
        var rank = _basis.Rank;
        var normal = new Matrix(rank, rank);
        for (var i = 0; i < weights.Length; i++)
        {
            for (var k = 0; weights[i] < 1 && k < rank; k++)
            {
                Vectors.AddScaled(normal.Column(k)[..(k + 1)], (weights[i] - 1) * _rowsOfQ[k, i], _rowsOfQ.Column(i));
            }
        }

        var factor = new GrowingCholesky();
        for (var k = 0; k < rank; k++)
        {
            var above = normal.Column(k)[..k];
            var diagonal = 1 + normal[k, k];
            if (!factor.TryAppend(above, diagonal) || diagonal - Vectors.Dot(above, above) < LeastKept)
            {
                return SolveAfresh(y, weights);
            }
        }

        var work = new double[y.Length];
        Vectors.Multiply(y, weights, work);
        var coordinates = _q.Dots(work);
        factor.SolveLower(coordinates, 0);
        factor.SolveUpper(coordinates);
        _q.Combine(Indices.Below(rank), coordinates, work);
        return _basis.Solve(work);
    }

    private double[] SolveAfresh(double[] y, double[] weights)
    {
        var roots = Array.ConvertAll(weights, Math.Sqrt);
        var weighted = Matrix.Uninitialized(_columns.Rows, _columns.Columns);
        for (var j = 0; j < _columns.Columns; j++)
        {
            Vectors.Multiply(roots, _columns.Column(j), weighted.Column(j));
        }

        Vectors.Multiply(roots, y, roots);
        return new OrthonormalBasis(weighted).Solve(roots);
    }
}
