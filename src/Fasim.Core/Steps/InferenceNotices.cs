using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;

namespace Fasim.Core.Steps;

/// <summary>The reasons to doubt particular intervals or the predictions, and the solvers that fell short.</summary>
internal static class InferenceNotices
{
    // A predictor is named as collinear where the others multiply its variance by more than this.
    private const double MostInflation = 100;
    private const int NamesShown = 10, CollinearShown = 8, PartnersShown = 3;

    // A partner is named if it weighs at least this share of the heaviest one.
    private const double LeastPartnerWeight = 0.1;

    private static readonly Notice LinkNotConverged = new Notice(
        "not-converged",
        $"The fit of the link had not settled when it stopped. Compare with {OptionRef.Set(LinkLoss.Ls)}.");

    private static readonly Notice ConstantModel = new Notice(
        "constant-model",
        $"There is no factor, and cross-validation keeps no predictor, so the model predicts one value for every row. "
        + $"A smaller {OptionRef.Lambda} than {OptionText.ForFiles($"fit.lambda in result.json", "the result's")} "
        + $"lets predictors in.");

    public static Notice LassoNotConverged { get; } = new Notice(
        "not-converged",
        $"The lasso did not meet its optimality conditions, probably because predictors are collinear. "
        + $"Exclude some, or pass a larger {OptionRef.Lambda}.");

    public static IEnumerable<Notice> Of(AnalysisSteps steps, SplineLink link)
    {
        var effects = steps.Estimates.Effects;
        var quantile = Significance.NormalQuantile(steps.Options.Alpha);
        Notice?[] all =
        [
            steps.Lasso.Converged ? null : LassoNotConverged,
            link.Converged ? null : LinkNotConverged,
            link.Knots.Length > 1 ? null : ConstantModel,
            .. steps.Estimates.Notices,
            steps.NoticeAbout(
                "not-identified",
                at => !effects[at].IsKnown,
                count => $"There is no estimate for {count} that others reproduce exactly"),
            steps.NoticeAbout(
                "collinear",
                at => effects[at].Inflation > MostInflation,
                count => $"The data cannot separate {count} from others, so the intervals are wide",
                at => WithPartners(steps, at)),
            steps.NoticeAbout(
                "unbounded-interval",
                at => effects[at].IsKnown && double.IsNaN(effects[at].Interval(quantile, accepts: false).Lower),
                count => $"The intervals of {count} have no ends, because only a few rows tell each from the others"),
        ];
        return all.OfType<Notice>();
    }

    /// <summary>A notice about the tested predictors, by their position, to which something applies.</summary>
    public static Notice? NoticeAbout(
        this AnalysisSteps steps,
        string code,
        Func<int, bool> applies,
        Func<string, string> what,
        Func<int, string>? describe = null)
    {
        var tested = steps.Tested;
        int[] positions = [.. Enumerable.Range(0, tested.Length).Where(applies)];
        if (positions.Length == 0)
        {
            return null;
        }

        string[] shown = [.. positions.Take(describe is null ? NamesShown : CollinearShown).Select(describe ?? Name)];
        var message = $"{what(Wording.Count(positions.Length, "predictor"))}: {Wording.FirstOf(shown, positions.Length)}.";
        return new(code, message) { Columns = Array.ConvertAll(positions, Name) };

        string Name(int at) => steps.Data.Names[tested[at]];
    }

    /// <summary>Names the predictors that nearly reproduce this one, among those of its score and the selected ones.</summary>
    private static string WithPartners(AnalysisSteps steps, int at)
    {
        var (column, names) = (steps.Tested[at], steps.Data.Names);
        int[] others = [.. steps.Estimates.Scores[at].Indices.Union(steps.Estimates.Selected).Where(j => j != column)];
        var v = steps.Data.Factors.Design.Source;
        var coefficients = new OrthonormalBasis(v.SelectColumns(others)).Solve(v.SelectColumns([column]).Data);
        var weights = Array.ConvertAll(coefficients, Math.Abs);
        var least = LeastPartnerWeight * Vectors.MaxMagnitude<double>(weights);
        var partners = others
            .Zip(weights, (j, weight) => (Name: names[j], Weight: weight))
            .Where(partner => partner.Weight >= least)
            .OrderByDescending(partner => partner.Weight)
            .Take(PartnersShown);
        return $"{names[column]} (from {string.Join(", ", partners.Select(partner => partner.Name))})";
    }
}
