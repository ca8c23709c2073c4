using Fasim.Core.Inference;
using Fasim.Core.Steps;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Analysis;

/// <summary>The conclusion of a scan, or of an analysis that has one: the signals first, then what else was found.</summary>
internal sealed class SignalConclusion
{
    public const string Meaning =
        "A signal is an effect, with the few candidates that could carry it. If a predictor of this table does, "
        + "it is one of them with a probability of 95%. Its lead is the candidate that fits best.";

    public const string EffectMeaning =
        "A lead's effect is the change in the response, in percentile points (0 to 100), for one standard deviation. "
        + "It is given the other leads only, so it includes the effects of the lead's relatives. "
        + "It tends to be too large where a signal only just passes.";

    private const int SignalsInHeadline = 5, NamesShown = 5;

    // Leads on one chromosome within this many base pairs are called near each other.
    private const long Near = 2_000_000;

    private const double CloseCorrelation = 0.7;

    private readonly AnalysisOutcome _outcome;
    private readonly PlacedScan _scan;
    private readonly HiddenEffects _hidden;
    private readonly string _predictors;
    private readonly AnalysisConclusion? _tests;

    // The predictors that pass on their own by Bonferroni's rule, the strongest first.
    private readonly string[] _associated;

    private SignalConclusion(AnalysisOutcome outcome, AnalysisSteps steps, TableLabels table)
    {
        _outcome = outcome;
        _scan = outcome.Scan!;
        _hidden = new(outcome, steps);
        _predictors = table.HoldsGenotypes ? "variants" : "predictors";
        _tests = outcome.Test is null ? null : AnalysisConclusion.Of(outcome);
        var passing = _scan.Distinct.Where(row => row.PMarginal * _scan.Distinct.Length <= Alpha);
        _associated = [.. passing.OrderBy(row => row.PMarginal).Select(row => row.Name)];
    }

    private double Alpha => _outcome.Options.Alpha;

    private string Target => _outcome.Subject;

    private IReadOnlyList<Signal> Signals => _scan.Signals;

    /// <summary>Chance alone often gives a small share, so a background counts only if it passes its test.</summary>
    private bool HasBackground => _scan.Background.PValue <= Alpha;

    public static Conclusion Of(AnalysisOutcome outcome, AnalysisSteps steps, TableLabels table)
    {
        var conclusion = new SignalConclusion(outcome, steps, table);
        var sentences = conclusion.Signals.Count > 0 ? conclusion.WithSignals() : conclusion.WithoutSignals();

        // A U shape is the headline where nothing else was found.
        OptionText? uShapes = ShapeOutput.OfSymmetry(outcome);
        var isOnlyFinding = uShapes is not null && conclusion is { Signals.Count: 0, _tests.HasFindings: false };
        sentences = isOnlyFinding
            ? [uShapes, $"As for rising or falling effects: {sentences[0]}", .. sentences[1..]]
            : [.. sentences, uShapes];
        sentences = [.. sentences, .. ShapeOutput.Notes(outcome), conclusion._tests?.Scope, .. conclusion._hidden.InFactors()];
        OptionText[] all = [.. sentences.OfType<OptionText>()];
        return new(all[0].ToString(), all[1..]);
    }

    /// <summary>What a background means.</summary>
    public static string Pattern(string target) =>
        $"many predictors share a broad pattern with {target}, which may be hidden structure or many small effects";

    private OptionText?[] WithSignals() =>
    [
        $"{Wording.Count(Signals.Count, "signal")} for {Target}: {NameSignals()}.",
        CorrelatedLeads(),
        OnlySingleTests(),
        _tests?.Groups is [_, ..] groups
            ? $"{Wording.Count(groups.Count, "named group")} {Has(groups.Count)} a member that matters: {Listed(groups)}."
            : null,
        _associated.Length > 2 * _scan.Candidates.Count
            ? $"{_associated.Length:N0} predictors are associated with {Target} on their own (p_marginal). "
                + "That counts each signal's relatives, and is no count of separate effects."
            : null,
        _tests?.Agreement,
    ];

