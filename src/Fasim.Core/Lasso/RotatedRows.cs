using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Lasso;

/// <summary>Turns n residuals on q fixed columns into n − q uncorrelated rows with the same mean products.</summary>
/// <remarks>
/// Residuals are orthogonal to the fixed columns: they sum to zero within each batch, say. So a fold's training rows give its
/// held rows away, and cross-validation would prefer a lasso that interpolates. Householder reflections move the fixed columns
/// into the first q rows, where every residual is then zero. The other rows keep their order.
/// </remarks>
internal sealed class RotatedRows
{
    private readonly List<double[]> _normals = [];
    private readonly Categories? _absorbed;

    // The absorbed levels have a reflection each, which moves a level's constant into its first row. These are the other rows.
    private readonly int[] _rest;
    private readonly int[] _firstRows = [], _sizes = [];

    private RotatedRows(FactorModel factors)
    {
        _absorbed = factors.Covariates?.Absorbed;
        _rest = Vectors.Range(0, factors.Rows);
        if (_absorbed is { Levels: var levels })
        {
            _firstRows = [.. _rest.DistinctBy(row => levels.BlockOf[row])];
            _rest = [.. _rest.Except(_firstRows)];
            _sizes = levels.Sizes();
        }
        else
        {
            AddFixed([.. Enumerable.Repeat(1.0, factors.Rows)]);
        }

        for (var k = 0; k < (factors.Covariates?.Directions.Columns ?? 0); k++)
        {
            AddFixed(factors.Covariates!.Direction(k).ToArray());
        }

        for (var k = 0; k < factors.Count; k++)
        {
            AddFixed(factors.Components.Values.Column(k).ToArray());
        }

        var rotated = new Rotated(this, factors.Design.Source);
        Design = new(factors.Design.Source is Matrix ? rotated.SelectColumns(Indices.Below(factors.Columns)) : rotated);
    }

    /// <summary>V in these rows.</summary>
    public Design Design { get; }

    /// <summary>For each of these rows, the row of the table that makes up most of it.</summary>
    private int[] Origins => _rest[_normals.Count..];

    /// <summary>Null if too few rows would be left for the folds.</summary>
    public static RotatedRows? Of(FactorModel factors) => factors.Rows - factors.FixedCount >= CrossValidation.Folds
        ? factors.Design.Derived(nameof(RotatedRows), () => new RotatedRows(factors))
        : null;

    /// <summary>Whether the fixed columns give away half of a fold or more. Each gives away one row.</summary>
    public static bool FoldsLeak(FactorModel factors) => 2 * factors.FixedCount * CrossValidation.Folds >= factors.Rows;

    public IRowDependence Of(IRowDependence dependence) => Design.Derived(dependence, () => dependence.On(Origins));

    /// <summary>The same lasso in these rows. It has the same solution at every λ.</summary>
    public LassoProblem Rotate(LassoProblem problem) => problem with { Design = Design, Response = Rotate(problem.Response) };

    private double[] Rotate(ReadOnlySpan<double> residual)
    {
        var all = WithinLevels(residual);
        Reflect(all);
        var rest = all[_normals.Count..];
        Vectors.Scale(rest, Math.Sqrt((double)rest.Length / residual.Length));
        return rest;
    }

    /// <summary>The other rows of a vector that sums to zero in each absorbed level, after the levels' reflections.</summary>
    private double[] WithinLevels(ReadOnlySpan<double> vector)
    {
        var rest = Vectors.Gather(vector, _rest);
        for (var at = 0; _absorbed is not null && at < rest.Length; at++)
        {
            var level = _absorbed.Levels.BlockOf[_rest[at]];
            rest[at] -= vector[_firstRows[level]] / (1 + Math.Sqrt(_sizes[level]));
        }

        return rest;
    }

    private void AddFixed(double[] column)
    {
        var row = _normals.Count;
        column = WithinLevels(column);
        Reflect(column);
        Array.Clear(column, 0, row);
        column[row] += double.CopySign(Vectors.Norm(column), column[row]);
        Vectors.Scale(column, 1 / Vectors.Norm(column));
        _normals.Add(column);
    }

    private void Reflect(double[] vector)
    {
        foreach (var normal in _normals)
        {
            Vectors.AddScaled(vector, -2 * Vectors.Dot(normal, vector), normal);
        }
    }

    /// <summary>The vector whose products with residuals are those of the given one with their rotations.</summary>
    private double[] RotateBack(double[] rotated)
    {
        double[] all = [.. new double[_normals.Count], .. rotated];
        Vectors.Scale(all, Math.Sqrt((double)rotated.Length / (all.Length + _firstRows.Length)));
        foreach (var normal in Enumerable.Reverse(_normals))
        {
            Vectors.AddScaled(all, -2 * Vectors.Dot(normal, all), normal);
        }

        var whole = new double[all.Length + _firstRows.Length];
        for (var at = 0; at < all.Length; at++)
        {
            whole[_rest[at]] = all[at];
            if (_absorbed?.Levels.BlockOf[_rest[at]] is { } level)
            {
                whole[_firstRows[level]] -= all[at] / (1 + Math.Sqrt(_sizes[level]));
            }
        }

        return whole;
    }

    /// <summary>V in these rows, as far as a lasso reaches it.</summary>
    private sealed class Rotated(RotatedRows rows, ColumnSource v) : ColumnSource(rows.Origins.Length, v.Columns)
    {
        public override void Gather(ReadOnlySpan<int> columns, Span<double> result)
        {
            var column = new double[v.Rows];
            for (var at = 0; at < columns.Length; at++)
            {
                v.Gather([columns[at]], column);
                rows.Rotate(column).CopyTo(result[(at * Rows)..]);
            }
        }

        public override ColumnSource Range(int first, int count) => new Rotated(rows, v.Range(first, count));

        public override double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1) =>
            v.Multiply([.. vectors.Select(rows.RotateBack)], scale);

        public override void Screen(IReadOnlyList<double[]> vectors, IProductSink<float> sink) =>
            v.Screen([.. vectors.Select(x => rows.RotateBack(Array.ConvertAll(x, entry => entry * v.Rows / Rows)))], sink);

        public override double ScreeningError() => v.ScreeningError();
    }
}
