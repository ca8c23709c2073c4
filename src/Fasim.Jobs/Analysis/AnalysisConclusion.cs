namespace Fasim.Jobs.Analysis;

/// <summary>A headline, and the sentences that follow it.</summary>
internal sealed record Conclusion(string Headline, OptionText[] Notes);

/// <summary>What the overall test and the single tests say, in plain words, for the terminal and the report alike.</summary>
/// <param name="Target">The response's name.</param>
/// <param name="Factors">The number of factors.</param>
/// <param name="Reject">Whether the adequacy test rejects.</param>
/// <param name="PValue">Its p-value.</param>
/// <param name="Draws">Its number of draws.</param>
internal sealed record AnalysisConclusion(string Target, int Factors, bool Reject, double PValue, int Draws)
{
    public static readonly OptionText FactorsHeldFixed =
        $"What acts through a factor is not credited to any predictor. "
        + $"If the factors are no confounders, {Opt.Factors.Set(0)} tests that too.";

    public const string ClusterMeaning =
        "In each cluster at least one predictor matters, but they are too alike to say which. "
        + "Clusters can overlap, or repeat a signal, so they are no count of findings.";

    public const string GroupMeaning =
        "A group passes if at least one of its members matters, with the predictors outside it held fixed.";

    private const int NamesInHeadline = 5;

    // A smaller p-value is written as in the tables, and not with three significant digits.
    private const double SmallPValue = 1e-4;

    /// <summary>The predictors that stand out alone, the strongest first.</summary>
    public IReadOnlyList<string> Found { get; init; } = [];

    /// <summary>The named groups that pass, the strongest first.</summary>
    public IReadOnlyList<string> Groups { get; init; } = [];

    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>How many predictors were tested singly: none for a test alone, and fewer than all under --coefficients.</summary>
    public int Tested { get; init; }

    public bool TestedAll { get; init; } = true;

    /// <summary>How many of them --leading passed over.</summary>
    public int Untested { get; init; }

    public string? Scope => Untested == 0
        ? null
        : $"Only the {Tested - Untested:N0} leading predictors were tested singly. The adjustments allow for all {Tested:N0}.";

    public bool HasFindings => Found.Count > 0 || Groups.Count > 0;

    /// <summary>What was found, or else what the test says.</summary>
    public string Headline => (HasFindings, Reject) switch
    {
        (true, _) => $"{Findings()} {Matter} for {Target}{Beyond}{Names()}.",
        (false, true) when Tested == 0 => Rejection(),
        (false, true) => $"Some predictors matter for {Target}{Beyond} ({PValueText}), but "
            + (TestedAll && Untested == 0 ? "the data does not say which." : "none of those chosen stands out."),
        (false, false) => $"There is no evidence that any predictor matters for {Target}{Beyond} ({PValueText}).",
    };

    /// <summary>Whether the test confirms the findings; null without findings, when the headline reports the test.</summary>
    public string? Support => (HasFindings, Reject) switch
    {
        (true, true) => Agreement,
        (true, false) => "Treat this as tentative: "
            + $"the overall test, which takes each predictor without the others, does not confirm it ({PValueText}).",
        _ => null,
    };

    /// <summary>What the test says beside signals, which do not rest on it.</summary>
    public string Agreement => (Reject, Factors) switch
    {
        (true, 0) => $"The overall test agrees ({PValueText}).",
        (true, _) => $"The overall test agrees: {FactorsFail} ({PValueText}).",
        _ => $"The overall test, which takes each predictor without the others, does not reject ({PValueText}).",
    };

    /// <summary>What the test says, as a sentence beside another headline.</summary>
    public string Verdict => Reject ? Rejection() : Agreement;

    public Conclusion Sentences => new(Headline, [.. new[] { Support, Scope }.OfType<string>()]);

    private string Beyond => BeyondOf(Factors, Covariates);

    private string Matter => Found.Count + Groups.Count == 1 ? "matters" : "matter";

    private string FactorsFail => $"{TheFactors(Factors)} alone {(Factors == 1 ? "does" : "do")} not explain {Target}";

    private string PValueText
    {
        get
        {
            // With no draw above the statistic, the p-value is 1 / (draws + 1), which is only an upper bound.
            var relation = PValue < 1.5 / (Draws + 1) ? "≤" : "=";
            var value = PValue < SmallPValue ? Wording.Number(PValue) : $"{PValue:G3}";
            return $"p {relation} {value}";
        }
    }

