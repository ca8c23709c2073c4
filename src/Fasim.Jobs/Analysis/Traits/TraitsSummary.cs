using System.Text.Json;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The conclusion, the strongest signals and findings, then the traits.</summary>
internal static class TraitsSummary
{
    private const int MostFindings = 15, MostTraits = 15;

    public static IEnumerable<OptionText> Lines(JsonElement result)
    {
        if (result.Items("traits").Length == 0)
        {
            return AnalysisSummary.Lines(result);
        }

        var traits = result.GetProperty("traits").EnumerateArray().ToList();
        var signals = SignalSummary.Lines(result);
        return
        [
            result.Text("conclusion"),
            .. result.Items("notes").Select(note => note.GetString()!),
            .. Caution(result, traits),
            .. signals.Length > 0 ? signals.Prepend("") : [],
            .. Findings(result),
            "",
            .. traits[0].TryGetProperty("test", out _) ? Tests(traits) : Scans(traits),
        ];
    }

    private static IEnumerable<string> Caution(JsonElement result, List<JsonElement> traits)
    {
        if (AnalysisSummary.Caution(result) is { } common)
        {
            yield return common;
        }

        var doubted = traits
            .Where(trait => AnalysisSummary.Caution(trait) is not null)
            .Select(trait => trait.Text("name"))
            .ToList();
        if (doubted.Count > 0)
        {
            yield return $"Before you rely on this, read the report's warnings about {Wording.List(doubted, MostTraits)}.";
        }
    }

    private static string[] Findings(JsonElement result)
    {
        var findings = result.Items("findings").ToList();
        if (findings.Count == 0)
        {
            return [];
        }

        var alpha = result.Number("alpha");
        var rows = findings.Take(MostFindings).Select(finding => (string[])
        [
            finding.Text("trait"),
            finding.Text("name"),
            finding.Text("kind") == "predictor" ? "" : $"{finding.Text("kind")} of {finding.Number("size"):N0}",
            finding.Text("kind") == "predictor" ? Wording.Number(EffectScale.Points * finding.Number("effect_per_sd")) : "",
            Wording.Number(finding.Number("p_within_trait")),
            Wording.Number(finding.Number("p_across_traits")),
            finding.Number("p_across_traits") <= alpha ? "*" : "",
        ]);
        string[] headings = ["trait", "finding", "", "effect", "p, this trait", "p, all traits", ""];
        return
        [
            "",
            $"Given all other predictors, these pass within their own trait ({Wording.Percent(alpha)}). "
                + "A star marks those that hold across all traits:",
            .. TextTable.Lines([headings, .. rows], textColumns: 3),
            .. AnalysisSummary.AndMore(findings.Count - MostFindings, "findings.csv"),
            EffectScale.Explanation,
        ];
    }

    private static string[] Tests(List<JsonElement> traits) => Table(
        "The overall test of whether any predictor matters:",
        traits.OrderBy(trait => trait.GetProperty("test").Number("p_value")),
        ["p, this trait", "p, all traits"],
        trait => [PValue(trait, "p_value"), PValue(trait, "p_across_traits")]);

    private static string PValue(JsonElement trait, string key) => Wording.Number(trait.GetProperty("test").Number(key));

    private static string[] Scans(List<JsonElement> traits) => Table(
        "The traits:",
        traits.OrderByDescending(trait => trait.Number("signals_within_trait")),
        ["background", "signals"],
        trait => [Wording.Percent(trait.GetProperty("background").Number("share")), $"{trait.Number("signals_within_trait")}"]);

    private static string[] Table(string title, IEnumerable<JsonElement> ranked, string[] more, Func<JsonElement, string[]> cells)
    {
        var traits = ranked.ToList();
        var rows = traits.Take(MostTraits).Select(trait => (string[])
        [
            trait.Text("name") + (trait.TryGetProperty("coding", out var coding) ? $" (1 = {coding.Text("one")})" : ""),
            $"{trait.Number("n"):N0}",
            $"{trait.Number("factors"):N0}",
            .. cells(trait),
        ]);
        return
        [
            title,
            .. TextTable.Lines([["trait", "rows", "factors", .. more], .. rows]),
            .. AnalysisSummary.AndMore(traits.Count - MostTraits, "traits.csv"),
        ];
    }
}
