using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Sampling;
using Fasim.Core.Steps;
using Fasim.Jobs.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;

namespace Fasim.Jobs.Analysis;

/// <summary>The figures of a test or an analysis.</summary>
internal static class AnalysisFigures
{
    private const int MaxIntervals = 12;

    // Intervals are drawn up to this multiple of the largest estimate.
    private const double IntervalReach = 3;

    private const int Bins = 36;

    // The histogram spans at least this share of the largest draw, so that equal draws still give bins a width.
    private const double MinRelativeRange = 1e-9;

    private const int MaxDots = 1500;
    private const int CurveSteps = 80;
    private const byte DotOpacity = 130;

    // The link plot omits responses that lie this many interdecile ranges beyond the first or the ninth decile.
    private const double OutlierRanges = 4;

    /// <summary>The strongest predictors, given in that order.</summary>
    public static Figure Intervals(Coefficient[] ranked, double alpha)
    {
        Coefficient[] shown = [.. ranked.Where(c => c.StdError > 0).Take(MaxIntervals).Reverse()];
        var reach = IntervalReach * shown.Select(c => Math.Abs(EffectScale.InPoints(c, c.Estimate))).DefaultIfEmpty().Max();
        var plot = Plots.New("percentile points", "predictor");
        Plots.Label(plot.YAxis(), [.. shown.Select(c => c.Name)]);
        plot.ReferenceLine(LineAnnotationType.Vertical, 0, "no effect");
        plot.Segments(Ends(c => c.SimultaneousLower, c => c.SimultaneousUpper), Plots.Sky, thickness: 1.5, "joint interval");
        plot.Segments(Ends(c => c.Lower, c => c.Upper), Plots.Blue, thickness: 4, $"{Wording.Percent(1 - alpha)} interval");
        var estimates = shown.Select((c, row) => new DataPoint(EffectScale.InPoints(c, c.Estimate), row));
        plot.Dots(estimates, Plots.Ink, "estimate", size: 4);
        const string Caption = "The effect of one standard deviation, for the predictors with the smallest p-values. "
            + "One whose joint interval misses zero stands out among all those tested. "
            + "Very long intervals, and those without ends, are cut short.";
        return new("Which predictors matter?", Caption, plot);

        DataPoint End(Coefficient c, double value, double side, int row) =>
            new(double.IsNaN(value) ? side * reach : Math.Clamp(EffectScale.InPoints(c, value), -reach, reach), row);

        IEnumerable<(DataPoint, DataPoint)> Ends(Func<Coefficient, double> lower, Func<Coefficient, double> upper) =>
            shown.Select((c, row) => (End(c, lower(c), side: -1, row), End(c, upper(c), side: 1, row)));
    }

    /// <summary>The p-values, given in ascending order, against those that chance would give.</summary>
    public static Figure PValueQuantiles(Coefficient[] ranked, int untested, double alpha)
    {
        Coefficient[] known = [.. ranked.Where(c => !double.IsNaN(c.PValue))];
        var pValues = Array.ConvertAll(known, c => c.PValue);
        var quantiles = new QuantilePlot(known.Length, known.Length + untested);
        var plot = quantiles.Plot;
        var byHolm = quantiles.Points(pValues).ToLookup(one => known[one.At].PHolm <= alpha, one => one.Point);
        plot.Dots(byHolm[false], Plots.Blue, "predictor", size: 2.5);
        plot.Dots(byHolm[true], Plots.Vermilion, byHolm.Contains(true) ? "stands out" : null, size: 4);
        var caption = "Predictors without an effect follow the line or stay below it; "
            + "correlated ones stray beyond the band more often. "
            + "If the whole cloud lies above, suspect many weak effects, or a factor or a dependence that the model lacks."
            + (untested > 0 ? " Chance is for all predictors, but only the leading ones are drawn, so the lower end droops." : "")
            + QuantilePlot.Limit(pValues);
        return new("Are the p-values smaller than chance gives?", caption, plot);
    }

    public static Figure Scree(AnalysisOutcome outcome)
    {
        var result = outcome.Result;
        var plot = Plots.New("component", "eigenvalue");
        DataPoint[] points = [.. result.Eigenvalues.Select((value, k) => new DataPoint(k, value))];
        Plots.Label(plot.XAxis(), [.. points.Select((_, k) => $"{k + 1}")]);
        plot.YAxis().Minimum = 0;
        plot.Line(points, Plots.Grey, "drop to the next", thickness: 1);
        plot.Dots(points.Take(result.Factors), Plots.Blue, result.Factors > 0 ? "taken as a factor" : null, size: 5);
        plot.Dots(points.Skip(result.Factors), Plots.Grey, "not taken");
        var allowsForNoise = Procedures.RulesOf(outcome.Options).Factors == FactorRule.RatioAboveNoise;
        var caption = "The variance of the predictors' leading components. "
            + "By default the factors end at the steepest relative drop"
            + (allowsForNoise ? ", among components larger than noise would give." : ".");
        return new("How many factors?", caption, plot);
    }

