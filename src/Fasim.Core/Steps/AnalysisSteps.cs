using Fasim.Core.Calibrated;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Sampling;

namespace Fasim.Core.Steps;

/// <summary>The steps of one response's analysis. The library, jobs and simulations run them.</summary>
/// <remarks>
/// Each value is computed when it is first asked for, and the runner keeps it. Estimating the effects is no step of its own: a
/// silo redoes that from the sparse scores sooner than it could fetch the n×p influences.
/// </remarks>
internal sealed class AnalysisSteps(FactoredData data, IBlockRunner runner)
{
    private static readonly Step<SparseFit> LassoStep = new("lasso", "The lasso")
    {
        Scope = DependsOn.Response,
        Prepare = steps => (_, _) => [steps.FitLasso()],
    };

    private static readonly Step<double> JointDrawStep = new("simultaneous", "Joint intervals")
    {
        Scope = DependsOn.Method,
        Split = steps => steps.Untested > 0 ? Blocks.Each(0) : steps.DrawBlocks,
        Prepare = steps => steps.DrawForJointIntervals(),
    };

    /// <summary>The steps of an analysis, each after those that it needs.</summary>
    public static IReadOnlyList<Step> All { get; } = [.. TestSteps.All, .. Procedures.Steps, LassoStep, JointDrawStep];

    /// <summary>The steps that no response changes.</summary>
    public static IReadOnlyList<Step> OfPredictors { get; } = [.. All.Where(step => step.Scope == DependsOn.Predictors)];

    public FactoredData Data => data;

    public AnalysisOptions Options => data.Options;

    public CancellationToken Cancellation => runner.Cancellation;

    public bool HasManyResponses => runner.HasManyResponses;

    public TestSteps Test => TestSteps.Of(this);

    public ScanSteps Scan => new(this, runner);

    public ShapeSteps Shape => new(this);

    /// <summary>The cross-validated lasso of the ranks. It predicts, and under the paper's procedure it also selects.</summary>
    public SparseFit Lasso => Run(LassoStep)[0];

    /// <summary>The square-root lasso of the ranks. It selects under the calibrated procedure, and measures the noise.</summary>
    public Selection Selection => Once(DependsOn.Response, nameof(Selection), () =>
        new Selection(data.Factors, data.Response, data.Dependence, Cancellation));

    /// <summary>The index of each row.</summary>
    public double[] Index
    {
        get
        {
            var (gamma, b, ofCovariates) = IndexParts;
            var index = data.Factors.Index(gamma, b);
            if (data.Factors.Covariates is { } covariates)
            {
                Vectors.AddScaled(index, 1, covariates.Fitted(ofCovariates));
            }

            return index;
        }
    }

    public FittedModel Model => Once(DependsOn.Method, nameof(Model), () => new FittedModel(
        data.Names,
        data.Factors.IndexFunction(IndexParts.Gamma, IndexParts.B),
        data.Design.Events is null ? SplineLink.Fit(Index, data.Y, Options.Link, Options.Index) : RiskScores.Link(Index),
        data.Factors.CovariateIndex(IndexParts.OfCovariates))
    { TakesCounts = data.IsLogCpm });

    public double[] HeldOutRisks => Once(DependsOn.Response, nameof(HeldOutRisks), () => RiskScores.HeldOut(this));

    /// <summary>The reported columns that get a test, ascending.</summary>
    public int[] Tested => data.Procedure.Tested(this);

    public int Untested => data.Reported.Length - Tested.Length;

    public EffectEstimates Estimates => Once(DependsOn.Method, nameof(Estimates), () => data.Procedure.Estimate(this));

    public ColumnCluster[] Clusters => Run(CalibratedProcedure.Clusters);

    public GroupResult[] Groups => Run(CalibratedProcedure.Groups);

    /// <summary>
    /// The half-width of a joint interval in standard errors, from draws of <c>max_j |ξᵀψ_j|/‖ψ_j‖</c>. With untested predictors
    /// it is Bonferroni's.
    /// </summary>
    public double JointQuantile => Untested > 0
        ? Significance.NormalQuantile(Options.Alpha / data.Reported.Length)
        : Math.Max(Significance.NormalQuantile(Options.Alpha), Quantiles.Empirical(Run(JointDrawStep), 1 - Options.Alpha));

    public Blocks DrawBlocks => data.Factors.Design.Source.SpreadsPasses
        ? Blocks.One(Options.Bootstrap)
        : Blocks.OfDraws(Options.Bootstrap, data.Factors.Rows, data.Factors.Columns);

    /// <summary>The weights of the factors and of V, and a vector whose fit on the covariates is their part.</summary>
    private (double[] Gamma, SparseVector B, double[] OfCovariates) IndexParts => Shape.Even is { } even
        ? (even.Gamma, even.Coefficients, even.OfCovariates)
        : (Lasso.Gamma, Lasso.Coefficients, data.Response.Percentiles);

    public Blocks ColumnBlocks(int columns) => data.Factors.Design.Source.SpreadsPasses
        ? Blocks.SharingPasses(columns)
        : Blocks.OfColumns(columns, data.Factors.Rows, data.Factors.Columns);

    /// <summary>The items of a step, which the runner keeps.</summary>
    public T[] Run<T>(Step<T> step) =>
        Once(step.Scope, "step " + step.Name, () => step.BlocksOf(this).Total == 0 ? [] : runner.Run(step, this));

    public T Once<T>(DependsOn scope, string name, Func<T> make)
        where T : notnull => runner.Once(scope, name, make);

    /// <summary>With no factor, an empty lasso predicts a constant. Where it only predicts, the best λ is then taken.</summary>
    public SparseFit FitLasso()
    {
        var onlyPredicts = !data.Procedure.Rules.LassoSelects;
        var rule = onlyPredicts && data.Factors.FixedCount == 1 ? LambdaRule.NotEmpty : LambdaRule.OneStandardError;
        return CrossValidate(data.Response.Percentiles, rule, onlyPredicts);
    }

    public SparseFit CrossValidate(double[] response, LambdaRule rule, bool onlyPredicts) =>
        SparseFit.Of(data.Factors, response, Options.Lambda, rule, data.Dependence, Cancellation, FoldRows(onlyPredicts));

    /// <summary>Without covariates, a lasso behind a published test or interval keeps the published folds.</summary>
    public RotatedRows? FoldRows(bool onlyPredicts) =>
        data.Factors.Covariates is not null || (onlyPredicts && RotatedRows.FoldsLeak(data.Factors))
            ? RotatedRows.Of(data.Factors)
            : null;

    private BlockWork<double> DrawForJointIntervals()
    {
        var multiplier = Procedures.JointMultiplier(Options);
        var bootstrap = new MultiplierBootstrap(Estimates.Influences, multiplier, Options.Seed, Purpose.SimultaneousDraw);
        return (first, count) => bootstrap.Draw(first, count, Cancellation);
    }
}