    public static AnalysisConclusion Of(AnalysisOutcome outcome)
    {
        var (result, analysis, test) = (outcome.Result, outcome.Analysis, outcome.Test!);
        var alpha = outcome.Options.Alpha;
        var coefficients = analysis?.Coefficients ?? [];
        var found = coefficients.Where(c => c.PHolm <= alpha).OrderBy(c => EvidenceOrder(c.PValue, c.Estimate, c.StdError));
        var groups = (analysis?.Groups ?? []).Where(group => group.PHolm <= alpha).OrderBy(group => group.PValue);
        return new(outcome.Subject, result.Factors, test.Reject, test.PValue, outcome.Options.Bootstrap)
        {
            Found = [.. found.Select(c => c.Name)],
            Groups = [.. groups.Select(group => group.Name)],
            Covariates = result.Covariates,
            Tested = coefficients.Count,
            TestedAll = coefficients.Count == result.P,
            Untested = analysis?.Untested ?? 0,
        };
    }

    /// <summary>What a statement is given: " beyond the 2 common factors, after adjusting for age".</summary>
    public static string BeyondOf(int factors, IReadOnlyList<string> covariates) =>
        (factors == 0 ? "" : $" beyond {TheFactors(factors)}") + Adjusted(covariates);

    /// <summary>The sort key of a predictor: the least p-value first, then the largest |z|. A missing p-value is last.</summary>
    public static (double PValue, double MinusAbsZ) EvidenceOrder(double pValue, double estimate, double error) =>
        (MissingLast(pValue), -Math.Abs(estimate / error));

    /// <summary>A p-value as a sort key, by which a missing one comes last.</summary>
    public static double MissingLast(double pValue) => double.IsNaN(pValue) ? double.PositiveInfinity : pValue;

    /// <summary>Whether a warning casts doubt on the whole conclusion, and so must stand beside it.</summary>
    public static bool Undermines(Notice notice) =>
        notice.Code is "random-walk" or "serial-dependence" or "unsafe-multiplier" or "factor-leak" or "copy-of-response"
            or "grouped-rows" or "common-shocks" or "unknown-panel" or "censored-time" or "raw-counts";

    /// <summary>
    /// How to read the effects on a censored time, and how well its risk score orders rows, where there is one.
    /// </summary>
    public static string OfSurvival(string target, double concordance) =>
        $"A positive effect means a longer {target}, and censoring shrinks every effect."
        + (double.IsNaN(concordance)
            ? "" : $" On held-out rows the risk score has a concordance of {concordance:F2}; chance has 0.5.");

    /// <summary>What follows the number of rows: " in 51 units (state), with 98 events".</summary>
    public static string OfRows(string? unit, int units, string? eventName, int events) =>
        (unit is null ? "" : $" in {Wording.Count(units, "unit")} ({unit})")
        + (eventName is null ? "" : $" with {Wording.Count(events, "event")}");

    /// <summary>Says what a factor is made of.</summary>
    public static string DescribeFactor(
        string target,
        int number,
        double varianceShare,
        double correlation,
        IEnumerable<(string Name, double Loading)> loadings)
    {
        var largest = string.Join(", ", loadings.Select(pair => $"{pair.Name} ({Wording.Number(pair.Loading)})"));
        return $"Factor {number} has {100 * varianceShare:0.#}% of the variance, "
            + $"and correlation {correlation:F2} with the ranks of {target}. It loads most on {largest}.";
    }

    private static string TheFactors(int factors) => factors == 1 ? "the common factor" : $"the {factors} common factors";

    private static string Adjusted(IReadOnlyList<string> covariates) =>
        covariates.Count == 0 ? "" : $", after adjusting for {Wording.List(covariates, NamesInHeadline)}";

    private static string Capitalized(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    private string Rejection() => Factors == 0
        ? $"With no factors in the model, some predictors are related to {Target}{Adjusted(Covariates)} ({PValueText})."
        : $"{Capitalized(FactorsFail)}: some predictors matter beyond {(Factors == 1 ? "it" : "them")}"
            + $"{Adjusted(Covariates)} ({PValueText}).";

    private string Findings() => (Found.Count, Groups.Count) switch
    {
        (_, 0) => Wording.Count(Found.Count, "predictor"),
        (0, _) => Wording.Count(Groups.Count, "named group"),
        _ => $"{Wording.Count(Found.Count, "predictor")} and {Wording.Count(Groups.Count, "named group")}",
    };

    /// <summary>The findings by name, if they are all of one kind.</summary>
    private string Names() =>
        Found.Count > 0 && Groups.Count > 0 ? "" : ": " + Wording.List(Found.Concat(Groups), NamesInHeadline);
}
