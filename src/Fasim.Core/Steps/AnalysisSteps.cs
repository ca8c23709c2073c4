using Fasim.Core.Adequacy;
using Fasim.Core.Calibrated;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Precision;
using Fasim.Core.Sampling;

namespace Fasim.Core.Steps;

/// <summary>The steps of a test and of an analysis, under both procedures. The library, jobs and simulations run them.</summary>
/// <remarks>
/// Each value is computed when it is first asked for, and the runner keeps it. Estimating the effects is no step of its own: a
/// silo redoes that from the sparse columns sooner than it could fetch the n×p influences.
/// </remarks>
internal sealed class AnalysisSteps(FactoredData data, IBlockRunner runner)
{
    private static readonly Step<LassoFit> FabTestScoreStep = new(
        "nodewise", "FabTest's scores", Weight: 8,
        steps => steps.ColumnBlocks(steps.IsFabTest ? steps.Data.Factors.Columns : 0),
        steps => steps.SolveFabTestScores());

    private static readonly Step<double> TestDrawStep = new(
        "bootstrap", "Bootstrap", Weight: 1,
        steps => steps.DrawBlocks,
        steps => steps.DrawForTest());

    private static readonly Step<ClimeColumn> ClimeStep = new(
        "clime", "CLIME", Weight: 8,
        steps => steps.ColumnBlocks(steps.Options.Calibrated ? 0 : steps.ClimeColumns.Length),
        steps => steps.SolveClime());

    private static readonly Step<RootLassoFit> ScoreStep = new(
        "scores", "Scores", Weight: 8,
        steps => steps.ColumnBlocks(steps.Options.Calibrated ? steps.Tested.Length : 0),
        steps => steps.SolveScores());

    private static readonly Step<RootLassoFit> GroupScoreStep = new(
        "groups", "Scores within groups", Weight: 2,
        steps => steps.ColumnBlocks(steps.Data.Groups.Sum(group => group.Members.Length)),
        steps => steps.SolveGroupScores());

    private static readonly Step<double> JointDrawStep = new(
        "simultaneous", "Joint intervals", Weight: 1,
        steps => steps.Untested > 0 ? steps.DrawBlocks with { Total = 0 } : steps.DrawBlocks,
        steps => steps.DrawForJointIntervals());

    /// <summary>The steps of a test, each after those that it needs.</summary>
    public static IReadOnlyList<Step> OfTest { get; } = [FabTestScoreStep, TestDrawStep];

    /// <summary>The steps of an analysis, each after those that it needs.</summary>
    public static IReadOnlyList<Step> OfAnalysis { get; } =
        [.. OfTest, .. ScanSteps.All, ClimeStep, ScoreStep, GroupScoreStep, JointDrawStep];

    /// <summary>The steps that no response changes, unless it chooses the leading predictors.</summary>
    public static IReadOnlyList<Step> OfPredictors { get; } = [FabTestScoreStep, .. ScanSteps.OfPredictors, ClimeStep, ScoreStep];

    /// <summary>Those steps, and that of named groups: what all traits on one set of rows share.</summary>
    public static IReadOnlyList<Step> OfRowSet { get; } = [.. OfPredictors, GroupScoreStep];

    public FactoredData Data => data;

    public ScanSteps Scan => new(this, runner);

    /// <summary>FabTest's draws depend on the predictors alone.</summary>
    public double[] TestDraws => IsFabTest ? Run(TestDrawStep, DependsOn.Predictors) : Run(TestDrawStep, DependsOn.Method);

    public AdequacyTest Adequacy => IsFabTest
        ? BootstrapTest.Conclude(FabTest.Statistic(LinearLasso, NoiseLevel()), TestDraws, blockLength: 1, Options)
        : BootstrapTest.Conclude(Fast.Statistic, TestDraws, Fast.BlockLength, Options);

    /// <summary>The test without its n×p scores, which only its draws need.</summary>
    public ScoreTest Fast => runner.Once(DependsOn.Method, nameof(Fast), () => FastWithScores() with { Bootstrap = null });

    /// <summary>The cross-validated lasso of the ranks. It predicts, and under the paper's procedure it also selects.</summary>
    public SparseFit Lasso => runner.Once(DependsOn.Response, nameof(Lasso), FitRanks);

    /// <summary>The index of each row.</summary>
    public double[] Index
    {
        get
        {
            var index = data.Factors.Index(Lasso.Gamma, Lasso.Coefficients);
            if (data.Factors.Covariates is { } covariates)
            {
                Vectors.AddScaled(index, 1, covariates.Fitted(data.Ranks.Values));
            }

            return index;
        }
    }

