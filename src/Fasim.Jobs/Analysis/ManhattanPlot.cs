using System.Globalization;
using Fasim.IO.Tables;
using Fasim.Jobs.Results;
using OxyPlot;
using OxyPlot.Axes;

namespace Fasim.Jobs.Analysis;

/// <summary>One predictor in a Manhattan plot.</summary>
internal readonly record struct MappedTest(string Name, Locus Locus, double PValue)
{
    public static IEnumerable<MappedTest> Of(PlacedScan scan) =>
        scan.Rows.Where(row => row.Locus is not null).Select(row => new MappedTest(row.Name, row.Locus!, row.PMixed));

    /// <summary>A trait's associations. The paper's procedure has none, and gives its p-values given all others.</summary>
    public static IEnumerable<MappedTest> Of(AnalysisOutcome trait) => trait.Scan is { } scan
        ? Of(scan)
        : trait.Analysis!.Coefficients
            .Where(c => trait.Loci.ContainsKey(c.Name) && !double.IsNaN(c.PValue))
            .Select(c => new MappedTest(c.Name, trait.Loci[c.Name], c.PValue));
}

/// <summary>The p-values along the genome.</summary>
internal static class ManhattanPlot
{
    // The gap between two chromosomes, as a share of all their lengths.
    private const double GapShare = 0.006;

    // The labels of chromosomes are at least this many pixels apart.
    private const double LabelRoom = 24;
    private const int LongestLabel = 6;

    /// <summary>The figure, with a line at the p-value <paramref name="threshold"/>.</summary>
    public static Figure Of(IReadOnlyList<MappedTest> tests, Marks marks, double threshold, string caption)
    {
        var chromosomes = Lay(tests);
        var only = chromosomes.Count == 1 ? chromosomes.Keys.Single() : null;
        return new("Where in the genome?", $"{caption} Overlapping dots are drawn once.", Draw(Plots.Small))
        {
            Wide = Draw(Plots.Wide),
        };

        PlotModel Draw((int Width, int Height) size)
        {
            var plot = Plots.New(only is null ? "chromosome" : $"chromosome {only}, Mb", PValueAxis.Title);
            if (only is null)
            {
                LabelChromosomes(plot, chromosomes, leastShare: LabelRoom / size.Width);
            }
            else
            {
                ShowPositions(plot, tests);
            }

            var byShade = PValueAxis.Thinned(tests, Point, size)
                .ToLookup(test => chromosomes[test.Locus.Chromosome].Order % 2 == 0, Point);
            plot.Dots(byShade[true], Plots.Blue, "predictor", size: 1.8);
            plot.Dots(byShade[false], Plots.Grey, size: 1.8);
            marks.Draw(plot, tests.Select(test => (Point(test), test.Name)), threshold);
            return plot;
        }

        DataPoint Point(MappedTest test) => new(
            only is null ? chromosomes[test.Locus.Chromosome].Offset + test.Locus.Position : test.Locus.Megabases,
            PValueAxis.FullHeight(test.PValue));
    }

    private static void ShowPositions(PlotModel plot, IReadOnlyList<MappedTest> tests)
    {
        var (first, last) = (tests.Min(test => test.Locus.Megabases), tests.Max(test => test.Locus.Megabases));
        var margin = Math.Max(1e-6, 2 * GapShare * (last - first));
        plot.XAxis().Minimum = first - margin;
        plot.XAxis().Maximum = last + margin;
        plot.XAxis().StringFormat = "0.######";
    }

    /// <summary>Chromosomes without a number, such as X, come last.</summary>
    private static int NumberOf(string name) =>
        int.TryParse(ShortName(name), CultureInfo.InvariantCulture, out var number) ? number : int.MaxValue;

    private static string ShortName(string chromosome) =>
        chromosome.StartsWith("chr", StringComparison.OrdinalIgnoreCase) ? chromosome["chr".Length..] : chromosome;

    /// <summary>Puts the chromosomes side by side: the numbered ones in order, then the others as they come.</summary>
    private static Dictionary<string, Stretch> Lay(IReadOnlyList<MappedTest> tests)
    {
        var spans = tests
            .GroupBy(test => test.Locus.Chromosome, test => test.Locus.Position)
            .Select(positions => (Name: positions.Key, First: positions.Min(), Last: positions.Max()))
            .OrderBy(span => NumberOf(span.Name))
            .ToList();
        var gap = Math.Max(1, GapShare * spans.Sum(span => (double)span.Last - span.First));
        var stretches = new Dictionary<string, Stretch>();
        var start = gap;
        foreach (var (order, span) in spans.Index())
        {
            var end = start + span.Last - span.First;
            stretches[span.Name] = new(order, start, end, Offset: start - span.First);
            start = end + gap;
        }

        return stretches;
    }

    private static void LabelChromosomes(PlotModel plot, Dictionary<string, Stretch> chromosomes, double leastShare)
    {
        var width = chromosomes.Values.Max(chromosome => chromosome.End);
        var labels = new Dictionary<double, string>();
        var last = double.NegativeInfinity;
        foreach (var (name, stretch) in chromosomes)
        {
            var middle = (stretch.Start + stretch.End) / 2;
            if (middle - last >= leastShare * width)
            {
                labels[middle] = Plots.Literal(ShortName(name), LongestLabel);
                last = middle;
            }
        }

        var plain = plot.XAxis();
        plot.Axes.Remove(plain);
        plot.Axes.Add(new LabelledAxis([.. labels.Keys])
        {
            Position = AxisPosition.Bottom,
            Title = plain.Title,
            AxislineStyle = plain.AxislineStyle,
            AxislineColor = plain.AxislineColor,
            TicklineColor = plain.TicklineColor,
            Minimum = -GapShare * width,
            Maximum = (1 + (2 * GapShare)) * width,
            LabelFormatter = position => labels.GetValueOrDefault(position, ""),
        });
    }

    /// <summary>A chromosome's part of the axis. A position on it is drawn at that position plus the offset.</summary>
    private sealed record Stretch(int Order, double Start, double End, double Offset);

    private sealed class LabelledAxis(List<double> ticks) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues)
        {
            majorLabelValues = majorTickValues = ticks;
            minorTickValues = [];
        }
    }
}
