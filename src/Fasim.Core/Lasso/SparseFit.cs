using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Lasso;

/// <summary>Which point of the cross-validation curve gives λ.</summary>
internal enum LambdaRule
{
    /// <summary>For inference: the largest λ within one standard error of the best.</summary>
    OneStandardError,

    /// <summary>For estimates and forecasts: the λ with the least error.</summary>
    Minimum,

    /// <summary>The first rule, unless it keeps no predictor; then the second.</summary>
    NotEmpty,
}

/// <summary>The factor-augmented lasso <c>h ≈ mean + Fγ + Vb</c>: FASIM when h is the ranks of y, FARM when it is y.</summary>
/// <param name="Gamma">γ.</param>
/// <param name="Residual"><c>r = h − mean − Fγ</c>.</param>
/// <param name="Lambda">The penalty.</param>
/// <param name="Coefficients">b, on the scale of V.</param>
/// <param name="Converged">Whether every lasso on the way met its optimality conditions.</param>
internal sealed record SparseFit(double[] Gamma, double[] Residual, double Lambda, SparseVector Coefficients, bool Converged)
{
    // Sums of squares of larger values come too close to the largest double, about 1e308.
    private const double LargestResponse = 1e140;

    /// <summary>Fits at the given λ, or at the cross-validated one, with folds of <paramref name="foldRows"/> if given.</summary>
    public static SparseFit Of(
        FactorModel factors,
        ReadOnlySpan<double> h,
        double? lambda,
        LambdaRule rule,
        IRowDependence dependence,
        CancellationToken cancellation,
        RotatedRows? foldRows = null)
    {
        var (gamma, residual) = factors.Regress(h);
        if (!(Vectors.MaxMagnitude<double>(h) < LargestResponse))
        {
            throw new InputException(
                "the response is so large that its squares overflow in the linear model. Rescale it, or take its logarithm.");
        }

        var problem = LassoProblem.Of(factors.Design, residual);
        var curve = lambda is null
            ? CrossValidation.Run(foldRows?.Rotate(problem) ?? problem, foldRows?.Of(dependence) ?? dependence, cancellation)
            : null;
        var penalty = lambda ?? (rule == LambdaRule.Minimum ? curve!.Best : curve!.WithinOneStandardError);
        var fit = problem.Solve(penalty, cancellation);
        if (rule == LambdaRule.NotEmpty && curve is not null && fit.Coefficients.Count == 0)
        {
            fit = problem.Solve(curve.Best, cancellation);
        }

        var converged = fit.Converged && (curve is null || curve.Converged);
        return new(gamma, residual, fit.Lambda, fit.Coefficients, converged);
    }
}
