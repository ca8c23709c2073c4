using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

[Trait("Area", "Kernels")]
public class LassoTests
{
    [Theory]
    [MemberData(nameof(Seeds), 24, MemberType = typeof(Samples))]
    public void Solution_meets_the_optimality_conditions(int seed)
    {
        var random = new Random(seed);
        var n = random.Next(12, 80);
        var p = seed % 6 == 0 ? 1300 : random.Next(4, 120);
        var (x, y) = random.Table(n, p, rho: seed % 2 == 0 ? 0.99 : 0.3);
        if (seed % 3 == 0)
        {
            // An exact copy, and an exact sum of two others.
            x.Column(0).CopyTo(x.Column(3));
            Vectors.AddScaled(x.Column(p - 1), -1, x.Column(p - 1).ToArray());
            x.AddCombination([1, 2], [1, 1], x.Column(p - 1), 1);
        }

        var factors = x.Factors(1);
        var problem = seed % 4 == 1
            ? LassoProblem.Nodewise(factors.Design, 2, default)
            : LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var lambda = problem.LargestLambda * Math.Pow(10, -3 * random.NextDouble());
        var fit = problem.Solve(lambda, default);
        var v = factors.Design.V.Dense();
        var b = fit.Coefficients.ToDense(p);
        var gradient = (problem.Response.Dense() - (v * b.Dense())) * v / n / lambda;
        Assert.True(fit.Converged);
        Assert.All(Enumerable.Range(0, p), j => Assert.True(IsOptimal(j), $"column {j}: {b[j]}, {gradient[j]}"));

        bool IsOptimal(int j)
        {
            const double Tolerance = 1e-7;
            if (j == problem.Excluded)
            {
                return b[j] == 0;
            }

            return b[j] == 0 ? Math.Abs(gradient[j]) <= 1 + Tolerance : Math.Abs(gradient[j] - Math.Sign(b[j])) <= Tolerance;
        }
    }

    [Theory]
    [InlineData(43, 25, false)]
    [InlineData(57, 70, true)]
    [InlineData(1300, 8, false)]
    [InlineData(40, 1100, true)]
    public void Cross_validation_agrees_with_coordinate_descent(int n, int p, bool serial)
    {
        const int Folds = 10;
        const int LastGridIndex = 99;
        const int PointsPastBest = 10;
        const double SmallestLambdaRatio = 0.01;
        var (x, y) = new Random(n).Table(n, p);
        var factors = x.Factors(2);
        var problem = LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var curve = CrossValidation.Run(problem, serial ? SerialRows.Instance : IndependentRows.Instance, default);
        var grid = curve.Errors
            .Select((_, k) => problem.LargestLambda * Math.Pow(SmallestLambdaRatio, k / (double)LastGridIndex))
            .ToArray();
        var folds = Enumerable.Range(0, Folds).Select(fold => HeldOutErrors(problem, i => FoldOf(i) == fold, grid)).ToArray();
        var means = grid.Select((_, k) => folds.Average(errors => errors[k])).ToArray();
        var best = Array.IndexOf(means, means.Min());
        var standardError = folds.Select(errors => errors[best]).StandardDeviation() / Math.Sqrt(Folds);
        var firstWithinError = Array.FindIndex(means, mean => mean <= means[best] + standardError);
        AssertClose(means, curve.Errors.Select(error => error.Mean), 1e-6);
        Assert.Equal(Math.Min(LastGridIndex, best + PointsPastBest), grid.Length - 1);
        AssertClose([grid[best], grid[firstWithinError]], [curve.Best, curve.WithinOneStandardError], 1e-13);

        int FoldOf(int row) => serial ? Folds * row / n : row % Folds;
    }

    /// <summary>The mean squared error on the held-out rows at each λ, of a coordinate descent on the other rows.</summary>
    private static double[] HeldOutErrors(LassoProblem problem, Func<int, bool> isHeldOut, double[] grid)
    {
        const double FullSweepTolerance = 1e-11;
        const double ActiveSweepTolerance = 1e-12;
        var rows = Enumerable.Range(0, problem.Response.Length).ToLookup(isHeldOut);
        var training = rows[false];
        var heldOut = rows[true];
        var v = problem.Design.V.SelectRows([.. training]);
        var residual = training.Select(i => problem.Response[i]).ToArray();
        var b = new double[problem.Design.Columns];
        return Array.ConvertAll(grid, lambda =>
        {
            while (Sweep(lambda, all: true) > FullSweepTolerance)
            {
                while (Sweep(lambda, all: false) > ActiveSweepTolerance)
                {
                }
            }

            return heldOut.Average(i => Math.Pow(problem.Response[i] - Prediction(i), 2));
        });

        double Prediction(int row) => b.Select((value, j) => value * problem.Design.V[row, j]).Sum();

        double Sweep(double lambda, bool all)
        {
            var largestChange = 0.0;
            for (var j = 0; j < b.Length; j++)
            {
                if (all || b[j] != 0)
                {
                    var squares = Vectors.Dot(v.Column(j), v.Column(j));
                    var score = Vectors.Dot(v.Column(j), residual) + (b[j] * squares);
                    var softThresholded = Math.Sign(score) * Math.Max(0, Math.Abs(score) - (lambda * v.Rows));
                    var step = (softThresholded / squares) - b[j];
                    Vectors.AddScaled(residual, -step, v.Column(j));
                    b[j] += step;
                    largestChange = Math.Max(largestChange, Math.Abs(step));
                }
            }

            return largestChange;
        }
    }
}
