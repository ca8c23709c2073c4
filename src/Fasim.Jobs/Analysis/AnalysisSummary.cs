using System.Text.Json;
using Fasim.Core.Rows;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The conclusion; the signals; what was found singly and in clusters; then the factors.</summary>
internal static class AnalysisSummary
{
    private const int MaxPredictors = 20, MaxClusters = 10, MaxFactors = 3;
    private const int MaxMembers = 8, MaxLoadings = 3;

    // How many predictors are listed when none stands out.
    private const int NearestShown = 5;

    private const string EffectPerUnit =
        "An effect is the change in the response's percentile (0 to 1) for one unit of the predictor.";

    public static IEnumerable<OptionText> Lines(JsonElement result)
    {
        var ranked = Ranked(result);
        var byPValue = result.Items("groups").OrderBy(group => AnalysisConclusion.MissingLast(group.Number("p_value")));
        JsonElement[] groups = [.. byPValue];
        var alpha = result.Number("alpha");
        var tests = result.TryGetProperty("test", out var test) ? Tests(result, test, ranked, groups) : null;

        // Only a result with signals has its conclusion stored.
        var conclusion = result.TryGetProperty("conclusion", out var stored)
            ? new(stored.GetString()!, [.. result.Items("notes").Select(note => note.GetString()!)])
            : tests!.Sentences;
        var signals = SignalSummary.Lines(result);
        OptionText?[] opening = [conclusion.Headline, .. conclusion.Notes, Coding(result), Survival(result), Caution(result)];
        var clusters = Clusters(result);
        var isExplained = signals.Length + clusters.Length > 0;
        var rejectsWithoutFindings = !isExplained && tests is { Reject: true, HasFindings: false, Factors: > 0, Tested: > 0 };
        OptionText[] advice = rejectsWithoutFindings ? [AnalysisConclusion.FactorsHeldFixed] : [];
        OptionText[][] paragraphs =
        [
            [.. opening.OfType<OptionText>()],
            [.. signals],
            tests is null ? [] : Predictors(ranked, tests, alpha, listsNearest: !isExplained),
            [.. clusters],
            tests is null ? [] : [.. Groups(groups, tests, alpha)],
            [Facts(result), .. Factors(result), .. advice],
        ];

        // An empty line separates the paragraphs.
        return paragraphs.Where(lines => lines.Length > 0).SelectMany(lines => lines.Prepend("")).Skip(1);
    }

    public static string? Caution(JsonElement result)
    {
        var codes = result.Items("warnings")
            .Select(warning => warning.Text("code"))
            .Where(code => AnalysisConclusion.Undermines(new Notice(code, Message: "")))
            .ToList();
        return codes.Count > 0 ? $"Before you rely on this, read the warning: {Wording.List(codes)}." : null;
    }

    public static string[] AndMore(int count, string where) => count > 0 ? [$"  … and {count:N0} more in {where}."] : [];

    private static JsonElement[] Ranked(JsonElement result)
    {
        var listsAll = Untested(result) == 0;
        return [.. result.Items("coefficients").Where(c => listsAll || c.Number("p_value") >= 0).OrderBy(EvidenceOrder)];
    }

    private static AnalysisConclusion Tests(JsonElement result, JsonElement test, JsonElement[] ranked, JsonElement[] groups)
    {
        var alpha = result.Number("alpha");
        var tested = result.Items("coefficients").Length;
        return new(
            Target: AnalysisOutcome.SubjectOf(result.Text("target"), result.Number("horizon") is > 0 and var h ? (int)h : null),
            Factors: (int)result.GetProperty("factors").Number("count"),
            Reject: test.GetProperty("reject").GetBoolean(),
            PValue: test.Number("p_value"),
            Draws: (int)test.Number("draws"))
        {
            Found = [.. ranked.Where(c => c.Number("p_holm") <= alpha).Select(c => c.Text("name"))],
            Groups = [.. groups.Where(group => group.Number("p_holm") <= alpha).Select(group => group.Text("name"))],
            Covariates = [.. result.Items("covariates").Select(name => name.GetString()!)],
            Tested = tested,
            TestedAll = tested == result.Number("p"),
            Untested = Untested(result),
        };
    }

