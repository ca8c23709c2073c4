using Fasim.Core.Signals;
using Fasim.Jobs.Results;
using OxyPlot;

namespace Fasim.Jobs.Analysis;

/// <summary>The figures of a scan: all predictors at once, their p-values against chance, and each signal close up.</summary>
internal static class SignalFigures
{
    // A close-up reaches this many base pairs beyond its candidates, or as far as it takes to show so many variants.
    private const long Margin = 3_000_000;
    private const int LeastVariants = 80;

    // The bands of the squared correlation with the lead, from the lowest up.
    private static readonly (double From, string Name, OxyColor Color)[] Bands =
    [
        (0, "r² < 0.2", Plots.Grey),
        (0.2, "≥ 0.2", Plots.Sky),
        (0.6, "≥ 0.6", Plots.Blue),
    ];

    public static IEnumerable<Figure> Of(AnalysisOutcome outcome, PlacedScan scan) =>
    [
        scan.Loci.Count > 0 ? Manhattan(scan, outcome.Options.Alpha) : Volcano(scan, outcome.Options.Alpha),
        Quantiles(scan),
        .. outcome.Detail.CloseUps.Select((neighbours, at) => CloseUp(scan, at, neighbours)),
    ];

    private static Figure Manhattan(PlacedScan scan, double alpha)
    {
        var unplaced = scan.Rows.Length - scan.Loci.Count;
        var caption = "Each predictor on its own, with the background (p_mixed). "
            + "A second signal beside a stronger one may lie low here, and shows in its close-up."
            + (unplaced > 0 ? $" Not drawn: {Wording.Count(unplaced, "predictor")} without a position." : "");
        return ManhattanPlot.Of([.. MappedTest.Of(scan)], Marks.Of(scan.Signals), alpha / scan.Distinct.Length, caption);
    }

    private static Figure Volcano(PlacedScan scan, double alpha)
    {
        const string Caption = "Each predictor on its own, with the background (p_mixed). "
            + "A signal that shows only given the others may lie low here. Overlapping dots are drawn once.";
        var marks = Marks.Of(scan.Signals);
        return new("Which predictors are associated?", Caption, Draw(Plots.Small)) { Wide = Draw(Plots.Wide) };

        PlotModel Draw((int, int) size)
        {
            var plot = Plots.New(EffectScale.Axis, PValueAxis.Title);
            plot.Dots(PValueAxis.Thinned(scan.Distinct, Point, size).Select(Point), Plots.Grey, "predictor", size: 2);
            marks.Draw(plot, scan.Rows.Select(row => (Point(row), row.Name)), alpha / scan.Distinct.Length);
            return plot;
        }

        static DataPoint Point(AssociationRow row) =>
            new(EffectScale.Points * row.EffectPerSd, PValueAxis.FullHeight(row.PMixed));
    }

    private static Figure Quantiles(PlacedScan scan)
    {
        var plot = new QuantilePlot(scan.Distinct.Length, scan.Distinct.Length);
        var differ = scan.Distinct.Any(row => row.PMarginal != row.PMixed);
        if (differ)
        {
            Draw(row => row.PMarginal, Plots.Sky, "p_marginal");
        }

        Draw(row => row.PMixed, Plots.Blue, "p_mixed");
        var caption = "λ is the inflation factor: the median statistic, over what chance gives. "
            + "Near 1, the bulk of the predictors behaves as if they had no effect, and those far above the line stand out."
            + (differ ? " The gap between the two sets is what the background absorbs." : "")
            + QuantilePlot.Limit(scan.Distinct.Select(row => Math.Min(row.PMarginal, row.PMixed)));
        return new("Are the associations inflated?", caption, plot.Plot);

        void Draw(Converter<AssociationRow, double> pValue, OxyColor color, string name)
        {
            var points = plot.Points([.. Array.ConvertAll(scan.Distinct, pValue).Order()]).Select(one => one.Point);
            plot.Plot.Dots(points, color, $"{name}, λ = {scan.Inflation(pValue):F2}", size: 2.5);
        }
    }

    private static Figure CloseUp(PlacedScan scan, int number, Neighbour[] neighbours)
    {
        var signal = scan.Signals[number];
        var locus = scan.Loci.GetValueOrDefault(signal.Lead);
        var byName = neighbours.ToDictionary(neighbour => scan.Distinct[neighbour.Column].Name);
        var candidates = signal.Candidates.Select(candidate => candidate.Name).ToHashSet();
        var rows = scan.Rows.Where(row => byName.ContainsKey(row.CopyOf ?? row.Name)).ToList();
        if (locus is not null)
        {
            rows.RemoveAll(row => row.Locus?.Chromosome != locus.Chromosome);
            var held = rows.Where(row => candidates.Contains(row.Name)).Select(row => row.Locus!.Position).Append(locus.Position);
            var distances = rows.Select(row => Math.Abs(row.Locus!.Position - locus.Position)).Order();
            var margin = Math.Max(Margin, distances.Take(LeastVariants).Last());
            var (first, last) = (held.Min() - margin, held.Max() + margin);
            rows.RemoveAll(row => row.Locus!.Position < first || row.Locus.Position > last);
        }

        var across = locus is null ? "correlation with the lead" : $"chromosome {locus.Chromosome}, Mb";
        var plot = Plots.New(across, PValueAxis.Title);
        plot.XAxis().StringFormat = "0.####";
        var byBand = rows.ToLookup(row => locus is null ? 0 : Array.FindLastIndex(Bands, band => R2(row) >= band.From), Point);
        foreach (var (at, band) in Bands.Index().Where(band => byBand.Contains(band.Index)))
        {
            plot.Dots(byBand[at], band.Color, locus is null ? "predictor" : band.Name, size: 2.5);
        }

        Marks.Of([signal]).Draw(plot, rows.Select(row => (Point(row), row.Name)), threshold: null);
        var elsewhere = candidates.Count - rows.Count(row => candidates.Contains(row.Name));
        var caption = (scan.Signals.Count > 1 ? "Each p-value is given the other signals' leads. " : "")
            + (locus is null ? "The lead's relatives rise with it. " : "r² is the squared correlation with the lead. ")
            + $"The signal has {Wording.Count(candidates.Count, "candidate")}"
            + (elsewhere > 0 ? $", of which {elsewhere:N0} lie elsewhere." : ".");
        return new($"Signal {number + 1}: {signal.Lead}", caption, plot);

        Neighbour Of(AssociationRow row) => byName[row.CopyOf ?? row.Name];

        double R2(AssociationRow row) => Of(row).Correlation * Of(row).Correlation;

        DataPoint Point(AssociationRow row) =>
            new(locus is null ? Of(row).Correlation : row.Locus!.Megabases, PValueAxis.FullHeight(Of(row).PValue));
    }
}