    public FittedModel Model => runner.Once(DependsOn.Method, nameof(Model), () => new FittedModel(
        data.Names,
        data.Factors.IndexFunction(Lasso.Gamma, Lasso.Coefficients),
        SplineLink.Fit(Index, data.Y, Options.Link),
        data.Factors.Adjustment?.IndexFor(data.Ranks.Values)));

    /// <summary>The reported columns that get a test, ascending. Leading ones are known only once there is a response.</summary>
    public int[] Tested => Options.Leading is not { } count ? data.Reported
        : data.Y.Length == 0 ? []
        : runner.Once(DependsOn.Response, nameof(Tested), () => FindLeading(count));

    public int Untested => data.Reported.Length - Tested.Length;

    /// <summary>The square-root lasso of each tested column on the others.</summary>
    public RootLassoFit[] Scores => Run(ScoreStep, IsShared(ScoreStep) ? DependsOn.Predictors : DependsOn.Response);

    public EffectEstimates Estimates => runner.Once(DependsOn.Method, nameof(Estimates), () => Options.Calibrated
        ? CoefficientTest.RunAll(Selection, Tested, Scores, Cancellation, runner.HasManyResponses) with { Untested = Untested }
        : Debias(ClimeByColumn()));

    /// <summary>The draws of <c>max_j |ξᵀψ_j|/‖ψ_j‖</c>.</summary>
    public double[] JointDraws => Run(JointDrawStep, DependsOn.Method);

    /// <summary>The half-width of a joint interval in standard errors. With untested predictors it is Bonferroni's.</summary>
    public double JointQuantile => Untested > 0
        ? Significance.NormalQuantile(Options.Alpha / data.Reported.Length)
        : Math.Max(Significance.NormalQuantile(Options.Alpha), Quantiles.Empirical(JointDraws, 1 - Options.Alpha));

    /// <summary>CLIME's tolerance, before any column has it raised.</summary>
    public double Delta => Options.Delta ?? Clime.DefaultDelta(data.Factors.Rows, data.Factors.Columns);

    public bool IsFabTest => Options.Method == TestMethod.Fabtest;

    /// <summary>Whether every lasso of the test met its optimality conditions.</summary>
    public bool TestConverged => !IsFabTest || (LinearLasso.Converged && FabTestScores.All(fit => fit.Converged));

    public Selection Selection => runner.Once(
        DependsOn.Response,
        nameof(Selection),
        () => Selection.Of(data.Factors, data.Ranks, Options.Serial, Cancellation));

    /// <summary>The CLIME columns to solve: the reported ones for refit, and all where Θ is symmetrised.</summary>
    public int[] ClimeColumns => Options.Debias == DebiasMethod.Refit ? data.Reported : Vectors.Range(0, data.Factors.Columns);

    private AnalysisOptions Options => data.Options;

    private CancellationToken Cancellation => runner.Cancellation;

    private Blocks DrawBlocks => Blocks.OfDraws(Options.Bootstrap, data.Factors.Rows, data.Factors.Columns);

    private Releasable<ScoreTest> HeldTest => runner.Once(DependsOn.Method, nameof(HeldTest), () => new Releasable<ScoreTest>());

    private LassoFit[] FabTestScores => Run(FabTestScoreStep, DependsOn.Predictors);

    private FabTest FabTest =>
        runner.Once(DependsOn.Predictors, nameof(FabTest), () => new FabTest(data.Factors.Design, FabTestScores, Options));

    /// <summary>The lasso of the response itself, which is FARM.</summary>
    private SparseFit LinearLasso =>
        runner.Once(
            DependsOn.Response,
            nameof(LinearLasso),
            () => CrossValidate(data.Y, LambdaRule.OneStandardError, onlyPredicts: false));

    /// <summary>Whether all traits on these rows share a step.</summary>
    public bool IsShared(Step step) => OfRowSet.Contains(step) && !(step == ScoreStep && Options.Leading is not null);

    /// <summary>
    /// Refuses, before the long steps run, a given λ that leaves no degrees of freedom to estimate errors from.
    /// </summary>
    public void RequireDegreesOfFreedom()
    {
        if (Options is { Calibrated: false, Debias: DebiasMethod.Refit, Lambda: not null })
        {
            Debiasing.DegreesOfFreedom(data.Factors, Lasso);
        }
    }

    /// <summary>Finds the solution of a CLIME column by that column's number.</summary>
    public Func<int, ClimeColumn> ClimeByColumn()
    {
        var solved = Run(ClimeStep, DependsOn.Predictors);
        var columns = ClimeColumns;
        return j => solved[columns.Length == data.Factors.Columns ? j : Array.BinarySearch(columns, j)];
    }

