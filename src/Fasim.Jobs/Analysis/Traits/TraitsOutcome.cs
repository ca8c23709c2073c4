using Fasim.Core.Inference;
using Fasim.Core.Traits;

namespace Fasim.Jobs.Analysis;

/// <summary>One trait's row in the table of traits.</summary>
/// <param name="Trait">Its results, without those of each predictor, and without the warnings that all traits have.</param>
/// <param name="TestPAcrossTraits">Holm's adjustment, over the traits, of its adequacy test; NaN for a scan.</param>
/// <param name="Findings">What passes within it, the strongest first.</param>
/// <param name="Holding">How many of those pass across all traits too.</param>
internal sealed record TraitRow(AnalysisOutcome Trait, double TestPAcrossTraits, Finding[] Findings, int Holding)
{
    /// <summary>Its signals, the strongest first.</summary>
    public TraitSignal[] Signals { get; init; } = [];

    /// <summary>How many of those hold across all traits too.</summary>
    public int HoldingSignals { get; init; }

    public string? Strongest =>
        Signals.Length > 0 ? Signals[0].Signal.Lead : Findings.Length > 0 ? TraitsOutcome.Describe(Findings[0]) : null;

    /// <summary>The codes of its own warnings that cast doubt on its whole conclusion.</summary>
    public string Doubts =>
        string.Join(", ", Trait.Warnings.Where(AnalysisConclusion.Undermines).Select(notice => notice.Code));
}

