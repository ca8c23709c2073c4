using System.Globalization;
using Fasim.Core;
using Fasim.Core.Adequacy;
using Fasim.Core.Calibrated;
using Fasim.Core.Factors;
using Fasim.Core.Forecasting;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Simulation;
using Fasim.Core.Steps;
using ClimeSolver = Fasim.Core.Paper.Clime;

namespace Fasim.Benchmarks;

/// <summary>The numerical work against its peers, warm and on one thread, on the paper's design (n = 200, ρ = 0.5).</summary>
internal static class Kernels
{
    private const int WidestForHighs = 500;
    private const int WidestForSeveralTurns = 5000;

    public static void Product()
    {
        const int Size = 2000;
        var x = Simulate(Size).X;
        var other = x.View.ToMatrix();
        var product = new Matrix(Size, Size);
        var (ours, theirs) = Timing.InTurns(() => Time(Simd.Widest), () => Peer.Python("product", x));
        var error = Enumerable.Range(0, Size).Max(j => Error(j, Size - 1 - j));
        var gigaflops = 2.0 * Size * x.Rows * Size / 1e9 / ours;
        Report.Versus($"matrix product, 2000×200×2000 ({gigaflops:F1} GFLOP/s, error {error:0e0})", ours, "OpenBLAS", theirs);
        foreach (var width in new[] { SimdWidth.Bits256, SimdWidth.Bits128 }.Where(width => width < Simd.Widest))
        {
            Report.Versus($"the same on {8 * (int)width}-bit vectors", Time(width), "OpenBLAS", theirs);
        }

        double Time(SimdWidth width) =>
            Timing.Seconds(() => MatrixProduct.Multiply(x.View.Transposed, other.View, product.View, 1, add: false, width));

        double Error(int i, int j)
        {
            var expected = x.Column(i).ToArray().Zip(x.Column(j).ToArray(), (a, b) => a * b).Sum();
            return Math.Abs(product[i, j] - expected);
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
                var rules = Procedures.TestRules(options);
                var test = ScoreTest.Prepare(Factor(x), RankedResponse.Of(y), IndependentRows.Instance, options, rules);
                var draws = test.Draw(0, options.Bootstrap, default);
                BootstrapTest.Conclude(test.Statistic, draws, test.BlockLength, options.Alpha, rules);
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
            var v = factors.Design.V;
            var residual = factors.Regress(RankedResponse.Of(y).Percentiles).Residual;
            var peer = Peer.R("lasso", v, residual);
            var rules = new[] { (CrossValidation.PointsPastBest, "default rule"), (CrossValidation.GridSize, "full grid") };
            foreach (var (pointsPastBest, rule) in rules)
            {
                var ours = Timing.Seconds(() =>
                {
                    var problem = LassoProblem.Of(new Design(v), residual);
                    var curve = CrossValidation.Run(problem, IndependentRows.Instance, default, pointsPastBest);
                    problem.Solve(curve.WithinOneStandardError, default);
                });
                Report.Versus($"cross-validated lasso, p={p:N0}, {rule}", ours, "cv.glmnet", peer);
            }
        }
    }

    /// <summary>glmnet gets a sample of the columns, each with the λ at which fasim's path for it ended.</summary>
    public static void Scores() => WholeProcess.WithLeukaemia((folder, file) =>
    {
        const int Sample = 40, Ours = 2000;
        var factors = Factor(ReadPredictors(Path.Combine(folder, file), excluded: []));
        var design = factors.Design;
        var sample = Spread(Sample);
        var lambdas = new double[design.Rows];
        foreach (var (at, fit) in NodewiseScores.Solve(factors, sample, default).Index())
        {
            var residual = design.Residual(design.V.Column(sample[at]), fit.Coefficients);
            lambdas[at] = Math.Abs(Vectors.Dot(residual, design.V.Column(fit.Coefficients.Indices[0]))) / design.Rows;
        }

        var (ours, theirs) = Timing.InTurns(
            () => Timing.Seconds(() => NodewiseScores.Solve(factors, Spread(Ours), default)) / Ours,
            () => Peer.R("scores", design.V, lambdas) / Sample,
            turns: 1);
        Report.Versus($"one score of {file}", ours, "glmnet", theirs);

        int[] Spread(int count) => [.. Enumerable.Range(0, count).Select(k => k * (design.Columns / count))];
    });

