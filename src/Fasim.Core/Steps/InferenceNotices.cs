using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;

namespace Fasim.Core.Steps;

/// <summary>The reasons to doubt particular intervals or the predictions, and the solvers that fell short.</summary>
internal sealed class InferenceNotices(AnalysisSteps steps)
{
    private const double MostInflation = 100;
    private const int NamesShown = 10, CollinearShown = 8, PartnersShown = 3;

    // A partner is named if it weighs at least this share of the heaviest one.
    private const double LeastPartnerWeight = 0.1;

    private static readonly Notice LinkNotConverged = Notice.About(
        "not-converged",
        $"The fit of the link had not settled when it stopped. Compare with {OptionRef.Set(LinkLoss.Ls)}.");

    private static readonly Notice SelectionNotConverged = new(
        "not-converged",
        "The lasso that selects stopped short, probably because predictors are collinear. Exclude some.");

    private static readonly Notice ConstantModel = Notice.About(
        "constant-model",
        $"There is no factor, and cross-validation keeps no predictor, so the model predicts one value for every row. "
        + $"A smaller {OptionRef.Lambda} than {OptionText.ForFiles($"fit.lambda in result.json", "the result's")} "
        + $"lets predictors in.");

    private readonly FactoredData _data = steps.Data;
    private readonly int[] _tested = steps.Tested;
    private readonly Effect[] _effects = steps.Estimates.Effects;

    public static Notice LassoNotConverged { get; } = Notice.About(
        "not-converged",
        $"The lasso did not meet its optimality conditions, probably because predictors are collinear. "
        + $"Exclude some, or pass a larger {OptionRef.Lambda}.");

    public static IEnumerable<Notice> Of(AnalysisSteps steps, SplineLink link)
    {
        var notices = new InferenceNotices(steps);
        Notice?[] all =
        [
            steps.Lasso.Converged ? null : LassoNotConverged,
            link.Converged ? null : LinkNotConverged,
            link.Knots.Length > 1 ? null : ConstantModel,
            .. steps.Data.Options.Calibrated ? notices.OfScores() : notices.OfClime(),
            .. notices.OfEffects(),
        ];
        return all.OfType<Notice>();
    }

    private Notice?[] OfScores()
    {
        var scores = steps.Scores;
        return
        [
            steps.Selection.Fit.End == PathEnd.Cycled ? SelectionNotConverged : null,
            About(
                "not-converged",
                at => scores[at].End == PathEnd.Cycled,
                count => $"The score's lasso stopped short for {count}"),
        ];
    }

    private Notice?[] OfClime()
    {
        var clime = Array.ConvertAll(_tested, steps.ClimeByColumn().Invoke);
        var delta = steps.Delta;
        return
        [
            About(
                "not-converged",
                at => !clime[at].Converged,
                count => $"Rounding errors stopped CLIME for {count}, so a larger δ was used"),
            About(
                "delta-raised",
                at => clime[at].Delta > delta && clime[at].Converged,
                count => $"CLIME is infeasible at δ = {Wording.Number(delta)} for {count}, "
                    + "so a larger δ was used, which leaves more bias"),
        ];
    }

    private Notice?[] OfEffects()
    {
        var quantile = Significance.NormalQuantile(_data.Options.Alpha);
        return
        [
            About(
                "not-identified",
                at => !_effects[at].IsKnown,
                count => $"There is no estimate for {count} that others reproduce exactly"),
            About(
                "collinear",
                at => _effects[at].Inflation > MostInflation,
                count => $"The data cannot separate {count} from others, so the intervals are wide",
                WithPartners),
            About(
                "unbounded-interval",
                at => _effects[at].IsKnown && double.IsNaN(_effects[at].Interval(quantile, includeZero: false).Lower),
                count => $"The intervals of {count} have no ends, because only a few rows tell each from the others"),
        ];
    }

    /// <summary>A notice about the tested predictors, by their position, to which something applies.</summary>
    private Notice? About(string code, Func<int, bool> applies, Func<string, string> what, Func<int, string>? describe = null)
    {
        int[] positions = [.. Enumerable.Range(0, _effects.Length).Where(applies)];
        if (positions.Length == 0)
        {
            return null;
        }

        string[] shown = [.. positions.Take(describe is null ? NamesShown : CollinearShown).Select(describe ?? Name)];
        var message = $"{what(Wording.Count(positions.Length, "predictor"))}: {Wording.FirstOf(shown, positions.Length)}.";
        return new(code, message) { Columns = Array.ConvertAll(positions, Name) };
    }

    private string Name(int at) => _data.Names[_tested[at]];

    /// <summary>Names the predictors that nearly reproduce this one, among those of its score and the selected ones.</summary>
    private string WithPartners(int at)
    {
        var column = _tested[at];
        var score = _data.Options.Calibrated ? steps.Scores[at].Coefficients : steps.ClimeByColumn()(column).Theta;
        int[] others = [.. score.Indices.Union(steps.Estimates.Selected).Where(j => j != column)];
        var v = _data.Factors.Design.V;
        var coefficients = new OrthonormalBasis(v.SelectColumns(others)).Solve(v.Column(column));
        var weights = Array.ConvertAll(coefficients, Math.Abs);
        var least = LeastPartnerWeight * Vectors.MaxMagnitude<double>(weights);
        var partners = others
            .Zip(weights, (j, weight) => (Name: _data.Names[j], Weight: weight))
            .Where(partner => partner.Weight >= least)
            .OrderByDescending(partner => partner.Weight)
            .Take(PartnersShown);
        return $"{Name(at)} (from {string.Join(", ", partners.Select(partner => partner.Name))})";
    }
}
