using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The parts of a report that show signals and associations.</summary>
internal static class SignalReport
{
    private const int MostAssociations = 1000;

    public static string[] Headings { get; } =
        ["lead", "position", "effect", "lower", "upper", "adjusted p", "size", "candidates"];

    public static object?[] Cells(Signal signal, PlacedScan scan) =>
    [
        signal.Lead,
        scan.Loci.GetValueOrDefault(signal.Lead) is { } locus ? $"{locus.Chromosome}:{locus.Position}" : null,
        EffectScale.Points * signal.EffectPerSd,
        EffectScale.Points * signal.Sd * signal.Lower,
        EffectScale.Points * signal.Sd * signal.Upper,
        signal.PAdjusted,
        signal.Candidates.Count,
        string.Join(", ", signal.Candidates.Select(candidate => $"{candidate.Name} ({candidate.Probability:0%})")),
    ];

    public static void WriteSignals(ReportPage page, AnalysisOutcome outcome, PlacedScan scan)
    {
        page.Heading(scan.Signals.Count > 0 ? "Signals" : "The scan");
        if (scan.Signals.Count > 0)
        {
            page.Paragraph($"{SignalConclusion.Meaning} {SignalConclusion.EffectMeaning} "
                + $"Its interval is at {Wording.Percent(1 - outcome.Options.Alpha)}.");
            var rows = scan.Signals.Select((signal, at) => (object?[])[at + 1, .. Cells(signal, scan)]);
            page.Table("Signals", ["signal", .. Headings], rows);
        }

        page.Figures(SignalFigures.Of(outcome, scan));
    }

    public static void WriteAssociations(ReportPage page, PlacedScan scan)
    {
        var part = scan.Rows.Length > MostAssociations
            ? $" These are the first {MostAssociations:N0}; associations.csv has all."
            : "";
        page.Heading("Associations");
        page.Paragraph("Each predictor on its own, beyond the covariates and the factors. p_mixed allows for the background too, "
            + "and so for relatedness and hidden structure; p_marginal does not. Neither is adjusted for the number of tests. "
            + $"The effect is in percentile points for one standard deviation.{part}");
        var rows = scan.Rows.OrderBy(row => row.PMixed).Take(MostAssociations).Select(row => (object?[])
        [
            row.Name,
            row.Locus is { } locus ? $"{locus.Chromosome}:{locus.Position}" : null,
            EffectScale.Points * row.EffectPerSd,
            row.PMixed,
            row.PMarginal,
            row.CopyOf,
        ]);
        page.Table("Associations", ["predictor", "position", "effect", "p_mixed", "p_marginal", "copy of"], rows);
    }
}