    private OptionText?[] WithoutSignals()
    {
        var pattern = Pattern(Target);
        var result = _outcome.Result;
        var lookFurther = HasBackground || _associated.Length > 0;
        OptionText?[] further = lookFurther ? [MostAssociated(), _hidden.InBlock(_associated)] : [];
        return _tests switch
        {
            { HasFindings: true } =>
            [
                (_tests with { Found = [.. _tests.Found.Select(WithCopies)] }).Headline,
                _tests.Found.Count > 0 ? Leak(_tests.Found.Count) : null,
                _tests.Support,
                HasBackground ? $"There is no signal, but {pattern}." : "There is no signal.",
                .. further,
            ],
            _ when HasBackground => [$"No signal, but {pattern}.", .. further, _tests?.Verdict],
            null => [$"No signal for {Target}{AnalysisConclusion.BeyondOf(result.Factors, result.Covariates)}.", .. further],
            _ => [_tests.Headline, "There is no signal.", .. further],
        };
    }

    private static string Listed(IEnumerable<string> names) => Wording.List(names, NamesShown);

    private static string Has(int count) => count == 1 ? "has" : "have";

    private string NameSignals()
    {
        var named = Signals.Count > SignalsInHeadline ? SignalsInHeadline - 1 : Signals.Count;
        var phrases = Signals.Take(named).Select(Phrase).ToList();
        if (Signals.Count > phrases.Count)
        {
            phrases.Add($"{Signals.Count - phrases.Count:N0} more");
        }

        var arePlain = phrases.All(phrase => !phrase.Contains(' ', StringComparison.Ordinal));
        return phrases.Count == 1 ? phrases[0] : $"{string.Join(", ", phrases[..^1])}{(arePlain ? "" : ",")} and {phrases[^1]}";
    }

    private string Phrase(Signal signal, int at)
    {
        var locus = Place(at);
        var isNear = locus is not null && at > 0 && Place(at - 1) is { } last
            && last.Chromosome == locus.Chromosome && Math.Abs(last.Position - locus.Position) <= Near;
        var where = isNear ? " near it" : locus is null ? "" : $" (chromosome {locus.Chromosome})";
        return (signal.Candidates, locus) switch
        {
            ([var only], _) => only.Name + where,
            ([var first, var second], null) => $"{first.Name} or {second.Name}",
            (var many, null) => $"one of {many.Count:N0} {_predictors} led by {signal.Lead}",
            (var many, _) => $"one of {many.Count:N0} {_predictors}{(isNear ? "" : $" around {signal.Lead}")}{where}",
        };
    }

    private Locus? Place(int signal) => _scan.Loci.GetValueOrDefault(Signals[signal].Lead);

    private string? CorrelatedLeads()
    {
        var close = Signals.Where(signal => signal.LeadCorrelation >= CloseCorrelation).ToList();
        return close.Count == 0 ? null
            : $"The signals of {Listed(close.Select(signal => signal.Lead))} are closely correlated "
                + $"(up to {close.Max(signal => signal.LeadCorrelation):F2}). Each adds to the others, "
                + "but they may all measure one cause that is not in the table.";
    }

    private string? OnlySingleTests()
    {
        string[] found = [.. (_tests?.Found ?? []).Except(_scan.Candidates)];
        var are = found.Length == 1 ? "is" : "are";
        return found.Length == 0 ? null
            : $"{Wording.Count(found.Length, "further predictor")} {are} in no signal, but significant given all others: "
                + $"{Listed(found.Select(WithCopies))}. {Leak(found.Length)}".TrimEnd();
    }

    private string? Leak(int found) => _outcome.Warnings.Any(notice => notice.Code == FactorLeak.Code)
        ? $"Treat {(found == 1 ? "it" : "them")} as tentative: here a predictor can stand out by measuring a factor well."
        : null;

    private string WithCopies(string name) =>
        _scan.Rows.Where(row => row.CopyOf == name).Select(row => row.Name).ToList() is [_, ..] copies
            ? $"{name} (or its {(copies.Count == 1 ? "copy" : "copies")} {Listed(copies)})"
            : name;

    private string MostAssociated()
    {
        var strongest = Listed(_scan.Distinct.OrderBy(row => row.PMarginal).Take(NamesShown).Select(row => row.Name));
        return _associated.Length == 0
            ? $"The most associated are {strongest}, but none passes on its own."
            : $"The most associated are {strongest}. On their own (p_marginal), {_associated.Length:N0} in all would pass, "
                + "which does not show an effect of any one.";
    }
}
