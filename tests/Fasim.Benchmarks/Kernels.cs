using Fasim.Core;
using Fasim.Core.Adequacy;
using Fasim.Core.Factors;
using Fasim.Core.Forecasting;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Simulation;

namespace Fasim.Benchmarks;

/// <summary>The numerical work against its peers, warm and on one thread, on the paper's design with n = 200 and ρ = 0.5.</summary>
internal static class Kernels
{
    public static void Product()
    {
        var x = Simulate(2000).X;
        var (other, c) = (x.View.ToMatrix(), new Matrix(2000, 2000));
        var (ours, theirs) = Timing.InTurns(
            () => Timing.Seconds(() => MatrixProduct.Multiply(x.View.Transposed, other.View, c.View, 1, add: false, Simd.Widest)), () => Peer.Python("product", x));
        var error = Enumerable.Range(0, 2000).Max(j => Math.Abs(c[j, 1999 - j] - x.Column(j).ToArray().Zip(x.Column(1999 - j).ToArray(), (a, b) => a * b).Sum()));
        Report.Versus($"matrix product, 2000×200×2000 ({1.6 / ours:F1} GFLOP/s, error {error:0e0})", ours, "OpenBLAS", theirs);
        foreach (var width in new[] { SimdWidth.Bits256, SimdWidth.Bits128 }.Where(width => width < Simd.Widest))
        {
            Report.Versus($"the same on {8 * (int)width}-bit vectors", Timing.Seconds(() => MatrixProduct.Multiply(x.View.Transposed, other.View, c.View, 1, add: false, width)), "OpenBLAS", theirs);
        }
    }

    public static void Adequacy()
    {
        foreach (var p in new[] { 500, 5000 })
        {
            var (x, y) = Simulate(p);
            var ours = Timing.Seconds(() =>
            {
                var options = new AnalysisOptions { Procedure = Procedure.Paper };
                var test = ScoreTest.Prepare(Factor(x), RankTransform.Of(y), options);
                BootstrapTest.Conclude(test.Statistic, test.Draw(0, options.Bootstrap, default), test.BlockLength, options);
            });
            Report.Versus($"adequacy test with factors, 2,000 draws, p={p:N0}", ours, "NumPy", Peer.Python("adequacy", x, y));
        }
    }

    public static void Lasso()
    {
        foreach (var p in new[] { 500, 5000 })
        {
            var (x, y) = Simulate(p);
            var factors = Factor(x);
            var (v, r) = (factors.Design.V, factors.Regress(RankTransform.Of(y).Values).Residual);
            var peer = Peer.R("lasso", v, r);
            foreach (var (patience, rule) in new[] { (CrossValidation.Patience, "default rule"), (CrossValidation.GridSize, "full grid") })
            {
                var ours = Timing.Seconds(() =>
                {
                    var problem = LassoProblem.Of(new Design(v), r);
                    problem.Solve(CrossValidation.Run(problem, serial: false, default, patience).WithinOneStandardError, default);
                });
                Report.Versus($"cross-validated lasso, p={p:N0}, {rule}", ours, "cv.glmnet", peer);
            }
        }
    }

    public static void Clime(int p)
    {
        var v = Factor(Simulate(p).X).Design.V;
        var (ours, product) = Timing.InTurns(() => Timing.Seconds(() => SolveAll(v)), () => Peer.Python("product", v), turns: p > 5000 ? 1 : 3);
        if (p <= 500)
        {
            Report.Versus($"CLIME, all columns, p={p:N0}", ours, "HiGHS", Peer.Python("clime", v, parameter: Core.Precision.Clime.DefaultDelta(v.Rows, p)));
        }

        Report.Row($"CLIME, all columns, p={p:N0}", Timing.Text(ours), $"one product, {Timing.Text(product)}", $"{ours / product:F1} products");
    }

    /// <summary>Near the δ at which a column turns infeasible, its path is far longer.</summary>
    public static void ClimeOnCorrelatedData()
    {
        var design = Factor(Simulate(5000, rho: 0.8).X).Design;
        foreach (var delta in new[] { Core.Precision.Clime.DefaultDelta(design.Rows, design.Columns), 0.3 })
        {
            var seconds = Timing.Seconds(() => Core.Precision.Clime.Solve(design, Vectors.Range(0, 72), delta, default));
            Report.Row($"CLIME with ρ=0.8, p=5,000, δ={delta:F2}", Timing.Text(seconds / 72) + " a column", "", "");
        }
    }

    public static void ClimeOnRealData()
    {
        foreach (var (file, left) in new[] { ("riboflavin.csv", "\"y\""), ("fred/panel-1992-2007.csv", "GS1,GS5,GS10"), ("fred/panel-2010-2020.csv", "GS1,GS5,GS10") })
        {
            if (DataFile(file) is not { } path)
            {
                continue;
            }

            var lines = File.ReadLines(path).Select(line => line.Split(',')).ToArray();
            var columns = Enumerable.Range(1, lines[0].Length - 1).Where(j => !left.Split(',').Contains(lines[0][j])).ToArray();
            var x = new Matrix(lines.Length - 1, columns.Length, [.. columns.SelectMany(j => lines.Skip(1).Select(cells => double.Parse(cells[j], System.Globalization.CultureInfo.InvariantCulture)))]);
            var v = Factor(x).Design.V;
            Report.Row($"CLIME on {Path.GetFileName(file)}, n={v.Rows}, p={v.Columns:N0}", Timing.Text(Timing.Seconds(() => SolveAll(v)) / v.Columns) + " a column", "", "");
        }
    }

    public static void Window()
    {
        var (x, y) = Simulate(p: 125, n: 90);
        var options = new AnalysisOptions { Dependence = Dependence.Serial, Link = LinkLoss.Ls };
        var ours = Timing.Seconds(() => WindowForecast.SingleIndex(Factor(x), RankTransform.Of(y).Values, y, x.Row(0), clip: false, options, default));
        Report.Versus("one forecast window, n=90, p=125", ours, "R with eigen and cv.glmnet", Peer.R("window", x, y));
    }

    public static (Matrix X, double[] Y) Simulate(int p, int n = 200, int replicate = 0, double rho = 0.5)
    {
        var predictors = new SimulatedPredictors(new PredictorDesign(n, p, Rho: rho), seed: 1, replicate);
        return (predictors.X, predictors.Response(new ResponseDesign()));
    }

    /// <summary>A file of third-party data, or null where there is none.</summary>
    public static string DataFile(string name)
    {
        var folder = Environment.GetEnvironmentVariable("FASIM_TEST_DATA");
        if (string.IsNullOrEmpty(folder))
        {
            Console.Error.WriteLine($"FASIM_TEST_DATA is not set, so {name} is skipped.");
            return null;
        }

        return Path.GetFullPath(Path.Combine(folder, name));
    }

    private static void SolveAll(Matrix v)
    {
        var (design, blocks) = (new Design(v), Blocks.OfColumns(v.Columns, v.Rows, v.Columns));
        for (var block = 0; block < blocks.Count; block++)
        {
            Core.Precision.Clime.Solve(design, Vectors.Range(blocks[block].First, blocks[block].Count), Core.Precision.Clime.DefaultDelta(v.Rows, v.Columns), default);
        }
    }

    private static FactorModel Factor(Matrix x) => FactorModel.Estimate(x, null, standardize: true, overwrite: false, default);
}
