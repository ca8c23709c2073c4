using Fasim.Core.Adequacy;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Paper;
using Fasim.Core.Rows;

namespace Fasim.Core.Steps;

/// <summary>The steps of an adequacy test: a maximum statistic, and its bootstrap.</summary>
internal abstract class TestSteps(AnalysisSteps steps)
{
    private static readonly Step<LassoFit> NodewiseStep = new("nodewise", "FabTest's scores")
    {
        Weight = 8,
        Scope = DependsOn.Predictors,
        Split = steps => steps.ColumnBlocks(steps.Test is OfFabTest ? steps.Data.Factors.Columns : 0),
        Prepare = steps => new OfFabTest(steps).SolveScores(),
    };

    private static readonly Step<double> DrawStep = new("bootstrap", "Bootstrap")
    {
        Scope = DependsOn.Method,
        Split = steps => steps.DrawBlocks,
        Prepare = steps => steps.Test.PrepareDraws(),
    };

    /// <summary>The steps, each after those that it needs.</summary>
    public static IReadOnlyList<Step> All { get; } = [NodewiseStep, DrawStep];

    public virtual double[] Draws => steps.Run(DrawStep);

    public AdequacyTest Result => BootstrapTest.Conclude(Statistic, Draws, BlockLength, Data.Options.Alpha, Rules);

    /// <summary>Whether every lasso of the test met its optimality conditions.</summary>
    public virtual bool Converged => true;

    public abstract IEnumerable<Notice> Notices { get; }

    protected abstract double Statistic { get; }

    protected virtual int BlockLength => 1;

    private AnalysisSteps Steps => steps;

    private FactoredData Data => steps.Data;

    private TestRules Rules => Procedures.TestRules(Data.Options);

    private Releasable<ScoreTest> Scores => steps.Once(DependsOn.Method, "scores of the test", () => new Releasable<ScoreTest>());

    public static TestSteps Of(AnalysisSteps steps) =>
        steps.Options.Method == TestMethod.Fabtest ? new OfFabTest(steps) : new OfScoreTest(steps);

    /// <summary>Frees the test's n×p scores, before another step needs their room.</summary>
    public void Release() => Scores.Release((long)sizeof(float) * Data.Factors.Rows * Data.Factors.Columns);

    protected abstract BlockWork<double> PrepareDraws();

    private sealed class OfScoreTest(AnalysisSteps steps) : TestSteps(steps)
    {
        public override IEnumerable<Notice> Notices =>
        [
            .. DependenceNotices.Of(Data, Data.Factors.Regress(Data.Response.Percentiles).Residual, Figures.SuggestedBlockLength),
            .. ScoreTestNotices.Of(Figures, Data.Options, Rules),
        ];

        protected override double Statistic => Figures.Statistic;

        protected override int BlockLength => Figures.BlockLength;

        /// <summary>The test without its n×p scores, which only its draws need.</summary>
        private ScoreTest Figures =>
            Steps.Once(DependsOn.Method, nameof(ScoreTest), () => WithScores() with { Bootstrap = null });

        protected override BlockWork<double> PrepareDraws()
        {
            // The figures are kept now, before the scores are released.
            _ = Figures;
            var test = WithScores();
            return (first, count) => test.Draw(first, count, Steps.Cancellation);
        }

        private ScoreTest WithScores() =>
            Scores.Get(() => ScoreTest.Prepare(Data.Factors, Data.Response, Data.Dependence, Data.Options, Rules));
    }

    private sealed class OfFabTest(AnalysisSteps steps) : TestSteps(steps)
    {
        private static readonly Notice OnDependentRows = new Notice(
            "serial-dependence",
            $"FabTest's bootstrap assumes independent rows; only its folds allow for dependence. "
            + $"{OptionRef.Set(TestMethod.Fast)} does so throughout.");

        /// <summary>They depend on the predictors alone.</summary>
        public override double[] Draws => Steps.Once(DependsOn.Predictors, nameof(Draws), () => base.Draws);

        public override bool Converged => LinearLasso.Converged && Steps.Run(NodewiseStep).All(fit => fit.Converged);

        public override IEnumerable<Notice> Notices => new[]
        {
            Converged ? null : InferenceNotices.LassoNotConverged,
            Data.Dependence is IndependentRows ? null : OnDependentRows,
        }.OfType<Notice>();

        protected override double Statistic => Test.Statistic(LinearLasso, Halves.StandardDeviation(Data.Y, Steps.Cancellation));

        private FabTest Test => Steps.Once(DependsOn.Predictors, nameof(FabTest), () =>
            new FabTest(Data.Factors.Design, Steps.Run(NodewiseStep), Data.Options, Rules.Multiplier));

        /// <summary>The lasso of the response itself, which is FARM.</summary>
        private SparseFit LinearLasso => Steps.Once(DependsOn.Response, nameof(LinearLasso), () =>
            Steps.CrossValidate(Data.Y, LambdaRule.OneStandardError, onlyPredicts: false));

        private RefittedVariance Halves => Steps.Once(DependsOn.Predictors, nameof(RefittedVariance), () =>
            new RefittedVariance(Data.X!, Data.Factors, Data.Options.Standardize, Steps.Cancellation));

        public BlockWork<LassoFit> SolveScores()
        {
            var design = Data.Factors.Design;
            var inFolds = Steps.FoldRows(onlyPredicts: false);
            var lambda = Steps.Once(DependsOn.Predictors, nameof(FabTest.NodewiseLambda), () =>
                FabTest.NodewiseLambda(
                    inFolds?.Design ?? design, inFolds?.Of(Data.Dependence) ?? Data.Dependence, Steps.Cancellation));
            return (first, count) => FabTest.Nodewise(design, Vectors.Range(first, count), lambda, Steps.Cancellation);
        }

        protected override BlockWork<double> PrepareDraws()
        {
            var test = Test;
            return (first, count) => test.Draw(first, count, Steps.Cancellation);
        }
    }
}
