using Fasim.Core.Simulation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>report.html of a simulation study.</summary>
internal static class SweepReport
{
    private const int MostFigures = 36;

    private const string CoverageGlossary =
        " cp is coverage and al average length; _s is over the nonzero coefficients and _sc over the rest."
        + " fwer is how often Holm's rule made a false discovery,"
        + " and fdr the false share of Benjamini and Hochberg's discoveries."
        + " power is the share of effects that Holm's rule finds; _clusters counts clusters too."
        + " _signals is the same for signals, and _signals_stars for those together with Holm's rule."
        + " signal_size is the mean number of candidates, cp_signals the share of their sets that hold an effect,"
        + " and cp_leads the coverage of the leads' intervals.";

    public static void Write(Stream stream, SweepTally tally, string? table, IReadOnlyList<Notice> notices)
    {
        var title = table is null ? $"{tally.Study.Kind} study" : $"{tally.Study.Kind} study on {table}";
        using var page = new ReportPage(stream, title, SweepConclusion.Of(tally), Facts(tally));
        WriteFigures(page, tally);
        WriteCells(page, tally);
        if (tally.Failures.Count > 0)
        {
            WriteFailures(page, tally);
        }

        page.Notices(notices);
    }

    private static string Facts(SweepTally tally)
    {
        var designs = Wording.Count(tally.Designs.Length, "design");
        var replications = Wording.Count(tally.Study.Replications, "replication");
        var constants = GridKey.Describe(tally.Keys.Except(tally.Varying), tally.Designs[0]);
        return $"{designs} · {replications} each · seed {tally.Study.Method.Seed} · {constants}";
    }

    private static void WriteFigures(ReportPage page, SweepTally tally)
    {
        var figures = SweepFigures.Of(tally).Take(MostFigures + 1).ToList();
        var omission = figures.Count > MostFigures
            ? $" Only the first {MostFigures} figures are drawn; the table has every cell."
            : "";
        page.Paragraph($"Error bars reach two Monte Carlo standard errors to each side.{omission}");
        page.Figures(figures.Take(MostFigures));
    }

    private static void WriteCells(ReportPage page, SweepTally tally)
    {
        var study = tally.Study;
        var metrics = study.Measures().Metrics;
        var published = metrics.Where(IsPublished).ToHashSet();
        var andPublished = published.Count > 0 ? " and the value in the paper's Table 2" : "";
        var glossary = study.Measures() == StudyKind.Coverage ? CoverageGlossary : "";
        page.Heading("Cells");
        page.Paragraph($"After each metric comes its Monte Carlo standard error (±){andPublished}.{glossary}");
        page.Table(
            "Cells",
            ["cell", .. tally.Varying.Select(key => key.Name), "method", .. metrics.SelectMany(Headings), "failed"],
            tally.Cells.Select(Row));

        bool IsPublished(string metric) => tally.Designs.Any(design => !double.IsNaN(Published.Value(study, design, metric)));

        string[] Headings(string metric) => published.Contains(metric) ? [metric, "±", "published"] : [metric, "±"];

        object[] Values(CellTally cell, string metric) => published.Contains(metric)
            ? [cell[metric].Value, cell[metric].StandardError, Published.Value(study, cell.Design, metric)]
            : [cell[metric].Value, cell[metric].StandardError];

        object?[] Row(CellTally cell) =>
        [
            cell.Cell + 1,
            .. tally.Varying.Select(key => key.Value(cell.Design)),
            cell.Method,
            .. metrics.SelectMany(metric => Values(cell, metric)),
            cell.Failed,
        ];
    }

    private static void WriteFailures(ReportPage page, SweepTally tally)
    {
        page.Heading("Failed replications");
        page.Table("Failures", ["cell", "method", "replication", "cause"], tally.Failures.Select(Row));

        object?[] Row(SweepRow row) => [row.Cell + 1, tally.Study.Methods[row.Method], row.Replicate + 1, row.Outcome.Error];
    }
}
