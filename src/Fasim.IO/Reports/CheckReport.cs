using Fasim.Core;
using Fasim.IO.Simulation;
using OxyPlot;
using OxyPlot.Annotations;
using Figure = (string Title, string Caption, OxyPlot.PlotModel Plot);

namespace Fasim.IO.Reports;

/// <summary>report.html of <c>check</c>.</summary>
internal static class CheckReport
{
    private const string EffectAxis = "effect, in percentile points for one SD";
    private const double Points = 100;

    private static readonly (string Heading, string Metric)[] Columns =
    [
        ("found alone", "power"), ("or in a cluster", "power_clusters"), ("cluster size", "cluster_size"),
        ("false predictor", "fwer"), ("or false cluster", "fwer_clusters"), ("coverage of effects", "cp_s"), ("coverage of zeros", "cp_sc"),
    ];

    public static void Write(Stream stream, SweepTally tally, string table, IReadOnlyList<Notice> notices)
    {
        var findings = new CheckFindings(tally);
        var x = tally.Designs[0].X;
        var alpha = tally.Study.Method.Alpha;
        var facts = $"{Wording.Count(x.N, "row")} · {Wording.Count(x.P, "predictor")} · {Wording.Count(x.K, "factor")} · "
            + $"{Results.ResultJson.Spell(tally.Study.Method.Procedure)} procedure · seed {tally.Study.Method.Seed}";
        using var page = new ReportPage(stream, $"check of {table}", findings.Conclusion, facts);
        Array.ForEach(findings.Details(), page.Paragraph);
        page.Figures(
        [
            Curves(tally, "How large must an effect be?", "share of effects found", CheckFindings.WantedPower, Columns[0], Columns[1]),
            Curves(tally, "How often is a finding false?", "share of analyses", alpha, Columns[3], Columns[4]),
            Curves(tally, "Do intervals hold the truth?", "share of intervals", 1 - alpha, Columns[5], Columns[6]),
        ]);
        page.Heading("By size of effect");
        page.Table(
            "Effect sizes",
            ["effect", .. Columns.Select(column => column.Heading), "failed"],
            tally.Cells.Select(cell => (object?[])[Effect(cell), .. Columns.Select(column => (object)cell[column.Metric].Value), cell.Failed]));
        page.Notices(notices);
    }

    private static double Effect(CellTally cell) => Points * cell["effect_per_sd"].Value;

    private static Figure Curves(SweepTally tally, string title, string yTitle, double aim, params (string Heading, string Metric)[] curves)
    {
        var plot = Plots.New(EffectAxis, yTitle);
        foreach (var ((heading, metric), color) in curves.Zip([Plots.Blue, Plots.Vermilion]))
        {
            var cells = tally.Cells.Where(cell => cell[metric].Count > 0).ToList();
            plot.Line(cells.Select(cell => At(cell, 0)), color, heading).MarkerType = MarkerType.Circle;
            plot.Strokes(cells.Select(cell => (At(cell, -2), At(cell, 2))), color, 1.2);

            DataPoint At(CellTally cell, double errors) =>
                new(Effect(cell), Math.Clamp(cell[metric].Value + (errors == 0 ? 0 : errors * cell[metric].StandardError), 0, 1));
        }

        plot.Rule(LineAnnotationType.Horizontal, aim);
        return (title, $"The dashed line is at {Wording.Percent(aim)}. Bars reach two Monte Carlo standard errors to each side.", plot);
    }
}