    private static int Untested(JsonElement result) =>
        result.TryGetProperty("intervals", out var intervals) && intervals.Number("untested") is > 0 and var count
            ? (int)count
            : 0;

    private static (double, double) EvidenceOrder(JsonElement c) =>
        AnalysisConclusion.EvidenceOrder(c.Number("p_value"), c.Number("estimate"), c.Number("std_error"));

    private static OptionText[] Predictors(JsonElement[] ranked, AnalysisConclusion conclusion, double alpha, bool listsNearest)
    {
        if (ranked.Length == 0)
        {
            return [];
        }

        var found = conclusion.Found.Count;
        var shown = !conclusion.TestedAll ? ranked.Length : found > 0 ? found : NearestShown;
        var tests = ranked.Count(c => !double.IsNaN(c.Number("p_value"))) + conclusion.Untested;
        var rule = $"after allowing for {Wording.Count(tests, "test")} (Holm, {Wording.Percent(alpha)})";
        if (tests == 0)
        {
            var remedy = conclusion.Factors > 0
                ? OptionText.Of($" Taking out the factors can do that to a few predictors: try {Opt.Factors.Set(0)}.")
                : "";
            return [$"No single predictor can be tested, because the others reproduce each one.{remedy}"];
        }

        if (found == 0 && conclusion.TestedAll && !listsNearest)
        {
            return [$"No single predictor stands out given all others, {rule}."];
        }

        var hasSd = ranked[0].TryGetProperty("sd", out _);
        var introduction = found == 0
            ? $"No single predictor stands out given all others, {rule}. The nearest:"
            : $"A star marks a predictor that stands out given all others, {rule}:";
        string[] headings = ["predictor", "effect", Wording.Percent(1 - alpha) + " interval", "p", "Holm p", ""];
        var rows = ranked.Take(Math.Min(shown, MaxPredictors)).Select(Row);
        return
        [
            introduction,
            .. TextTable.Lines([headings, .. rows]),
            .. AndMore(shown - MaxPredictors, "coefficients.csv"),
            hasSd ? EffectScale.Explanation : EffectPerUnit,
        ];

        string[] Row(JsonElement c) =>
        [
            c.Text("name"),
            Points(c, "estimate"),
            Interval(c),
            Wording.Number(c.Number("p_value")),
            Wording.Number(c.Number("p_holm")),
            c.Number("p_holm") <= alpha ? "*" : "",
        ];

        string Points(JsonElement c, string key)
        {
            var scale = hasSd ? EffectScale.Points * c.Number("sd") : 1;
            return Wording.Number(c.Number(key) * scale);
        }

        string Interval(JsonElement c) =>
            double.IsNaN(c.Number("estimate")) ? "n/a"
            : double.IsNaN(c.Number("lower")) ? "no ends"
            : $"{Points(c, "lower")} to {Points(c, "upper")}";
    }

    private static string? Coding(JsonElement result) => result.TryGetProperty("coding", out var coding)
        ? $"A positive effect points to \"{coding.Text("one")}\", and a negative one to \"{coding.Text("zero")}\"."
        : null;

    private static string? Survival(JsonElement result) => result.TryGetProperty("survival", out var survival)
        ? AnalysisConclusion.OfSurvival(result.Text("target"), survival.Number("concordance"))
        : null;

