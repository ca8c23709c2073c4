using Fasim.Core.Adequacy;
using Fasim.Core.Calibrated;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;

namespace Fasim.Core.Steps;

/// <summary>Square-root lassos and guarded p-values, with signals, clusters of predictors and named groups.</summary>
internal sealed class CalibratedProcedure : IProcedure
{
    private static readonly Notice SelectionNotConverged = new(
        "not-converged",
        "The lasso that selects stopped short, probably because predictors are collinear. Exclude some.");

    private static readonly Step<RootLassoFit> AllScores = new("scores", "Scores")
    {
        Weight = 8,
        Scope = DependsOn.Predictors,
        Split = steps => steps.ColumnBlocks(steps.Options.Leading is null ? steps.Data.Reported.Length : 0),
        Prepare = SolveScores,
    };

    private static readonly Step<RootLassoFit> LeadingScores = new("leading", "Scores")
    {
        Weight = 8,
        Scope = DependsOn.Response,
        Split = steps => steps.ColumnBlocks(steps.Options.Leading is null ? 0 : steps.Tested.Length),
        Prepare = SolveScores,
    };

    private static readonly Step<RootLassoFit> MemberScores = new("groups", "Scores within groups")
    {
        Weight = 2,
        Scope = DependsOn.Predictors,
        Split = steps => steps.ColumnBlocks(steps.Data.Groups.Sum(group => group.Members.Length)),
        Prepare = steps => (first, count) =>
            GroupTests.Scores(steps.Data.Factors, steps.Data.Groups, first, count, steps.Cancellation),
    };

    /// <summary>For each named group, its strongest member and its p-value.</summary>
    public static Step<GroupResult> Groups { get; } = new("members", "Tests of groups")
    {
        Scope = DependsOn.Response,
        Split = steps => steps.ColumnBlocks(steps.Data.Groups.Length),
        Prepare = TestGroups,
    };

    /// <summary>The clusters around the selected and reported predictors that Holm's rule does not pass.</summary>
    public static Step<ColumnCluster> Clusters { get; } = new("clusters", "Clusters of predictors")
    {
        Weight = 0.5,
        Scope = DependsOn.Method,
        Prepare = FindClusters,
    };

    public Procedure Choice => Procedure.Calibrated;

    public ProcedureRules Rules { get; } = new(
        Name: "calibrated procedure",
        Label: "calibrated procedure",
        FactorRule.RatioAboveNoise,
        TiedRank.Middle,
        new TestRules(Multiplier.Rademacher, OnScaleOfU: false, LeastSpread: 1, BootstrapTest.LargestAccepted),
        LassoSelects: false,
        SeeksSignals: true);

    public IReadOnlyList<Step> Steps { get; } =
        [.. ScanSteps.All, AllScores, LeadingScores, MemberScores, Groups, Clusters, ShapeSteps.Squares];

    public Step ScoreStep => AllScores;

    public void RequireUsable(AnalysisSteps steps)
    {
    }

    public int[] Tested(AnalysisSteps steps) => steps.Options.Leading is not { } count
        ? steps.Data.Reported
        : steps.Once(DependsOn.Response, nameof(Tested), () =>
        {
            steps.Test.Release();
            return steps.Selection.Leading(count);
        });

    public EffectEstimates Estimate(AnalysisSteps steps)
    {
        var scores = steps.Run(steps.Options.Leading is null ? AllScores : LeadingScores);
        var selection = steps.Selection;
        var estimates = CoefficientTest.RunAll(selection, steps.Tested, scores, steps.Cancellation, steps.HasManyResponses);
        Notice?[] notices =
        [
            selection.Fit.End == PathEnd.Cycled ? SelectionNotConverged : null,
            steps.NoticeAbout(
                "not-converged",
                at => scores[at].End == PathEnd.Cycled,
                count => $"The score's lasso stopped short for {count}"),
        ];
        return estimates with
        {
            Untested = steps.Untested,
            Scores = Array.ConvertAll(scores, score => score.Coefficients),
            Notices = [.. notices.OfType<Notice>()],
            Unconverged = notices.Any(notice => notice is not null) ? "a lasso" : null,
        };
    }

    public string Describe(AnalysisOptions options) => "by scores from square-root lassos";

    private static BlockWork<RootLassoFit> SolveScores(AnalysisSteps steps)
    {
        steps.Test.Release();
        var columns = steps.Tested;
        return (first, count) => NodewiseScores.Solve(steps.Data.Factors, columns[first..(first + count)], steps.Cancellation);
    }

    private static BlockWork<GroupResult> TestGroups(AnalysisSteps steps)
    {
        var (selection, groups, scores) = (steps.Selection, steps.Data.Groups, steps.Run(MemberScores));
        return (first, count) =>
        {
            var own = scores.AsSpan(groups.Take(first).Sum(group => group.Members.Length));
            return GroupTests.Run(selection, groups[first..(first + count)], own, steps.Cancellation);
        };
    }

    private static BlockWork<ColumnCluster> FindClusters(AnalysisSteps steps)
    {
        var (selection, holm, alpha) = (steps.Selection, steps.Estimates.Holm, steps.Options.Alpha);
        var found = steps.Tested.Where((_, at) => holm[at] <= alpha).ToHashSet();
        var open = steps.Estimates.Selected.Where(j => !found.Contains(j) && Array.BinarySearch(steps.Data.Reported, j) >= 0);
        return (_, _) => ClusterSearch.Run(selection, open, found, alpha, steps.Cancellation);
    }
}
