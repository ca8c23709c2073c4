using Fasim.Core.LinearAlgebra;
using Fasim.Core.Paper;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class ClimeTests
{
    /// <summary>A feasible θ and a feasible w with equal objectives prove each other optimal, whatever found them.</summary>
    [Theory]
    [MemberData(nameof(Seeds), 30, MemberType = typeof(Samples))]
    public void Every_form_gives_primal_and_dual_feasible_answers_with_no_gap(int seed)
    {
        var random = new Random(seed);
        var (n, p) = (random.Next(12, 70), random.Next(3, 260));
        var rho = (seed % 3) switch { 0 => 0, 1 => 0.7, _ => 0.995 };
        var design = random.Table(n, p, rho).X.Factors(seed % 2).Design;
        var delta = seed % 4 == 0 ? Clime.DefaultDelta(n, p) : 0.02 + (0.3 * random.NextDouble());
        var s = design.V.Dense().TransposeThisAndMultiply(design.V.Dense()) / n;
        var columns = Vectors.Range(0, Math.Min(p, 80));
        var solutions = Array.ConvertAll(Enum.GetValues<CovarianceForm>(), form =>
        {
            var duals = new SparseVector[columns.Length];
            return Clime.Solve(design, columns, delta, default, form, (at, dual) => duals[at] = dual).Zip(duals).ToArray();
        });
        foreach (var (j, (column, dual)) in solutions.SelectMany(solution => solution.Index()))
        {
            var theta = column.Theta.ToDense(p).Dense();
            var w = dual.ToDense(p).Dense();
            var residual = s * theta;
            residual[j] -= 1;
            Assert.True(column.Converged);
            Assert.InRange(residual.AbsoluteMaximum(), 0, column.Delta + 1e-8);
            Assert.InRange((s * w).AbsoluteMaximum(), 0, 1 + 1e-6);
            Assert.InRange(theta.L1Norm(), 0.5 - 1e-9, 1000);
            Assert.Equal(theta.L1Norm(), w[j] - (column.Delta * w.L1Norm()), 1e-7 * theta.L1Norm());
            Assert.Equal(solutions[0][j].First.Delta, column.Delta);
        }
    }

    /// <summary>
    /// With V_3 ∝ V_1 + V_2 for orthogonal V_1, V_2, the null vector v = (1, 1, −√2) makes column j infeasible
    /// below |v_j|/‖v‖₁.
    /// </summary>
    [Theory]
    [InlineData(0, 0.2985984)]
    [InlineData(2, 0.429981696)]
    [InlineData(3, 0.1)]
    public void An_infeasible_column_gets_the_first_feasible_rung(int column, double expected)
    {
        var root = Math.Sqrt(2);
        var design = new Design(new Matrix(4, 4, [1, 1, -1, -1, 1, -1, 1, -1, root, 0, 0, -root, 1, -1, -1, 1]));
        Assert.All(Enum.GetValues<CovarianceForm>(), form =>
        {
            var solution = Clime.Solve(design, [column], 0.1, default, form)[0];
            Assert.Equal(expected, solution.Delta, 1e-12);
        });
    }

    /// <summary>
    /// For two columns with correlation ρ near 1, <c>‖θ‖₁ = (1 − 2δ)/(1 − ρ)</c>, which passes 1000 below δ = 0.25 here.
    /// </summary>
    [Fact]
    public void A_column_over_the_norm_cap_gets_a_larger_delta()
    {
        const double Rho = 0.9995;
        var other = Math.Sqrt(1 - (Rho * Rho));
        var column = Clime.Solve(new Design(new Matrix(2, 2, [1, 1, Rho + other, Rho - other])), [0], 0.2, default)[0];
        Assert.Equal(0.288, column.Delta, 1e-12);
        Assert.Equal((1 - (2 * 0.288)) / (1 - Rho), column.Theta.Values.Sum(Math.Abs), 1e-6);
    }
}