    public static Figure Bootstrap(AnalysisOutcome outcome)
    {
        var test = outcome.Test!;
        var draws = outcome.Detail.TestDraws;
        var (least, largest) = (draws.Min(), draws.Max());
        var width = Math.Max(largest - least, MinRelativeRange * largest) / Bins;
        var counts = new int[Bins];
        foreach (var draw in draws)
        {
            counts[Math.Clamp((int)((draw - least) / width), 0, Bins - 1)]++;
        }

        var plot = Plots.New("largest score of any predictor", "bootstrap draws");
        var bars = new RectangleBarSeries { Title = "draws", FillColor = Plots.Sky, StrokeThickness = 0 };
        foreach (var (bin, count) in counts.Index())
        {
            bars.Items.Add(new RectangleBarItem(least + (bin * width), 0, least + ((bin + 1) * width), count));
        }

        plot.Series.Add(bars);
        plot.YAxis().Minimum = 0;
        Mark("statistic", test.Statistic, Plots.Vermilion, thickness: 3);
        Mark("critical value", test.CriticalValue, Plots.Ink, thickness: 1.5).LineStyle = LineStyle.Dash;
        var caption = "What the statistic would be if they did. "
            + $"To the right of the critical value, that is rejected at {Wording.Percent(outcome.Options.Alpha)}.";
        return new("Do the factors suffice?", caption, plot);

        LineSeries Mark(string name, double value, OxyColor color, double thickness) =>
            plot.Line([new(value, 0), new(value, counts.Max())], color, $"{name} {Wording.Number(value)}", thickness);
    }

    public static Figure Link(AnalysisOutcome outcome)
    {
        var (model, indices, y) = (outcome.Detail.Model!.Model, outcome.Detail.Index, outcome.Detail.Y);
        var sorted = Quantiles.Sorted(y);
        var firstDecile = Quantiles.Interpolated(sorted, 0.1);
        var ninthDecile = Quantiles.Interpolated(sorted, 0.9);
        var reach = ninthDecile > firstDecile ? OutlierRanges * (ninthDecile - firstDecile) : double.PositiveInfinity;
        int[] inside = [.. Enumerable.Range(0, y.Length).Where(i => IsInView(y[i]))];

        var plot = Plots.New("index", outcome.Target);
        var stride = (inside.Length + MaxDots - 1) / MaxDots;
        var dots = inside.Where((_, at) => at % stride == 0).Select(i => new DataPoint(indices[i], y[i]));
        plot.Dots(dots, OxyColor.FromAColor(DotOpacity, Plots.Blue), stride > 1 ? $"one row in {stride}" : "rows", size: 2.5);

        var knots = model.Link.Knots;
        var curve = Enumerable.Range(0, CurveSteps + 1)
            .Select(step => double.Lerp(knots[0], knots[^1], (double)step / CurveSteps))
            .Select(index => new DataPoint(index, model.Link.At(index)))
            .Where(point => IsInView(point.Y));
        plot.Line(curve, Plots.Vermilion, "fitted link", thickness: 2.5);

        if (outcome.Analysis!.Shape is { Linear: not null, EvenIndex.Count: 0 } && knots.Length > 1)
        {
            double[] ends = [knots[0], knots[^1]];
            var line = new SplineLink(ends, HuberFit.Solve(NaturalSpline.Basis(ends, indices), y).Coefficients);
            plot.Line(ends.Select(end => new DataPoint(end, line.At(end))), Plots.Ink, "straight line", 1.5).LineStyle =
                LineStyle.Dash;
        }

        var omitted = y.Length - inside.Length;
        var kept = Wording.Count(model.Index.Beta.Count, "predictor");
        var covariates = model.Covariates is null ? "" : "the covariates, ";
        var chooser = outcome.Options.Index == IndexShape.Even ? "the search for an even link" : "the cross-validated lasso";
        var caption = $"The index joins {covariates}the factors and the {kept} that {chooser} keeps. "
            + "Predictions are read off the curve."
            + (omitted > 0 ? $" Not drawn: {Wording.Count(omitted, "row")} with an extreme response." : "");
        return new("How does the response follow the index?", caption, plot);

        bool IsInView(double response) => response >= firstDecile - reach && response <= ninthDecile + reach;
    }
}
