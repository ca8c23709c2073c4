using Fasim.Core.Adequacy;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Paper;
using Fasim.Core.Sampling;

namespace Fasim.Core.Steps;

/// <summary>The paper's procedure: a cross-validated lasso, debiased with CLIME, and normal p-values.</summary>
internal sealed class PaperProcedure : IProcedure
{
    private static readonly Step<ClimeColumn> ClimeStep = new("clime", "CLIME")
    {
        Weight = 8,
        Scope = DependsOn.Predictors,
        Split = steps => steps.ColumnBlocks(Columns(steps.Data).Length),
        Prepare = steps => (first, count) => Clime.Solve(
            steps.Data.Factors.Design, Columns(steps.Data)[first..(first + count)], Delta(steps.Data), steps.Cancellation),
    };

    public Procedure Choice => Procedure.Paper;

    public ProcedureRules Rules { get; } = new(
        Name: "paper's procedure",
        Label: "the paper's procedure",
        FactorRule.Ratio,
        TiedRank.Highest,
        new TestRules(Multiplier.Gaussian, OnScaleOfU: true, LeastSpread: 0, CriticalValue),
        LassoSelects: true,
        SeeksSignals: false);

    public IReadOnlyList<Step> Steps { get; } = [ClimeStep];

    public Step ScoreStep => ClimeStep;

    /// <summary>A given λ may leave no degrees of freedom to estimate errors from.</summary>
    public void RequireUsable(AnalysisSteps steps)
    {
        if (steps.Options is { Debias: DebiasMethod.Refit, Lambda: not null })
        {
            Debiasing.DegreesOfFreedom(steps.Data.Factors, steps.FitLasso());
        }
    }

    public int[] Tested(AnalysisSteps steps) => steps.Data.Reported;

    public EffectEstimates Estimate(AnalysisSteps steps)
    {
        var data = steps.Data;
        var (solved, columns, delta) = (steps.Run(ClimeStep), Columns(data), Delta(data));
        var clime = Array.ConvertAll(data.Reported, Solution);
        var estimates = new Debiasing(data.Factors, steps.Lasso, data.Options.Debias)
            .Run(data.Reported, j => Solution(j).Theta, data.Response, data.Dependence, steps.Cancellation);
        Notice?[] notices =
        [
            steps.NoticeAbout(
                "not-converged",
                at => !clime[at].Converged,
                count => $"Rounding errors stopped CLIME for {count}, so a larger δ was used"),
            steps.NoticeAbout(
                "delta-raised",
                at => clime[at].Delta > delta && clime[at].Converged,
                count => $"CLIME is infeasible at δ = {Wording.Number(delta)} for {count}, "
                    + "so a larger δ was used, which leaves more bias"),
        ];
        return estimates with
        {
            Scores = Array.ConvertAll(clime, column => column.Theta),
            Debiased = new(data.Options.Debias, delta, Array.ConvertAll(clime, column => column.Delta)),
            Notices = [.. notices.OfType<Notice>()],
            Unconverged = !steps.Lasso.Converged ? "the lasso" : clime.All(column => column.Converged) ? null : "CLIME",
        };

        ClimeColumn Solution(int j) => solved[columns.Length == data.Factors.Columns ? j : Array.BinarySearch(columns, j)];
    }

    public string Describe(AnalysisOptions options) =>
        $"by the lasso, debiased with CLIME ({options.Debias.ToString().ToLowerInvariant()}"
        + $"{(options.Delta is { } given ? $", δ = {given}" : "")})";

    private static double CriticalValue(double[] draws, double alpha) => Quantiles.Empirical(draws, 1 - alpha);

    /// <summary>CLIME's tolerance, before any column has it raised.</summary>
    private static double Delta(FactoredData data) =>
        data.Options.Delta ?? Clime.DefaultDelta(data.Factors.Rows, data.Factors.Columns);

    /// <summary>The CLIME columns to solve: the reported ones for refit, and all where Θ is symmetrised.</summary>
    private static int[] Columns(FactoredData data) =>
        data.Options.Debias == DebiasMethod.Refit ? data.Reported : Vectors.Range(0, data.Factors.Columns);
}
