using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Calibrated;

/// <summary>Tests and estimates one coefficient at a time. It has scratch space, so each thread needs its own.</summary>
/// <remarks>
/// z, v and e are the column's score, the column and the ranks, with the controls projected out. A candidate effect t has the
/// influence <c>ψ(t) = w∘z∘(e − t·v) + m(z)</c>, and the statistic <c>x(t) = |zᵀ(e − t·v)|/(√D·‖ψ(t)‖)</c>.
/// </remarks>
/// <param name="selection">The lasso of the ranks.</param>
/// <param name="residuals">The scores of all columns, where they have been worked out before.</param>
internal sealed class CoefficientTest(Selection selection, Matrix? residuals = null)
{
    // A vector that keeps less than this share of its length after a projection is rounding error.
    private const double RoundingShare = 1e-8;

    // Below this mean square of the score, the other predictors nearly reproduce this one, if their loadings do too.
    private const double SmallScore = 0.01;

    // Below these variances of what is left of the loadings, the others reproduce them nearly, or exactly.
    private const double SimilarLoadings = 0.1;
    private const double SameLoadings = 1e-6;

    private readonly double[] _z = new double[selection.R.Length];
    private readonly double[] _v = new double[selection.R.Length];
    private readonly double[] _weighted = new double[selection.R.Length];
    private readonly double[] _psiAtZero = new double[selection.R.Length];
    private readonly double[] _psi = new double[selection.R.Length];
    private readonly double[] _scratch = new double[selection.R.Length];

    /// <summary>ψ at the estimate of the last known effect.</summary>
    public ReadOnlySpan<double> Influence => _psi.AsSpan(0, Terms(selection));

    /// <summary>Estimates the effects of the given columns, from their <see cref="NodewiseScores"/>.</summary>
    public static EffectEstimates RunAll(
        Selection selection,
        int[] columns,
        RootLassoFit[] scores,
        CancellationToken cancellation,
        bool forManyResponses = false)
    {
        var design = selection.Factors.Design;
        var keepsResiduals = forManyResponses && columns.Length == design.Columns && design.Source is Matrix;
        var test = new CoefficientTest(selection, keepsResiduals ? NodewiseScores.Residuals(design, scores) : null);
        var effects = new Effect[columns.Length];
        var influences = new PackedColumns(Terms(selection), columns.Length);
        for (var at = 0; at < columns.Length; at++)
        {
            cancellation.ThrowIfCancellationRequested();
            effects[at] = test.Run(columns[at], scores[at], selection.Controls.For(columns[at]));
            influences.Set(at, test.Influence, effects[at].StdError > 0 ? 1 / Vectors.Norm(test.Influence) : 0);
        }

        return new(effects, selection.Fit.Coefficients.Indices, influences, BlockLength: null);
    }

    [MethodImpl(Hot.Loop)]
    public Effect Run(int column, RootLassoFit score, Controls controls)
    {
        var factors = selection.Factors;
        var e = controls.Residual;
        var n = e.Length;
        var scoreSize = Project(column, score, controls);
        var loadingsLeft = scoreSize < SmallScore ? NodewiseScores.LoadingsLeft(factors, column, score.Coefficients) : 1;
        var zz = Vectors.Dot(_z, _z);
        var zv = Vectors.Dot(_z, _v);
        var ze = Vectors.Dot(_z, e);
        var ee = Vectors.Dot(e, e);
        if (Math.Abs(zv) <= RoundingShare * n * Math.Sqrt(scoreSize) || IsAmbiguous(score, loadingsLeft))
        {
            return Effect.Unknown;
        }

        if (Math.Sqrt(ee) <= RoundingShare * Vectors.Norm(selection.R))
        {
            // The controls reproduce the ranks, and leave nothing for this column to explain.
            return new(0, 0, 1);
        }

        // ψ(t) = ψ(0) − t·g, with g = w∘z∘v.
        Vectors.Multiply(controls.Weights, e, _weighted);
        selection.Response.Influence(_z, _weighted, _psiAtZero, _scratch);
        var g = _weighted;
        Vectors.Multiply(controls.Weights, _z, g);
        Vectors.Multiply(g, _v, g);
        var estimate = ze / zv;
        _psiAtZero.CopyTo(_psi, 0);
        Vectors.AddScaled(_psi, -estimate, g);

        var designEffect = selection.Noise?.DesignEffect(_z, _psi, _scratch) ?? 1;
        Vectors.Multiply(_z, selection.Variances, _scratch);
        var squaredCorrelation = ze * ze / (designEffect * Math.Max(zz, Vectors.Dot(_z, _scratch)) * ee);
        var studentPValue = Significance.OfCorrelation(squaredCorrelation, freedom: n - controls.Count - 1);
        Span<double> psiAtZero = Independent(_psiAtZero), psi = Independent(_psi), slopes = Independent(g);
        var termEffect = selection.Noise?.Units is null ? designEffect : 1;
        var signFlipPValue = SignFlips.PValue(psiAtZero, Math.Abs(ze) / (Math.Sqrt(termEffect) * Vectors.Norm(psiAtZero)), n);

        var errorPerNorm = Math.Sqrt(termEffect) / Math.Abs(zv);
        var norm = Vectors.Norm(psi);
        var standardError = factors.PerUnit(column, errorPerNorm * norm);
        var pValue = Math.Max(studentPValue, signFlipPValue);
        return new(factors.PerUnit(column, estimate), standardError, pValue)
        {
            IsGuarded = true,
            Skew = norm > 0 ? errorPerNorm * Vectors.Dot(psi, slopes) / norm : 0,
            Curvature = errorPerNorm * errorPerNorm * Vectors.Dot(slopes, slopes),
            Inflation = Math.Max(n * zz / (zv * zv), loadingsLeft < SimilarLoadings ? 1 / scoreSize : 0),
        };
    }

    private static int Terms(Selection selection) => selection.Noise?.Units?.Count ?? selection.R.Length;

    /// <summary>Sums terms within any units, in place.</summary>
    private Span<double> Independent(double[] terms) => selection.Noise?.Units is { } units ? units.SumInPlace(terms) : terms;

    /// <summary>
    /// Whether others can stand in for a column that they reproduce. Where only the factors tie them together, sparsity tells
    /// them apart, as long as they number over twice the selected columns.
    /// </summary>
    private bool IsAmbiguous(RootLassoFit score, double loadingsLeft)
    {
        if (score.End != PathEnd.Reproduced)
        {
            return false;
        }

        var dependentColumns = 1 + score.Coefficients.Count;
        return loadingsLeft < SameLoadings || dependentColumns <= 2 * selection.Fit.Coefficients.Count;
    }

    /// <summary>Makes z and v, and gives the score's mean square before the projection.</summary>
    private double Project(int column, RootLassoFit score, Controls controls)
    {
        var design = selection.Factors.Design;
        design.Source.Gather([column], _v);
        (residuals is null ? _v : residuals.Column(column)).CopyTo(_z);
        if (residuals is null)
        {
            design.Add(score.Coefficients, _z, -1);
        }

        var meanSquare = Vectors.Dot(_z, _z) / _z.Length;
        controls.Residualize(_z);
        controls.Residualize(_v);
        return meanSquare;
    }
}
