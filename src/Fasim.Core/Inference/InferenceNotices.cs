using Fasim.Core.Forecasting;
using Fasim.Core.Precision;

namespace Fasim.Core.Inference;

/// <summary>The reasons to doubt particular intervals, and the solvers that fell short.</summary>
internal static class InferenceNotices
{
    private const double MostInflation = 100;

    public static IEnumerable<Notice> Of(FittedAnalysis analysis, Func<int, ClimeColumn> clime, DebiasedEstimates debiased, SplineLink link)
    {
        var names = analysis.Data.Names;
        Notice?[] notices =
        [
            analysis.Fit.Converged ? null : LassoNotConverged,
            link.Converged ? null : new("not-converged", "The Huber fit of the link had not settled when it stopped. Compare with --link ls."),
            About("not-converged", (j, _) => !clime(j).Converged, count => $"Rounding errors stopped CLIME for {count}, so a larger δ was used"),
            About("delta-raised", (j, _) => clime(j).Delta > analysis.Delta && clime(j).Converged,
                count => $"CLIME is infeasible at δ = {Wording.Number(analysis.Delta)} for {count}, so a larger δ was used, which leaves more bias"),
            About("not-identified", (_, at) => double.IsNaN(debiased.Estimates[at]), count => $"There is no estimate for {count} that others reproduce exactly"),
            About("collinear", (_, at) => debiased.Inflation[at] > MostInflation, count => $"The data cannot separate {count} from others, so the intervals are wide",
                j => $"{names[j]} (from {string.Join(", ", Partners(j))})", most: 8),
        ];
        return notices.OfType<Notice>();

        Notice? About(string code, Func<int, int, bool> applies, Func<string, string> what, Func<int, string>? describe = null, int most = 10)
        {
            int[] columns = [.. analysis.Reported.Where(applies)];
            return columns.Length == 0 ? null
                : new(code, $"{what(Wording.Count(columns.Length, "predictor"))}: {Wording.List(columns.Select(describe ?? (j => names[j])), most)}.")
                {
                    Columns = Array.ConvertAll(columns, j => names[j]),
                };
        }

        IEnumerable<string> Partners(int j) => clime(j).Theta.Indices.Where(i => i != j).OrderByDescending(i => Math.Abs(clime(j).Theta[i])).Take(3).Select(i => names[i]);
    }

    public static Notice LassoNotConverged { get; } =
        new("not-converged", "The lasso did not meet its optimality conditions, probably because predictors are collinear. Exclude some, or pass a larger --lambda.");
}