    private static string[] Groups(JsonElement[] ranked, AnalysisConclusion conclusion, double alpha)
    {
        if (ranked.Length == 0)
        {
            return [];
        }

        var tests = ranked.Count(group => !double.IsNaN(group.Number("p_value")));
        var shown = Math.Clamp(conclusion.Groups.Count, NearestShown, MaxPredictors);
        var rows = ranked.Take(shown).Select(group => (string[])
        [
            group.Text("name"),
            group.Text("lead"),
            $"{group.Number("size"):N0}",
            Wording.Number(group.Number("p_value")),
            Wording.Number(group.Number("p_holm")),
            group.Number("p_holm") <= alpha ? "*" : "",
        ]);
        var rule = $"after allowing for {Wording.Count(tests, "group")} (Holm, {Wording.Percent(alpha)})";
        return
        [
            conclusion.Groups.Count > 0 ? $"A star marks a group in which a member matters, {rule}:" : $"No group passes {rule}:",
            .. TextTable.Lines([["group", "strongest member", "size", "p", "Holm p", ""], .. rows], textColumns: 2),
            .. AndMore(ranked.Length - shown, "groups.csv"),
        ];
    }

    /// <summary>The clusters that tell of no signal over again.</summary>
    private static string[] Clusters(JsonElement result)
    {
        var candidates = result.Items(SignalFiles.Signals).SelectMany(signal => signal.Items("candidates"));
        var named = candidates.Select(candidate => candidate.Text("name")).ToHashSet();
        var clusters = result.Items("clusters").Where(cluster => !Members(cluster).Any(named.Contains)).ToList();
        return clusters.Count == 0 ? [] :
        [
            "Clusters, whose members are too alike to tell apart. Hidden structure can make one, so treat them as tentative:",
            .. clusters.Take(MaxClusters).Select(cluster =>
                $"  at least one of these matters: {Wording.List(Members(cluster), MaxMembers)} "
                + $"(adjusted p = {Wording.Number(cluster.Number("p_adjusted"))})"),
            .. AndMore(clusters.Count - MaxClusters, "clusters.csv"),
        ];

        static IEnumerable<string> Members(JsonElement cluster) => cluster.Items("members").Select(member => member.GetString()!);
    }

    private static string Facts(JsonElement result)
    {
        var order = RowDependences.WordsOf(Enum.Parse<Dependence>(result.Text("dependence"), ignoreCase: true)).AfterCount;
        var (unit, units) = result.TryGetProperty("units", out var u) ? (u.Text("name"), (int)u.Number("count")) : (null, 0);
        var (name, events) =
            result.TryGetProperty("survival", out var s) ? (s.Text("event"), (int)s.Number("events")) : (null, 0);
        order += AnalysisConclusion.OfRows(unit, units, name, events);
        var covariates = result.Items("covariates").Select(name => name.GetString()!).ToList();
        var share = result.TryGetProperty("background", out var background) ? background.Number("share") : 0;
        string?[] facts =
        [
            Wording.Count((int)result.Number("n"), "row") + order,
            Wording.Count((int)result.Number("p"), "predictor"),
            covariates.Count > 0 ? $"adjusted for {Wording.List(covariates, MaxMembers)}" : null,
            result.GetProperty("factors").Number("count") == 0 ? "no common factor" : null,
            share > 0 ? $"a background of {Wording.Percent(share)}" : null,
        ];
        var statistic = result.TryGetProperty("test", out var test)
            ? $"; test statistic {Wording.Number(test.Number("statistic"))}, "
                + $"critical value {Wording.Number(test.Number("critical_value"))}"
            : "";
        return $"{string.Join(", ", facts.OfType<string>())}{statistic}.";
    }

    private static string[] Factors(JsonElement result)
    {
        var factors = result.GetProperty("factors").Items("components");
        return [.. factors.Take(MaxFactors).Select(Describe), .. AndMore(factors.Length - MaxFactors, "the report")];

        string Describe(JsonElement factor, int k) => AnalysisConclusion.DescribeFactor(
            result.Text("target"),
            k + 1,
            factor.Number("variance_share"),
            factor.Number("response_correlation"),
            factor.Items("largest_loadings").Take(MaxLoadings).Select(one => (one.Text("name"), one.Number("loading"))));
    }
}