/// <summary>Everything that the files of several traits show.</summary>
/// <param name="Kind">What was computed of each.</param>
/// <param name="Traits">The whole results. They are read afresh on each pass, so that they are never all in memory.</param>
/// <param name="Rows">A row for each of them.</param>
/// <param name="Signals">The signals of all traits, the strongest first.</param>
/// <param name="Findings">All else that passes within its trait, the strongest first.</param>
/// <param name="Failures">The traits that could not be analysed.</param>
/// <param name="Warnings">What concerns all traits.</param>
/// <param name="Mapped">For each predictor with a known place, its least p-value over the traits.</param>
internal sealed record TraitsOutcome(
    AnalysisKind Kind,
    IEnumerable<AnalysisOutcome> Traits,
    TraitRow[] Rows,
    TraitSignal[] Signals,
    Finding[] Findings,
    TraitFailure[] Failures,
    Notice[] Warnings,
    MappedTest[] Mapped)
{
    private const int NamesInHeadline = 5;

    public AnalysisOptions Options => Rows[0].Trait.Options;

    public bool HasSignals => Rows[0].Trait.Scan is not null;

    public bool HasTests => Kind == AnalysisKind.Analyze;

    /// <summary>The traits with signals, then those with other findings, or else what the overall tests say.</summary>
    public string Conclusion
    {
        get
        {
            var traits = Wording.Count(Rows.Length, "trait");
            var signalled = Names(row => row.HoldingSignals > 0);
            var found = Names(row => row.HoldingSignals == 0 && row.Findings.Any(IsHeadline));
            var rejecting = Names(row => row.TestPAcrossTraits <= Options.Alpha);
            var further = found.Length == 0 ? "" : $" Only the single tests have such findings for {Listed(found)}.";
            return signalled.Length > 0 ? Holding(signalled, "signals") + further
                : found.Length > 0 ? Holding(found, "findings")
                : rejecting.Length > 0 ? $"Some predictors matter for {Listed(rejecting)}, "
                    + $"but after allowing for all {traits} the data does not say which."
                : $"After allowing for all {traits}, there is no "
                    + (HasTests ? "evidence that any predictor matters beyond the factors." : "signal.");

            string[] Names(Func<TraitRow, bool> applies) => [.. Rows.Where(applies).Select(row => row.Trait.Target)];

            bool IsHeadline(Finding finding) => finding.Kind != FindingKind.Cluster && finding.PAcrossTraits <= Options.Alpha;

            string Holding(string[] names, string what) =>
                $"{names.Length:N0} of {traits} {(names.Length == 1 ? "has" : "have")} "
                + $"{what} that hold after allowing for all traits: {Listed(names)}.";
        }
    }

    /// <summary>What the headline leaves out: the traits that have no signal, but a background.</summary>
    public string[] Notes =>
        Rows.Where(row => row.Signals.Length == 0 && row.Trait.Scan?.Background.PValue * Rows.Length <= Options.Alpha).ToList()
            is [_, ..] broad
            ? [$"No signal, but {SignalConclusion.Pattern(Listed(broad.Select(row => row.Trait.Target)))}."]
            : [];

    public static string Describe(Finding finding) => finding.Kind switch
    {
        FindingKind.Cluster => $"{finding.Name} (cluster of {finding.Size:N0})",
        FindingKind.Group => $"{finding.Name} (group)",
        _ => finding.Name,
    };

    public static TraitsOutcome Of(
        AnalysisKind kind,
        IEnumerable<AnalysisOutcome> traits,
        TraitFailure[] failures,
        TraitSurvey survey,
        AnalysisOptions options)
    {
        var across = new AcrossTraits(options.Alpha);
        var briefs = new List<AnalysisOutcome>();
        var least = new Dictionary<string, MappedTest>();
        foreach (var trait in traits)
        {
            across.Add(trait.Target, trait.Scan?.Signals ?? [], trait.Analysis);
            briefs.Add(trait.Brief());
            foreach (var test in MappedTest.Of(trait))
            {
                least[test.Name] = least.TryGetValue(test.Name, out var known) && known.PValue <= test.PValue ? known : test;
            }
        }

        var (signals, findings) = (across.Signals(), across.Findings());
        var common = briefs[0].Warnings.Where(notice => briefs.All(trait => Has(trait.Warnings, notice))).ToArray();
        var testHolm = Significance.Holm([.. briefs.Select(trait => trait.Test?.PValue ?? double.NaN)]);
        var (signalsOf, findingsOf) = (signals.ToLookup(found => found.Trait), findings.ToLookup(finding => finding.Trait));
        var rows = briefs.Select((trait, at) => new TraitRow(
            trait with { Warnings = [.. trait.Warnings.Where(notice => !Has(common, notice))] },
            testHolm[at],
            [.. findingsOf[trait.Target]],
            Holding: findingsOf[trait.Target].Count(finding => finding.PAcrossTraits <= options.Alpha))
        {
            Signals = [.. signalsOf[trait.Target]],
            HoldingSignals = signalsOf[trait.Target].Count(found => found.PAcrossTraits <= options.Alpha),
        });
        Notice[] warnings = [.. OfJob(kind, failures, survey, options), .. survey.Notices, .. common];
        return new(kind, traits, [.. rows], signals, findings, failures, warnings, [.. least.Values]);

        static bool Has(IEnumerable<Notice> notices, Notice wanted) => notices.Any(notice => notice.Message == wanted.Message);
    }

    private static string Listed(IEnumerable<string> names) => Wording.List(names, NamesInHeadline);

    private static IEnumerable<Notice> OfJob(
        AnalysisKind kind,
        TraitFailure[] failures,
        TraitSurvey survey,
        AnalysisOptions options)
    {
        if (failures.Length > 0)
        {
            var names = Wording.List(failures.Select(failure => failure.Trait), NamesInHeadline);
            OptionText message = $"{Wording.Count(failures.Length, "trait")} could not be analysed: {names}. "
                + $"traits.csv gives each cause. The first: {failures[0].Cause}";
            yield return new("failed-traits", message) { Columns = [.. failures.Select(failure => failure.Trait)] };
        }

        // The least p-value of B draws is 1/(B + 1).
        var leastDraws = Math.Ceiling((survey.Traits.Length / options.Alpha) - 1);
        if (kind == AnalysisKind.Analyze && options.Bootstrap < leastDraws)
        {
            yield return new(
                "few-draws",
                $"With {options.Bootstrap:N0} draws, no overall test can pass across {survey.Traits.Length:N0} traits. "
                + $"The findings are not affected. For those tests, pass {Opt.Bootstrap.Set((long)leastDraws)} or more.");
        }
    }
}
