using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;

namespace Fasim.Core.Paper;

/// <summary>Turns each CLIME column into a score z_j, an estimate, and the influence <c>ψ_j = z_j∘e + m(z_j)</c>.</summary>
internal sealed class Debiasing
{
    private const int BlockEntries = 1 << 16;
    private const int LeastBlockColumns = 48;

    // A score whose covariance with its own column is no larger than this cannot be normalised.
    private const double LeastOwnCovariance = 1e-10;

    private readonly FactorModel _factors;
    private readonly Matrix _v;
    private readonly SparseFit _fit;
    private readonly DebiasMethod _method;
    private readonly OrthonormalBasis? _selected;
    private readonly double[] _e;

    public Debiasing(FactorModel factors, SparseFit fit, DebiasMethod method)
    {
        _factors = factors;
        _v = factors.Design.V;
        _fit = fit;
        _method = method;
        if (method != DebiasMethod.Refit)
        {
            _e = factors.Design.Residual(fit.Residual, fit.Coefficients);
            return;
        }

        _selected = new OrthonormalBasis(_v.SelectColumns(fit.Coefficients.Indices));
        _e = (double[])fit.Residual.Clone();
        _selected.Residualize(_e);
        Vectors.Scale(_e, Math.Sqrt((double)_v.Rows / DegreesOfFreedom(factors, fit)));
    }

    /// <summary>The degrees of freedom left after refitting the selected predictors; it refuses a fit that leaves none.</summary>
    public static int DegreesOfFreedom(FactorModel factors, SparseFit fit)
    {
        var left = factors.Rows - factors.FixedCount - fit.Coefficients.Count;
        if (left > 0)
        {
            return left;
        }

        var selected = Wording.Count(fit.Coefficients.Count, "predictor");
        var rows = Wording.Count(factors.Rows, "row");
        throw new InputException(
            $"the lasso selects {selected}, which fit all {rows} exactly and leave nothing to estimate errors from. "
            + $"Pass a larger {OptionRef.Lambda}.");
    }

    /// <summary>
    /// Debiases the reported columns. Unless the method is refit, <paramref name="theta"/> must know every column.
    /// </summary>
    public EffectEstimates Run(
        int[] columns,
        Func<int, SparseVector> theta,
        IResponse response,
        IRowDependence dependence,
        CancellationToken cancellation)
    {
        var n = _v.Rows;
        double[] psi = new double[n], scratch = new double[n];
        var blocks = dependence.Blocks(n, observe => ForEachScore(columns, theta, (_, z) => observe(Influence(z)), cancellation));
        var effects = new Effect[columns.Length];
        var influences = new PackedColumns(blocks.Count, columns.Length);
        ForEachScore(columns, theta, (at, z) =>
        {
            var summed = blocks.SumInPlace(Influence(z));
            var norm = Vectors.Norm(summed);
            effects[at] = norm > 0 ? PerUnit(columns[at], z, norm / n) : Effect.Unknown;
            influences.Set(at, summed, norm > 0 ? 1 / norm : 0);
        }, cancellation);
        return new(effects, _fit.Coefficients.Indices, influences, blocks.Length);

        double[] Influence(ReadOnlySpan<double> z)
        {
            response.Influence(z, _e, psi, scratch);
            return psi;
        }

        Effect PerUnit(int j, ReadOnlySpan<double> z, double error)
        {
            var estimate = Estimate(j, z);
            return new(_factors.PerUnit(j, estimate), _factors.PerUnit(j, error), Significance.NormalTails(estimate / error))
            {
                Inflation = Vectors.Dot(z, z) / n,
            };
        }
    }

    /// <summary>Of θ_j[i] and θ_i[j], keeps the smaller in absolute value.</summary>
    private static SparseVector Symmetrised(int j, Func<int, SparseVector> theta)
    {
        var column = theta(j);
        var values = new double[column.Count];
        for (var at = 0; at < values.Length; at++)
        {
            var mirrored = theta(column.Indices[at])[j];
            values[at] = Math.Abs(mirrored) <= Math.Abs(column.Values[at]) ? mirrored : column.Values[at];
        }

        return new(column.Indices, values);
    }

    private double Estimate(int j, ReadOnlySpan<double> z) => _method == DebiasMethod.Refit
        ? Vectors.Dot(z, _fit.Residual) / _v.Rows
        : _fit.Coefficients[j] + (Vectors.Dot(z, _e) / _v.Rows);

    /// <summary>Makes the scores a block at a time. A column that has none gets zeros.</summary>
    private void ForEachScore(int[] columns, Func<int, SparseVector> theta, ColumnMaker take, CancellationToken cancellation)
    {
        var blockColumns = Math.Max(LeastBlockColumns, BlockEntries / _v.Rows);
        var z = Matrix.Uninitialized(_v.Rows, Math.Min(columns.Length, blockColumns));
        for (var first = 0; first < columns.Length; first += z.Columns)
        {
            cancellation.ThrowIfCancellationRequested();
            var block = columns.AsSpan(first, Math.Min(z.Columns, columns.Length - first));
            for (var at = 0; at < block.Length; at++)
            {
                var column = _selected is null ? Symmetrised(block[at], theta) : theta(block[at]);
                _v.Combine(column.Indices, column.Values, z.Column(at));
            }

            ProjectOutSelected(block, z);
            for (var at = 0; at < block.Length; at++)
            {
                if (_method != DebiasMethod.Paper)
                {
                    var own = Vectors.Dot(z.Column(at), _v.Column(block[at])) / _v.Rows;
                    Vectors.Scale(z.Column(at), Math.Abs(own) > LeastOwnCovariance ? 1 / own : 0);
                }

                take(first + at, z.Column(at));
            }
        }
    }

    /// <summary>
    /// Takes the selected columns out of each score, except that a selected column keeps the direction that only it has.
    /// </summary>
    private void ProjectOutSelected(ReadOnlySpan<int> block, Matrix z)
    {
        if (_selected is not { Rank: > 0 })
        {
            return;
        }

        var kept = new List<(int At, double[] Direction, double Share)>();
        for (var at = 0; at < block.Length; at++)
        {
            if (Array.BinarySearch(_fit.Coefficients.Indices, block[at]) is >= 0 and var position)
            {
                var direction = _selected.UniqueDirection(position);
                kept.Add((at, direction, Vectors.Dot(direction, z.Column(at))));
            }
        }

        var scores = z.View.SliceColumns(0, block.Length);
        MatrixProduct.Subtract(_selected.Q, MatrixProduct.Multiply(_selected.Q.Transposed, scores).View, scores);
        kept.ForEach(own => Vectors.AddScaled(z.Column(own.At), own.Share, own.Direction));
    }
}
