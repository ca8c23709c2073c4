using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Paper;

/// <summary>
/// The noise level of the linear model by refitted cross-validation: select on one half of the rows, take the
/// least-squares residual variance on the other, swap, and average. Each half has its own factors.
/// </summary>
internal sealed class RefittedVariance
{
    private const int ScreeningRounds = 3;

    // Keeps the logarithm of an exact fit's residual variance finite.
    private const double LeastUnexplainedShare = 1e-14;

    private readonly (int First, FactorModel Factors)[] _halves;

    public RefittedVariance(Matrix x, FactorModel whole, bool standardize, CancellationToken cancellation)
    {
        var half = x.Rows / 2;
        RequireRows(whole);
        _halves = [Half(0, half), Half(half, x.Rows - half)];

        (int, FactorModel) Half(int first, int count)
        {
            var rows = Vectors.Range(first, count);
            var covariates = whole.Covariates?.SelectRows(rows);
            return (first, FactorModel.Estimate(
                x.SelectRows(rows), whole.Count, standardize, overwrite: true, cancellation, covariates: covariates));
        }
    }

    /// <summary>
    /// Whether half of the rows leave a degree of freedom after the factors and all that the other half may select.
    /// </summary>
    public static bool HasEnoughRows(int rows, int factors) => (rows / 2) - factors - 1 - Screened(rows - (rows / 2)) >= 1;

    public static void RequireRows(FactorModel model)
    {
        if (!HasEnoughRows(model.Rows, model.FixedCount - 1))
        {
            var terms = Wording.Count(model.Count, "factor") + (model.Covariates is null ? "" : " and the covariates");
            throw new InputException(
                $"{Wording.Count(model.Rows, "row")} are too few for FabTest with {terms}. "
                + $"Use {OptionRef.Set(TestMethod.Fast)}, or fewer {OptionRef.Factors}.");
        }
    }

    public double StandardDeviation(double[] y, CancellationToken cancellation)
    {
        var residuals = Array.ConvertAll(_halves, half => half.Factors.Regress(y.AsSpan(half.First, half.Factors.Rows)).Residual);
        var variance = 0.0;
        for (var selecting = 0; selecting < 2; selecting++)
        {
            var chosen = Select(_halves[selecting].Factors.Design, residuals[selecting], cancellation);
            var other = _halves[1 - selecting].Factors;
            var (e, rank) = LeastSquaresResidual(other.Design, chosen, residuals[1 - selecting]);
            variance += Vectors.Dot(e, e) / (other.Rows - other.FixedCount - rank) / 2;
        }

        if (!(variance > 0))
        {
            throw new InputException(
                $"FabTest cannot estimate the noise: the response is fitted exactly. Use {OptionRef.Set(TestMethod.Fast)}.");
        }

        return Math.Sqrt(variance);
    }

    /// <summary>The number of columns that screening keeps.</summary>
    private static int Screened(int rows) => (int)(rows / Math.Log(rows));

    /// <summary>
    /// Iterated sure screening: keep the columns most correlated with the residual, then the best lasso support among them.
    /// </summary>
    private static int[] Select(Design design, double[] r, CancellationToken cancellation)
    {
        int[] chosen = [];
        for (var round = 0; round < ScreeningRounds; round++)
        {
            var residual = LeastSquaresResidual(design, chosen, r).Residual;
            var order = Array.ConvertAll(design.V.Dots(residual), correlation => -Math.Abs(correlation));
            Array.ForEach(chosen, j => order[j] = double.NegativeInfinity);
            var kept = Vectors.Range(0, design.Columns);
            Array.Sort(order, kept);
            kept = kept[..Math.Min(kept.Length, Screened(design.Rows))];
            var support = BestSupport(new Design(design.V.SelectColumns(kept)), r, design.Columns, cancellation);
            chosen = Array.ConvertAll(support, j => kept[j]);
        }

        return chosen;
    }

    /// <summary>
    /// The support on the lasso path whose least-squares fit has the least <c>m·log RSS + size·(log m + 2 log p)</c>.
    /// </summary>
    private static int[] BestSupport(Design design, double[] r, int p, CancellationToken cancellation)
    {
        var m = design.Rows;
        var problem = LassoProblem.Of(design, r);
        var covariance = new ColumnCache(design.Covariance(cancellation));
        var path = new LassoPath(covariance, (double[])problem.Correlations.Clone(), m, []);
        var total = Vectors.Dot(r, r) / m;
        (int[] Support, double Criterion) best = ([], m * Math.Log(total));
        int[] previous = [];
        for (var point = 1; point < CrossValidation.GridSize; point++)
        {
            path.MoveTo(CrossValidation.GridPoint(problem.LargestLambda, point), cancellation);
            if (!path.Active.SequenceEqual(previous))
            {
                previous = path.Active.ToArray();
                var explained = path.ExplainedByLeastSquares(problem.Correlations);
                var unexplained = Math.Max(total - explained, LeastUnexplainedShare * total);
                var criterion = (m * Math.Log(unexplained)) + (previous.Length * (Math.Log(m) + (2 * Math.Log(p))));
                best = criterion < best.Criterion ? (previous, criterion) : best;
            }
        }

        return best.Support;
    }

    private static (double[] Residual, int Rank) LeastSquaresResidual(Design design, int[] columns, double[] r)
    {
        var basis = new OrthonormalBasis(design.V.SelectColumns(columns));
        var residual = (double[])r.Clone();
        basis.Residualize(residual);
        return (residual, basis.Rank);
    }
}