    public static void Clime(int p)
    {
        var v = Factor(Simulate(p).X).Design.V;
        var turns = p > WidestForSeveralTurns ? 1 : Timing.DefaultTurns;
        var (ours, product) = Timing.InTurns(() => Timing.Seconds(() => SolveAll(v)), () => Peer.Python("product", v), turns);
        var work = $"CLIME, all columns, p={p:N0}";
        if (p <= WidestForHighs)
        {
            Report.Versus(work, ours, "HiGHS", Peer.Python("clime", v, parameter: ClimeSolver.DefaultDelta(v.Rows, p)));
        }

        Report.Row(work, Timing.Text(ours), $"one product, {Timing.Text(product)}", $"{ours / product:F1} products");
    }

    /// <summary>Near the δ at which a column turns infeasible, its path is far longer.</summary>
    public static void ClimeOnCorrelatedData()
    {
        const int Columns = 72;
        var design = Factor(Simulate(5000, rho: 0.8).X).Design;
        foreach (var delta in new[] { ClimeSolver.DefaultDelta(design.Rows, design.Columns), 0.3 })
        {
            var seconds = Timing.Seconds(() => ClimeSolver.Solve(design, Vectors.Range(0, Columns), delta, default));
            Report.Row($"CLIME with ρ=0.8, p=5,000, δ={delta:F2}", Timing.Text(seconds / Columns) + " a column", "", "");
        }
    }

    public static void ClimeOnRealData()
    {
        (string File, string[] Excluded)[] tables =
        [
            ("riboflavin.csv", ["\"y\""]),
            ("fred/panel-1992-2007.csv", ["GS1", "GS5", "GS10"]),
            ("fred/panel-2010-2020.csv", ["GS1", "GS5", "GS10"]),
        ];
        foreach (var (file, excluded) in tables)
        {
            if (DataFile(file) is not { } path)
            {
                continue;
            }

            var v = Factor(ReadPredictors(path, excluded)).Design.V;
            var perColumn = Timing.Text(Timing.Seconds(() => SolveAll(v)) / v.Columns);
            Report.Row($"CLIME on {Path.GetFileName(file)}, n={v.Rows}, p={v.Columns:N0}", perColumn + " a column", "", "");
        }
    }

    public static void Window()
    {
        var (x, y) = Simulate(p: 125, n: 90);
        var options = new AnalysisOptions { Dependence = Dependence.Serial, Link = LinkLoss.Ls };
        var ours = Timing.Seconds(() =>
        {
            var factors = Factor(x);
            var ranks = RankedResponse.Of(y).Percentiles;
            FactorFits.SingleIndex(factors, ranks, y, x.Row(0), clip: false, options, default);
        });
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

    /// <summary>The columns of a CSV file, except the first and the excluded ones.</summary>
    private static Matrix ReadPredictors(string path, string[] excluded)
    {
        var lines = File.ReadLines(path).Select(line => line.Split(',')).ToArray();
        var header = lines[0];
        var rows = lines[1..];
        var columns = Enumerable.Range(1, header.Length - 1).Where(j => !excluded.Contains(header[j])).ToArray();
        var values = columns.SelectMany(j => rows.Select(cells => double.Parse(cells[j], CultureInfo.InvariantCulture)));
        return new Matrix(rows.Length, columns.Length, [.. values]);
    }

    private static void SolveAll(Matrix v)
    {
        var design = new Design(v);
        var blocks = Blocks.OfColumns(v.Columns, v.Rows, v.Columns);
        var delta = ClimeSolver.DefaultDelta(v.Rows, v.Columns);
        for (var block = 0; block < blocks.Count; block++)
        {
            ClimeSolver.Solve(design, Vectors.Range(blocks[block].First, blocks[block].Count), delta, default);
        }
    }

    private static FactorModel Factor(Matrix x) => FactorModel.Estimate(x, null, standardize: true, overwrite: false, default);
}
