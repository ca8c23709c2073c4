using Fasim.Core.Calibrated;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class RootLassoTests
{
    [Theory]
    [MemberData(nameof(Seeds), 16, MemberType = typeof(Samples))]
    public void Selection_and_scores_meet_their_optimality_conditions(int seed)
    {
        var random = new Random(seed);
        var n = random.Next(40, 120);
        var p = seed % 4 == 0 ? 1300 : random.Next(30, 200);
        var (x, y) = random.Table(n, p, rho: seed % 3 == 0 ? 0.99 : 0.5);
        var factors = x.Factors(seed % 3);
        IRowDependence dependence = seed % 2 == 1 ? SerialRows.Instance : IndependentRows.Instance;
        var selection = new Selection(factors, RankedResponse.Of(y, TiedRank.Middle), dependence, default);
        AssertOptimal(selection.Lasso, new(selection.R, []), selection.Fit);

        var lasso = NodewiseScores.Lasso(factors);
        RootLassoProblem[] problems =
        [
            .. Enumerable.Range(0, 25).Select(j => RootLassoProblem.Nodewise(factors.Design, j, Vectors.Range(j, 1 + (j % 3)))),
        ];
        Assert.All(problems.Zip(lasso.Solve(problems, default)), pair => AssertOptimal(lasso, pair.First, pair.Second));
    }

    [Theory]
    [InlineData(300)]
    [InlineData(1300)]
    public void A_full_support_stops_the_path_at_the_knot_where_another_column_would_enter(int p)
    {
        var (x, y) = new Random(p).Table(60, p);
        var factors = x.Factors(2);
        var target = factors.Regress(y).Residual;
        var fit = new RootLasso(factors.Design, Penalty: 0.01, MostSelected: 7).Solve([new(target, [])], default)[0];
        var gradient = Gradient(factors.Design, target, fit);
        Assert.Equal((PathEnd.Full, 7), (fit.End, fit.Coefficients.Count));
        Assert.Equal(8, gradient.Count(value => Math.Abs(value) > gradient.Max(Math.Abs) * (1 - 1e-8)));
    }

    [Theory]
    [InlineData(60, 0.5)]
    [InlineData(101, 0.9)]
    [InlineData(150, 0.99)]
    public void Scores_from_a_guess_are_those_of_the_whole_path(int n, double rho)
    {
        var factors = new Random(n).Table(n, 1200, rho: rho).X.Factors(2);
        var lasso = NodewiseScores.Lasso(factors) with { Penalty = 1.8 / Math.Sqrt(n) };
        var covariance = factors.Design.V.Dense().TransposeThisAndMultiply(factors.Design.V.Dense()) / n;
        var gram = new Matrix(1200, 1200, covariance.ToColumnMajorArray());
        var columns = Vectors.Range(0, 80);
        var fits = lasso.Solve(Array.ConvertAll(columns, j => RootLassoProblem.Nodewise(factors.Design, j, [j])), default);
        foreach (var j in columns)
        {
            var path = new LassoPath(new ColumnCache(gram), gram.Column(j).ToArray(), n, [j]);
            Assert.Equal(path.MoveToRoot(lasso.Penalty, gram[j, j], lasso.MostSelected, default), fits[j].End);
            Assert.Equal(path.Solution.Indices, fits[j].Coefficients.Indices);
            AssertClose(path.Solution.Values, fits[j].Coefficients.Values, 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds), 6, MemberType = typeof(Samples))]
    public void A_jump_from_any_guess_lands_on_the_path(int seed)
    {
        var random = new Random(seed);
        var (x, y) = random.Table(50, 120, rho: 0.9);
        var factors = x.Factors(1);
        var problem = LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var lambda = problem.LargestLambda / 5;
        var path = new LassoPath(new ColumnCache(factors.Design.Covariance(default)), [.. problem.Correlations], 50, []);
        path.Guess(Vectors.Range(seed, 20), [.. Enumerable.Range(0, 20).Select(_ => random.NextDouble() - 0.5)]);
        Assert.True(path.JumpTo(lambda, default));
        AssertClose(problem.Solve(lambda, default).Coefficients.ToDense(120), path.Solution.ToDense(120), 1e-9);
        Assert.True(path.MoveTo(lambda / 2, default));
        AssertClose(problem.Solve(lambda / 2, default).Coefficients.ToDense(120), path.Solution.ToDense(120), 1e-9);
    }

    [Fact]
    public void A_wide_design_never_forms_its_covariance_matrix()
    {
        var factors = new Random(1).Table(30, 20_000).X.Factors(2);
        var before = GC.GetAllocatedBytesForCurrentThread();
        NodewiseScores.Solve(factors, Vectors.Range(0, 10), default);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20_000_000);
    }

    /// <summary>The gradient of <c>‖t − Vb‖/√n</c>, with its sign turned.</summary>
    private static double[] Gradient(Design design, double[] target, RootLassoFit fit)
    {
        var v = design.V.Dense();
        var residual = target.Dense() - (v * fit.Coefficients.ToDense(design.Columns).Dense());
        return [.. residual * v / (Math.Sqrt(design.Rows) * residual.L2Norm())];
    }

    private static void AssertOptimal(RootLasso lasso, RootLassoProblem problem, RootLassoFit fit)
    {
        var gradient = Gradient(lasso.Design, problem.Target.ToArray(), fit);
        var bound = fit.End == PathEnd.Full ? Math.Abs(gradient[fit.Coefficients.Indices[0]]) : lasso.Penalty;
        var stoppedAtFullSupport = fit.End == PathEnd.Full && fit.Coefficients.Count == lasso.MostSelected;
        Assert.True(fit.End == PathEnd.Optimum || stoppedAtFullSupport, $"{fit.End}");
        Assert.True(bound >= lasso.Penalty);
        Assert.Empty(fit.Coefficients.Indices.Intersect(problem.Excluded));
        var selectedGradient = Vectors.Gather(gradient, fit.Coefficients.Indices);
        AssertClose(fit.Coefficients.Values.Select(b => Math.Sign(b) * bound), selectedGradient, 1e-8);
        Assert.True(gradient.Where((_, j) => !problem.Excluded.Contains(j)).Max(Math.Abs) <= bound * (1 + 1e-8));
    }
}
