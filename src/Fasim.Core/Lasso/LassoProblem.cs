using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>A lasso solution, with the largest violation of its optimality conditions as a share of λ.</summary>
internal sealed record LassoFit(double Lambda, SparseVector Coefficients, double Violation)
{
    private const double Tolerance = 1e-5;

    public bool Converged => Violation <= Tolerance;
}

/// <summary><c>min ‖r − Vb‖²/(2n) + λ‖b‖₁</c>, with the column <paramref name="Excluded"/>, if any, held at zero.</summary>
/// <param name="Design">V.</param>
/// <param name="Response">r.</param>
/// <param name="Correlations"><c>Vᵀr/n</c>.</param>
/// <param name="Excluded">A column that may not be used, or −1.</param>
internal sealed record LassoProblem(Design Design, double[] Response, double[] Correlations, int Excluded)
{
    // How many columns join the working set at a time.
    private const int WorkingSetGrowth = 64;

    public static LassoProblem Of(Design design, double[] response)
    {
        var correlations = design.Source.Dots(response, 1.0 / design.Rows);
        return new(design, response, correlations, Excluded: -1);
    }

    /// <summary>The regression of one column on all the others.</summary>
    public static LassoProblem Nodewise(Design design, int column, CancellationToken cancellation)
    {
        var response = design.V.Column(column).ToArray();
        var correlations = design.Columns <= ScreenAndGrow.LargestWhole
            ? design.Covariance(cancellation).Column(column).ToArray()
            : design.V.Dots(response, 1.0 / design.Rows);
        correlations[column] = 0;
        return new(design, response, correlations, column);
    }

    /// <summary>The least λ at which the solution is zero.</summary>
    public double LargestLambda => Vectors.MaxMagnitude<double>(Correlations);

    public LassoFit Solve(double lambda, CancellationToken cancellation)
    {
        var fit = new LassoFit(lambda, SparseVector.Zero, 0);
        ScreenAndGrow.Run(lambda >= LargestLambda ? [] : [Rounds()], Design.Rough, cancellation);
        return fit;

        IEnumerable<Probe[]> Rounds()
        {
            var set = new WorkingSet(this, WorkingSetGrowth);
            do
            {
                var correlations = set.Restrict(Correlations);
                var covariance = set.Design.Covariance(cancellation);
                int[] excluded = set.Excluded >= 0 ? [set.Excluded] : [];
                var path = new LassoPath(new ColumnCache(covariance), (double[])correlations.Clone(), Design.Rows, excluded);
                path.MoveTo(lambda, cancellation);
                var b = path.Solution;
                fit = new(lambda, set.Expand(b), Violation(covariance, correlations, b, lambda, set.Excluded));
                if (set.IsWhole)
                {
                    yield break;
                }

                yield return set.Probes([Array.ConvertAll(set.Design.Residual(Response, b), e => e / lambda)]);
            }
            while (!set.Confirms(lookAhead: false));
        }
    }

    /// <summary>Recomputes the gradient in place of the correlations, free of the rounding gathered along the path.</summary>
    private static double Violation(Matrix covariance, double[] gradient, SparseVector b, double lambda, int excluded)
    {
        covariance.AddCombination(b.Indices, b.Values, gradient, -1);
        if (excluded >= 0)
        {
            gradient[excluded] = 0;
        }

        var violation = Math.Max(0, Vectors.MaxMagnitude<double>(gradient) - lambda);
        for (var at = 0; at < b.Count; at++)
        {
            violation = Math.Max(violation, Math.Abs(gradient[b.Indices[at]] - double.CopySign(lambda, b.Values[at])));
        }

        return violation / lambda;
    }
}
