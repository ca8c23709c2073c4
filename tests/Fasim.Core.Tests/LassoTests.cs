using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class LassoTests
{
    [Theory]
    [MemberData(nameof(Seeds), 24, MemberType = typeof(Samples))]
    public void Solution_meets_the_optimality_conditions(int seed)
    {
        var random = new Random(seed);
        var (n, p) = (random.Next(12, 80), seed % 6 == 0 ? 1300 : random.Next(4, 120));
        var (x, y) = random.Table(n, p, rho: seed % 2 == 0 ? 0.99 : 0.3);
        if (seed % 3 == 0)
        {
            // An exact copy, and an exact sum of two others.
            x.Column(0).CopyTo(x.Column(3));
            Vectors.AddScaled(x.Column(p - 1), -1, x.Column(p - 1).ToArray());
            x.AddCombination([1, 2], [1, 1], x.Column(p - 1), 1);
        }

        var factors = x.Factors(1);
        var problem = seed % 4 == 1 ? LassoProblem.Nodewise(factors.Design, 2, default) : LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var lambda = problem.LargestLambda * Math.Pow(10, -3 * random.NextDouble());
        var fit = problem.Solve(lambda, default);
        var (v, b) = (factors.Design.V.Dense(), fit.Coefficients.ToDense(p));
        var gradient = (problem.Response.Dense() - (v * b.Dense())) * v / n / lambda;
        Assert.True(fit.Converged);
        Assert.All(Enumerable.Range(0, p), j => Assert.True(
            j == problem.Excluded ? b[j] == 0 : b[j] == 0 ? Math.Abs(gradient[j]) <= 1 + 1e-7 : Math.Abs(gradient[j] - Math.Sign(b[j])) <= 1e-7, $"column {j}: {b[j]}, {gradient[j]}"));
    }

    [Theory]
    [InlineData(43, 25, false)]
    [InlineData(57, 70, true)]
    [InlineData(1300, 8, false)]
    [InlineData(40, 1100, true)]
    public void Cross_validation_agrees_with_coordinate_descent(int n, int p, bool serial)
    {
        var (x, y) = new Random(n).Table(n, p);
        var factors = x.Factors(2);
        var problem = LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var curve = CrossValidation.Run(problem, serial, default);
        var grid = curve.Errors.Select((_, k) => problem.LargestLambda * Math.Pow(0.01, k / 99.0)).ToArray();
        var folds = Enumerable.Range(0, 10).Select(fold => HeldErrors(problem, i => (serial ? 10 * i / n : i % 10) == fold, grid)).ToArray();
        var means = grid.Select((_, k) => folds.Average(errors => errors[k])).ToArray();
        var best = Array.IndexOf(means, means.Min());
        var reach = means[best] + (MathNet.Numerics.Statistics.Statistics.StandardDeviation(folds.Select(errors => errors[best])) / Math.Sqrt(10));
        AssertClose(means, curve.Errors.Select(error => error.Mean), 1e-6);
        Assert.Equal(Math.Min(99, best + 10), grid.Length - 1);
        AssertClose([grid[best], grid[Array.FindIndex(means, mean => mean <= reach)]], [curve.Best, curve.WithinOneStandardError], 1e-13);
    }

    private static double[] HeldErrors(LassoProblem problem, Func<int, bool> isHeld, double[] grid)
    {
        var rows = Enumerable.Range(0, problem.Response.Length).ToLookup(isHeld);
        var (v, e, b) = (problem.Design.V.SelectRows([.. rows[false]]), rows[false].Select(i => problem.Response[i]).ToArray(), new double[problem.Design.Columns]);
        return Array.ConvertAll(grid, lambda =>
        {
            while (Sweep(lambda, all: true) > 1e-11)
            {
                while (Sweep(lambda, all: false) > 1e-12)
                {
                }
            }

            return rows[true].Average(i => Math.Pow(problem.Response[i] - b.Select((value, j) => value * problem.Design.V[i, j]).Sum(), 2));
        });

        double Sweep(double lambda, bool all)
        {
            var change = 0.0;
            for (var j = 0; j < b.Length; j++)
            {
                if (all || b[j] != 0)
                {
                    var squares = Vectors.Dot(v.Column(j), v.Column(j));
                    var pull = Vectors.Dot(v.Column(j), e) + (b[j] * squares);
                    var step = (Math.Sign(pull) * Math.Max(0, Math.Abs(pull) - (lambda * v.Rows)) / squares) - b[j];
                    Vectors.AddScaled(e, -step, v.Column(j));
                    (b[j], change) = (b[j] + step, Math.Max(change, Math.Abs(step)));
                }
            }

            return change;
        }
    }
}
