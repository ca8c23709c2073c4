using Fasim.Core;

namespace Fasim.IO.Analysis;

/// <summary>The conclusions of an analysis in plain words, for the terminal and the report alike.</summary>
internal static class Verdict
{
    public const string Units =
        "An effect is the change in the response's percentile (0 to 1) for one unit of the predictor, with the factors held fixed.";

    public static string OfTest(string target, int factors, bool reject, double pValue, int draws)
    {
        // With no draw above the statistic, the p-value is only a bound.
        var p = $"p {(pValue < 1.5 / (draws + 1) ? "≤" : "=")} {(pValue < 1e-4 ? Wording.Number(pValue) : $"{pValue:G3}")}";
        var subject = factors == 1 ? "the common factor" : $"the {factors} common factors";
        return (factors, reject) switch
        {
            (0, true) => $"With no factors in the model, some predictors are related to {target} ({p}).",
            (0, false) => $"With no factors in the model, there is no evidence that any predictor is related to {target} ({p}).",
            (_, true) => $"T{subject[1..]} alone {(factors == 1 ? "does" : "do")} not explain {target}: some predictors matter beyond {(factors == 1 ? "it" : "them")} ({p}).",
            _ => $"There is no evidence that any predictor matters for {target} beyond {subject} ({p}).",
        };
    }

    public static string OfPredictors(int significant, int total, double alpha, bool rejected) =>
        $"{(significant == 0 ? "None" : $"{significant:N0}")} of {Wording.Count(total, "predictor")} {(significant > 1 ? "stand" : "stands")} out "
        + $"after allowing for multiple tests (Holm, {Wording.Percent(alpha)}){(rejected && significant == 0 ? ": the data does not say which ones matter" : "")}.";
}
