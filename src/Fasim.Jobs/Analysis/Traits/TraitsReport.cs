using Fasim.Core.Steps;
using Fasim.Jobs.Results;
using OxyPlot;
using OxyPlot.Annotations;

namespace Fasim.Jobs.Analysis;

/// <summary>report.html of several traits: a row for each trait, then the signals and the other findings.</summary>
internal static class TraitsReport
{
    private const int MostDrawn = 15;

    private static readonly string[] TraitHeadings =
    [
        "trait", "1 means", "rows", "factors", "background", "signals", "signals, all traits",
        "overall p", "overall p, all traits", "findings", "findings, all traits", "strongest", "read the warning",
    ];

    private static readonly string[] FindingHeadings = ["trait", "finding", "effect", "p, this trait", "p, all traits"];

    public static void Write(Stream stream, TraitsOutcome outcome)
    {
        var level = Wording.Percent(outcome.Options.Alpha);
        var title = $"{outcome.Kind.ResultName} of several traits";
        using var page = new ReportPage(stream, title, outcome.Conclusion, Facts(outcome));
        var cautions = outcome.Warnings.Where(notice => AnalysisConclusion.Undermines(notice) || notice.Code == "failed-traits");
        foreach (var notice in cautions)
        {
            page.Caution(notice.Text);
        }

        Array.ForEach(outcome.Notes, note => page.Paragraph(note));
        page.Heading("Traits");
        page.Paragraph((outcome.HasTests ? "The overall test asks whether any predictor matters beyond the factors. " : "")
            + $"What is listed passes at {level} after allowing for all tests on its own trait. "
            + "The columns marked \"all traits\" allow for the other traits too, and are the ones to report.");
        page.Table("Traits", TraitHeadings, outcome.Rows.Select(TraitCells));
        WriteSignals(page, outcome);
        page.Figures(Figures(outcome));
        if (outcome.Findings.Length > 0)
        {
            page.Heading("Findings");
            page.Paragraph($"{EffectScale.Explanation} In a cluster or a group at least one predictor matters; "
                + "clusters.csv lists the members of each cluster.");
            page.Table("Findings", FindingHeadings, outcome.Findings.Select(FindingCells));
        }

        if (outcome.Failures.Length > 0)
        {
            page.Heading("Traits that could not be analysed");
            var causes = outcome.Failures.Select(failure => new object[] { failure.Trait, failure.Cause.ToString() });
            page.Table("Failures", ["trait", "cause"], causes);
        }

        page.Notices([.. outcome.Warnings, .. outcome.Rows.SelectMany(OwnWarnings)]);
        MethodsParagraph.Write(page, outcome.Kind, [.. outcome.Rows.Select(WithAllWarnings)]);

        AnalysisOutcome WithAllWarnings(TraitRow row) =>
            row.Trait with { Warnings = [.. outcome.Warnings, .. row.Trait.Warnings] };
    }

    private static void WriteSignals(ReportPage page, TraitsOutcome outcome)
    {
        if (outcome.Signals.Length > 0)
        {
            var scans = outcome.Rows.ToDictionary(row => row.Trait.Target, row => row.Trait.Scan!);
            var rows = outcome.Signals.Select(found =>
                (object?[])[found.Trait, found.PAcrossTraits, .. SignalReport.Cells(found.Signal, scans[found.Trait])]);
            page.Heading("Signals");
            page.Paragraph($"{SignalConclusion.Meaning} {SignalConclusion.EffectMeaning}");
            page.Table("Signals", ["trait", "p, all traits", .. SignalReport.Headings], rows);
        }
    }

    private static string Facts(TraitsOutcome outcome)
    {
        var results = outcome.Rows.Select(row => row.Trait).ToList();
        var covariates = results.SelectMany(trait => trait.Result.Covariates).Distinct().ToList();
        string?[] facts =
        [
            Wording.Count(results.Count, "trait"),
            MethodsParagraph.Range(results, result => result.N, "row"),
            MethodsParagraph.Range(results, result => result.P, "predictor"),
            results[0].Result.Design.Unit is { } unit ? $"units by {unit}" : null,
            covariates.Count > 0 ? $"adjusted for {Wording.List(covariates)}" : null,
            Procedures.RulesOf(outcome.Options).Label,
        ];
        return string.Join(" · ", facts.OfType<string>());
    }

