using Fasim.Core.Rows;
using Fasim.Core.Steps;
using Fasim.Jobs.Results;
using Column = (string Heading, System.Func<Fasim.Core.Coefficient, object> Value);

namespace Fasim.Jobs.Analysis;

/// <summary>report.html of one response: what was found, the evidence, the factors, every predictor, and the methods.</summary>
internal static class AnalysisReport
{
    private const int LoadingsNamed = 3;

    private static readonly Column[] FindingColumns =
    [
        ("predictor", c => c.Name),
        ("effect", c => EffectScale.InPoints(c, c.Estimate)),
        ("lower", c => EffectScale.InPoints(c, c.Lower)),
        ("upper", c => EffectScale.InPoints(c, c.Upper)),
        ("p", c => c.PValue),
        ("Holm p", c => c.PHolm),
    ];

    private static readonly Column[] AllColumns =
    [
        .. FindingColumns,
        ("BH q", c => c.QBh),
        ("joint lower", c => EffectScale.InPoints(c, c.SimultaneousLower)),
        ("joint upper", c => EffectScale.InPoints(c, c.SimultaneousUpper)),
        ("SD", c => c.Sd),
        ("δ", c => c.Delta),
    ];

    public static void Write(Stream stream, AnalysisKind kind, AnalysisOutcome outcome)
    {
        var conclusion = outcome.Detail.Conclusion;
        var title = $"{kind.ResultName} of {outcome.Subject}";
        using var page = new ReportPage(stream, title, conclusion.Headline, Facts(outcome));
        foreach (var notice in outcome.Warnings.Where(AnalysisConclusion.Undermines))
        {
            page.Caution(notice.Text);
        }

        Array.ForEach(conclusion.Notes, page.Paragraph);
        if (outcome.Result.Design.Event is not null)
        {
            page.Paragraph(AnalysisConclusion.OfSurvival(outcome.Target, outcome.Analysis?.Concordance ?? double.NaN));
        }

        if (outcome.Scan is not null)
        {
            SignalReport.WriteSignals(page, outcome, outcome.Scan);
        }

        var analysis = outcome.Analysis;
        var ranked = analysis is null ? [] : Ranked(analysis);
        if (analysis is not null)
        {
            WriteTests(page, outcome, analysis, ranked);
        }
        else if (outcome.Test is not null)
        {
            page.Figures([AnalysisFigures.Bootstrap(outcome)]);
        }

        WriteFactors(page, outcome);
        if (outcome.Scan is not null)
        {
            SignalReport.WriteAssociations(page, outcome.Scan);
        }

        if (analysis is not null)
        {
            page.Heading(analysis.Untested == 0 ? "All predictors" : "The leading predictors");
            page.Paragraph($"{EffectScale.Explanation} Intervals are at {Wording.Percent(1 - outcome.Options.Alpha)}; "
                + "the joint ones hold for all predictors at once. coefficients.csv has the effects per original unit.");
            WriteTable(page, "Predictors", AllColumns, ranked);
        }

        page.Notices(outcome.Warnings);
        MethodsParagraph.Write(page, kind, [outcome]);
    }

    private static Coefficient[] Ranked(AnalysisResult analysis) =>
    [
        .. analysis.Coefficients
            .Where(c => analysis.Untested == 0 || !double.IsNaN(c.PValue))
            .OrderBy(c => AnalysisConclusion.EvidenceOrder(c.PValue, c.Estimate, c.StdError)),
    ];

    private static void WriteTests(ReportPage page, AnalysisOutcome outcome, AnalysisResult analysis, Coefficient[] ranked)
    {
        var alpha = outcome.Options.Alpha;
        Coefficient[] found = [.. ranked.Where(c => c.PHolm <= alpha)];
        WriteFindings(page, found, analysis.Clusters, alpha);
        page.Figures(
        [
            .. outcome.Scan is null ? Manhattan(outcome, found) : [],
            AnalysisFigures.Intervals(ranked, alpha),
            AnalysisFigures.PValueQuantiles(ranked, analysis.Untested, alpha),
            AnalysisFigures.Bootstrap(outcome),
            outcome.Detail.HeldOutRisks is null ? AnalysisFigures.Link(outcome) : SurvivalFigure.Of(outcome),
            .. ShapeOutput.Figures(outcome),
        ]);
        WriteGroups(page, [.. analysis.Groups.OrderBy(group => AnalysisConclusion.MissingLast(group.PValue))], alpha);
    }

