using System.Text.Json;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The signals of result.json, as lines for the terminal.</summary>
internal static class SignalSummary
{
    private const int MostSignals = 15, MostCandidates = 5;

    /// <summary>A table of one trait's signals or of several traits', and then the candidates that are not alone.</summary>
    public static string[] Lines(JsonElement result)
    {
        var all = result.Items(SignalFiles.Signals);
        if (all.Length == 0)
        {
            return [];
        }

        var alpha = result.Number("alpha");
        var shown = all.Take(MostSignals).ToList();
        var hasTraits = all[0].TryGetProperty("trait", out _);
        var texts = new List<(string Heading, Func<JsonElement, string> Cell)> { ("lead", signal => signal.Text("lead")) };
        var numbers = new List<(string Heading, Func<JsonElement, string> Cell)>
        {
            ("candidates", signal => $"{signal.Items("candidates").Length:N0}"),
            ("effect", signal => Points(signal, "estimate")),
            ($"{Wording.Percent(1 - alpha)} interval", signal => $"{Points(signal, "lower")} to {Points(signal, "upper")}"),
            (hasTraits ? "p, this trait" : "adjusted p", signal => Wording.Number(signal.Number("p_adjusted"))),
        };
        if (shown.Any(signal => Place(signal).Length > 0))
        {
            texts.Add(("position", Place));
        }

        if (hasTraits)
        {
            texts.Insert(0, ("trait", signal => signal.Text("trait")));
            numbers.Add(("p, all traits", signal => Wording.Number(signal.Number("p_across_traits"))));
            numbers.Add(("", signal => signal.Number("p_across_traits") <= alpha ? "*" : ""));
        }

        var columns = texts.Concat(numbers).ToList();
        var rows = shown.Select(signal => columns.Select(column => column.Cell(signal)).ToArray());
        return
        [
            "Signals, each with the candidates that could carry it"
                + (hasTraits ? ". A star marks those that hold across all traits:" : ":"),
            .. TextTable.Lines([[.. columns.Select(column => column.Heading)], .. rows], texts.Count),
            .. AnalysisSummary.AndMore(all.Length - MostSignals, "signals.csv"),
            .. shown.Where(signal => !hasTraits && signal.Items("candidates").Length > 1).Select(Candidates),
            SignalConclusion.EffectMeaning,
        ];
    }

    private static string Points(JsonElement signal, string key) =>
        Wording.Number(EffectScale.Points * signal.Number("sd") * signal.Number(key));

    private static string Place(JsonElement signal) =>
        signal.TryGetProperty("chromosome", out _) ? $"{signal.Text("chromosome")}:{signal.Number("position"):F0}" : "";

    private static string Candidates(JsonElement signal)
    {
        var named = signal.Items("candidates").Select(one => $"{one.Text("name")} ({one.Number("probability"):0%})");
        return $"Candidates for {signal.Text("lead")}'s signal: {Wording.List(named, MostCandidates)}.";
    }
}