    private static object?[] TraitCells(TraitRow row) =>
    [
        row.Trait.Target,
        row.Trait.Coding?.One,
        row.Trait.Result.N,
        row.Trait.Result.Factors,
        row.Trait.Scan?.Background.Share,
        row.Trait.Scan is null ? null : row.Signals.Length,
        row.Trait.Scan is null ? null : row.HoldingSignals,
        row.Trait.Test?.PValue,
        row.TestPAcrossTraits,
        row.Trait.Test is null ? null : row.Findings.Length,
        row.Trait.Test is null ? null : row.Holding,
        row.Strongest,
        row.Doubts.Length == 0 ? null : row.Doubts,
    ];

    private static object?[] FindingCells(Finding finding) =>
    [
        finding.Trait,
        TraitsOutcome.Describe(finding),
        EffectScale.Points * finding.EffectPerSd,
        finding.PWithinTrait,
        finding.PAcrossTraits,
    ];

    private static IEnumerable<Notice> OwnWarnings(TraitRow row) =>
        row.Trait.Warnings.Select(notice => notice with { Text = $"{row.Trait.Target}: {notice.Text}" });

    private static IEnumerable<Figure> Figures(TraitsOutcome outcome)
    {
        if (outcome.Mapped.Length > 0)
        {
            yield return Manhattan(outcome);
        }

        if (outcome.Signals.Length + outcome.Findings.Length > 0)
        {
            yield return Strongest(outcome);
        }
    }

    private static Figure Manhattan(TraitsOutcome outcome)
    {
        var alpha = outcome.Options.Alpha;
        var found = outcome.Findings.Where(finding => finding.PAcrossTraits <= alpha).Select(finding => finding.Name);
        var marks = outcome.HasSignals
            ? Marks.Of([.. outcome.Signals.Where(one => one.PAcrossTraits <= alpha).Select(one => one.Signal)])
            : new([.. found.Distinct()], "stands out", Candidates: []);
        var caption = $"Each predictor's least {(outcome.HasSignals ? "p_mixed" : "p-value")} over the traits. "
            + "The marked ones hold across all traits.";
        return ManhattanPlot.Of(outcome.Mapped, marks, alpha / outcome.Rows.Sum(row => (double)row.Trait.Result.P), caption);
    }

    private static Figure Strongest(TraitsOutcome outcome)
    {
        var all = outcome.Signals
            .Select(found => (found.Trait, Within: found.Signal.PAdjusted, Across: found.PAcrossTraits))
            .Concat(outcome.Findings.Select(found => (found.Trait, Within: found.PWithinTrait, Across: found.PAcrossTraits)));
        var shown = all.OrderBy(found => found.Across).DistinctBy(found => found.Trait).Take(MostDrawn).Reverse().ToList();
        var plot = Plots.New("−log₁₀ of the adjusted p", "trait");
        Plots.Label(plot.YAxis(), [.. shown.Select(finding => finding.Trait)]);
        plot.XAxis().Minimum = 0;
        var alpha = outcome.Options.Alpha;
        plot.ReferenceLine(LineAnnotationType.Vertical, PValueAxis.Height(alpha), $"level {Wording.Percent(alpha)}");
        plot.Dots(Points(shown.Select(found => found.Within)), Plots.Sky, "this trait alone", size: 5, MarkerType.Diamond);
        plot.Dots(Points(shown.Select(found => found.Across)), Plots.Vermilion, "all traits", size: 4);
        var caption = $"The strongest signal or finding of each trait that has one. To the right of the line it passes at "
            + $"{Wording.Percent(outcome.Options.Alpha)}. A p-value below {PValueAxis.LeastDrawn:0e0} is drawn there.";
        return new("Which traits have findings?", caption, plot);

        static IEnumerable<DataPoint> Points(IEnumerable<double> pValues) =>
            pValues.Select((pValue, row) => new DataPoint(PValueAxis.Height(pValue), row));
    }
}
