namespace Fasim.Core.LinearAlgebra;

/// <summary>A = QR by Gram–Schmidt, applied twice, for least squares on a few columns. Dependent columns are skipped.</summary>
internal sealed class OrthonormalBasis
{
    // A column with less than this share of its norm left, given the earlier ones, is their combination.
    private const double DependenceTolerance = 1e-10;

    private readonly Matrix _q;
    private readonly Matrix _r;
    private readonly List<int> _kept = [];

    public OrthonormalBasis(Matrix a)
    {
        _q = Matrix.Uninitialized(a.Rows, a.Columns);
        _r = new Matrix(a.Columns, a.Columns);
        for (var j = 0; j < a.Columns; j++)
        {
            var q = _q.Column(Rank);
            var r = _r.Column(Rank);
            a.Column(j).CopyTo(q);
            Coordinates(q, r);
            var norm = Vectors.Norm(q);
            if (norm > DependenceTolerance * Vectors.Norm(a.Column(j)))
            {
                Vectors.Scale(q, 1 / norm);
                r[Rank] = norm;
                _kept.Add(j);
            }
        }
    }

    public int Rank => _kept.Count;

    public MatrixView Q => _q.View.SliceColumns(0, Rank);

    public ReadOnlySpan<double> Vector(int index) => _q.Column(index);

    /// <summary>Replaces y with its least-squares residual.</summary>
    public void Residualize(Span<double> y) => Coordinates(y, new double[Rank]);

    /// <summary>The least-squares coefficients of y on the columns of A; a dependent column gets 0.</summary>
    public double[] Solve(ReadOnlySpan<double> y)
    {
        var x = new double[Rank];
        _q.Dots(Indices.Below(Rank), y, x);
        var coefficients = new double[_r.Columns];
        for (var k = Rank - 1; k >= 0; k--)
        {
            coefficients[_kept[k]] = x[k] / _r[k, k];
            Vectors.AddScaled(x.AsSpan(0, k), -coefficients[_kept[k]], _r.Column(k));
        }

        return coefficients;
    }

    /// <summary>
    /// The unit vector in the span of A that is orthogonal to all its columns but one; zero for a dependent column.
    /// </summary>
    public double[] UniqueDirection(int column)
    {
        var direction = new double[_q.Rows];
        var position = _kept.IndexOf(column);
        if (position >= 0)
        {
            var x = new double[Rank];
            for (var k = position; k < Rank; k++)
            {
                var unitEntry = k == position ? 1 : 0;
                x[k] = (unitEntry - Vectors.Dot(x.AsSpan(0, k), _r.Column(k))) / _r[k, k];
            }

            _q.Combine(Indices.Below(Rank), x, direction, 1 / Vectors.Norm(x));
        }

        return direction;
    }

    private void Coordinates(Span<double> y, Span<double> coordinates)
    {
        var columns = Indices.Below(Rank);
        _q.Dots(columns, y, coordinates);
        _q.AddCombination(columns, coordinates, y, -1);
        var correction = new double[Rank];
        _q.Dots(columns, y, correction);
        _q.AddCombination(columns, correction, y, -1);
        Vectors.AddScaled(coordinates[..Rank], 1, correction);
    }
}