    /// <summary>The clusters around the selected and reported predictors that Holm's rule does not pass.</summary>
    public ColumnCluster[] FindClusters()
    {
        if (!Options.Calibrated)
        {
            return [];
        }

        var holm = Estimates.Holm;
        var found = Tested.Where((_, at) => holm[at] <= Options.Alpha).ToHashSet();
        var leads = Estimates.Selected.Where(j => !found.Contains(j) && Array.BinarySearch(data.Reported, j) >= 0);
        return ClusterSearch.Run(Selection, leads, found, Options.Alpha, Cancellation);
    }

    /// <summary>For each named group, its strongest member and its p-value.</summary>
    public (int? Lead, double PValue)[] TestGroups() => data.Groups.Length == 0
        ? []
        : GroupTests.Run(Selection, data.Groups, Run(GroupScoreStep, DependsOn.Predictors), Cancellation);

    /// <summary>The items of a step, which the runner keeps.</summary>
    public T[] Run<T>(Step<T> step, DependsOn scope) => runner.Once(scope, "step " + step.Name, () => runner.Run(step, this));

    /// <summary>Frees the test's n×p scores, before another step needs their room.</summary>
    public void ReleaseTest() => HeldTest.Release((long)sizeof(float) * data.Factors.Rows * data.Factors.Columns);

    private ScoreTest FastWithScores() => HeldTest.Get(() => ScoreTest.Prepare(data.Factors, data.Ranks, Options));

    private int[] FindLeading(int count)
    {
        ReleaseTest();
        return Selection.Leading(count);
    }

    private Blocks ColumnBlocks(int columns) => Blocks.OfColumns(columns, data.Factors.Rows, data.Factors.Columns);

    private SparseFit CrossValidate(double[] response, LambdaRule rule, bool onlyPredicts) =>
        SparseFit.Of(data.Factors, response, Options.Lambda, rule, Options.Serial, Cancellation, FoldRows(onlyPredicts));

    /// <summary>Without covariates, a lasso behind a published test or interval keeps the published folds.</summary>
    private IndependentRows? FoldRows(bool onlyPredicts) =>
        data.Factors.Covariates is not null || (onlyPredicts && IndependentRows.FoldsLeak(data.Factors))
            ? IndependentRows.Of(data.Factors)
            : null;

    /// <summary>With no factor, an empty lasso predicts a constant. Where it only predicts, the best λ is then taken.</summary>
    private SparseFit FitRanks()
    {
        var rule = Options.Calibrated && data.Factors.FixedCount == 1 ? LambdaRule.NotEmpty : LambdaRule.OneStandardError;
        return CrossValidate(data.Ranks.Values, rule, onlyPredicts: Options.Calibrated);
    }

    private double NoiseLevel()
    {
        var halves = runner.Once(
            DependsOn.Predictors,
            nameof(RefittedVariance),
            () => new RefittedVariance(data.X!, data.Factors, Options.Standardize, Cancellation));
        return halves.StandardDeviation(data.Y, Cancellation);
    }

    private EffectEstimates Debias(Func<int, ClimeColumn> clime) => Debiasing.Run(data, Lasso, j => clime(j).Theta, Cancellation);

    private BlockWork<LassoFit> SolveFabTestScores()
    {
        var design = data.Factors.Design;
        var lambda = runner.Once(
            DependsOn.Predictors,
            nameof(FabTest.NodewiseLambda),
            () => FabTest.NodewiseLambda(FoldRows(onlyPredicts: false)?.Design ?? design, Options.Serial, Cancellation));
        return (first, count) => FabTest.Nodewise(design, Vectors.Range(first, count), lambda, Cancellation);
    }

    private BlockWork<double> DrawForTest()
    {
        // The test's figures are kept now, before its scores are released.
        _ = IsFabTest ? null : Fast;
        Func<int, int, CancellationToken, double[]> draw = IsFabTest ? FabTest.Draw : FastWithScores().Draw;
        return (first, count) => draw(first, count, Cancellation);
    }

    private BlockWork<ClimeColumn> SolveClime()
    {
        var columns = ClimeColumns;
        return (first, count) => Clime.Solve(data.Factors.Design, columns.AsSpan(first, count), Delta, Cancellation);
    }

    private BlockWork<RootLassoFit> SolveScores()
    {
        ReleaseTest();
        var columns = Tested;
        return (first, count) => NodewiseScores.Solve(data.Factors, columns[first..(first + count)], Cancellation);
    }

    private BlockWork<RootLassoFit> SolveGroupScores() =>
        (first, count) => GroupTests.Scores(data.Factors, data.Groups, first, count, Cancellation);

    private BlockWork<double> DrawForJointIntervals()
    {
        var influences = Estimates.Influences;
        var bootstrap = new MultiplierBootstrap(influences, Options.JointMultiplier, Options.Seed, Purpose.SimultaneousDraw);
        return (first, count) => bootstrap.Draw(first, count, Cancellation);
    }
}
