using Fasim.Core.Simulation;
using Fasim.Jobs.Results;
using OxyPlot;
using OxyPlot.Annotations;

namespace Fasim.Jobs.Simulation;

/// <summary>report.html of <c>check</c>.</summary>
internal static class CheckReport
{
    private static readonly Column InSignal = new("in a signal", Metric.SignalPower);
    private static readonly Column SignalSize = new("candidates", Metric.SignalSize);
    private static readonly Column FalseSignal = new("false signal", Metric.SignalError);
    private static readonly Column FalseSignalOrStar = new("false signal or star", Metric.SignalOrStarError);
    private static readonly Column FoundAlone = new("found alone", Metric.Power);
    private static readonly Column FoundWithClusters = new("or in a cluster", Metric.PowerWithClusters);
    private static readonly Column ClusterSize = new("cluster size", Metric.ClusterSize);
    private static readonly Column FalseAlone = new("false predictor", Metric.FamilyWiseError);
    private static readonly Column FalseWithClusters = new("or false cluster", Metric.FamilyWiseErrorWithClusters);
    private static readonly Column EffectsCovered = new("coverage of effects", Metric.CoverageOfEffects);
    private static readonly Column ZerosCovered = new("coverage of zeros", Metric.CoverageOfZeros);

    private static readonly Column[] Columns =
    [
        InSignal, SignalSize, FalseSignal, FalseSignalOrStar,
        FoundAlone, FoundWithClusters, ClusterSize, FalseAlone, FalseWithClusters, EffectsCovered, ZerosCovered,
    ];

    public static void Write(Stream stream, SweepTally tally, CheckFindings findings, string table, IReadOnlyList<Notice> notices)
    {
        var x = tally.Designs[0].X;
        var alpha = tally.Study.Method.Alpha;
        var power = CheckFindings.WantedPower;
        var facts = $"{Wording.Count(x.N, "row")} · {Wording.Count(x.P, "predictor")} · {Wording.Count(x.K, "factor")} · "
            + $"{Results.ResultJson.Spell(tally.Study.Method.Procedure)} procedure · seed {tally.Study.Method.Seed}";
        using var page = new ReportPage(stream, $"check of {table}", findings.Conclusion, facts);
        Array.ForEach(findings.Details(), line => page.Paragraph(line));
        Column[] found = findings.HasSignals ? [InSignal, FoundAlone] : [FoundAlone, FoundWithClusters];
        Column[] wrong = findings.HasSignals ? [FalseSignal, FalseAlone, FalseSignalOrStar] : [FalseAlone, FalseWithClusters];
        page.Figures(
        [
            Curves(tally, "How large must an effect be?", "share of effects found", power, found),
            Curves(tally, "How often is a finding false?", "share of analyses", alpha, wrong),
            Curves(tally, "Do intervals hold the truth?", "share of intervals", 1 - alpha, EffectsCovered, ZerosCovered),
        ]);
        page.Heading("By size of effect");
        page.Table(
            "Effect sizes",
            ["effect", .. Columns.Select(column => column.Heading), "failed"],
            tally.Cells.Select(Row));
        page.Notices(notices);
    }

    private static object?[] Row(CellTally cell) =>
        [Effect(cell), .. Columns.Select(column => (object)cell[column.Metric].Value), cell.Failed];

    private static double Effect(CellTally cell) => EffectScale.Points * cell[Metric.EffectPerSd].Value;

    private static Figure Curves(SweepTally tally, string title, string yTitle, double aim, params Column[] curves)
    {
        var plot = Plots.New(EffectScale.Axis, yTitle);
        foreach (var ((heading, metric), color) in curves.Zip([Plots.Blue, Plots.Vermilion, Plots.Green]))
        {
            var cells = tally.Cells.Where(cell => cell[metric].Count > 0).ToList();
            var line = plot.Line(cells.Select(cell => At(cell, offset: 0)), color, heading);
            line.MarkerType = MarkerType.Circle;
            plot.Segments(cells.Select(ErrorBar), color, thickness: 1.2);

            DataPoint At(CellTally cell, double offset) => new(Effect(cell), Math.Clamp(cell[metric].Value + offset, 0, 1));

            (DataPoint, DataPoint) ErrorBar(CellTally cell)
            {
                var margin = 2 * cell[metric].StandardError;
                return (At(cell, -margin), At(cell, margin));
            }
        }

        plot.ErrorBarKey();
        plot.ReferenceLine(LineAnnotationType.Horizontal, aim, $"aim {Wording.Percent(aim)}");
        return new(title, "Bars reach two Monte Carlo standard errors to each side.", plot);
    }

    private sealed record Column(string Heading, string Metric);
}