    private static string Facts(AnalysisOutcome outcome)
    {
        var result = outcome.Result;
        var (options, design) = (outcome.Options, result.Design);
        var intervals = outcome.Analysis?.Debias is { } method ? $", {ResultJson.Spell(method)} intervals" : "";
        string?[] facts =
        [
            Wording.Count(result.N, "row") + AnalysisConclusion.OfRows(design.Unit, design.Units, design.Event, design.Events),
            Wording.Count(result.P, "predictor"),
            Wording.Count(result.Factors, "factor"),
            outcome.Scan?.Background.Share is > 0 and var share ? $"a background of {Wording.Percent(share)}" : null,
            outcome.Coding is var (zero, one) ? $"1 is \"{one}\" and 0 is \"{zero}\"" : null,
            result.Covariates.Count > 0 ? $"adjusted for {Wording.List(result.Covariates)}" : null,
            design.Unit is null ? RowDependences.WordsOf(options.Dependence).Rows : null,
            Procedures.RulesOf(options).Label + intervals,
        ];
        return string.Join(" · ", facts.OfType<string>());
    }

    private static void WriteFindings(
        ReportPage page,
        Coefficient[] found,
        IReadOnlyList<PredictorCluster> clusters,
        double alpha)
    {
        var rule = $"Holm's rule at {Wording.Percent(alpha)}, which allows for all the predictors tested";
        page.Heading("Significant given all others");
        if (found.Length > 0)
        {
            page.Paragraph($"These pass {rule}. {EffectScale.Explanation}");
            WriteTable(page, "Findings", FindingColumns, found);
        }
        else
        {
            page.Paragraph($"No predictor passes {rule}. One with close relatives seldom can, because they stand in for it.");
        }

        if (clusters.Count > 0)
        {
            page.Folded(Wording.Count(clusters.Count, "cluster"), () =>
            {
                page.Paragraph(AnalysisConclusion.ClusterMeaning);
                page.Table("Clusters", ["at least one of these matters", "size", "adjusted p"], clusters.Select(ClusterRow));
            });
        }
    }

    private static void WriteGroups(ReportPage page, GroupTest[] groups, double alpha)
    {
        if (groups.Length > 0)
        {
            page.Heading("Named groups");
            page.Paragraph($"{AnalysisConclusion.GroupMeaning} "
                + $"Holm's p allows for all groups, and passes at {Wording.Percent(alpha)}. "
                + "The strongest member need not be the one that matters.");
            var rows = groups.Select(group => new object?[] { group.Name, group.Size, group.Lead, group.PValue, group.PHolm });
            page.Table("Groups", ["group", "size", "strongest member", "p", "Holm p"], rows);
        }
    }

    /// <summary>The paper's procedure has no associations, so its own p-values are drawn.</summary>
    private static Figure[] Manhattan(AnalysisOutcome outcome, Coefficient[] found)
    {
        const string Caption = "Each predictor is tested with the others held fixed, so neighbours do not rise together.";
        var marks = new Marks(Array.ConvertAll(found, c => c.Name), "stands out", Candidates: []);
        return MappedTest.Of(outcome).ToList() is [_, ..] tests
            ? [ManhattanPlot.Of(tests, marks, outcome.Options.Alpha / outcome.Analysis!.Coefficients.Count, Caption)]
            : [];
    }

    private static object[] ClusterRow(PredictorCluster cluster) =>
        [string.Join(", ", cluster.Members), cluster.Members.Count, cluster.PAdjusted];

    private static void WriteFactors(ReportPage page, AnalysisOutcome outcome)
    {
        const string NoFactors = "The model has no common factor, so each predictor is tested as it is.";
        page.Heading("Factors");
        page.Paragraph(outcome.Result.Factors > 0 ? AnalysisConclusion.FactorsHeldFixed : NoFactors);
        foreach (var (k, factor) in outcome.Result.FactorSummaries.Index())
        {
            var named = factor.LargestLoadings.Take(LoadingsNamed);
            page.Paragraph(AnalysisConclusion.DescribeFactor(
                outcome.Target, k + 1, factor.VarianceShare, factor.ResponseCorrelation, named));
        }

        if (outcome.Result.Factors > 0)
        {
            var loadings = outcome.Result.FactorSummaries
                .SelectMany((factor, k) => factor.LargestLoadings.Select(one => new object[] { k + 1, one.Name, one.Loading }));
            page.Folded("The largest loadings", () => page.Table("Loadings", ["factor", "predictor", "loading"], loadings));
        }

        page.Figures([AnalysisFigures.Scree(outcome)]);
    }

    private static void WriteTable(ReportPage page, string label, Column[] columns, Coefficient[] coefficients)
    {
        var rows = coefficients.Select(coefficient => Array.ConvertAll(columns, column => column.Value(coefficient)));
        page.Table(label, columns.Select(column => column.Heading), rows);
    }
}
