using Fasim.Core;
using Fasim.Core.Sampling;
using Fasim.IO.Analysis;
using Fasim.IO.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using Figure = (string Title, string Caption, OxyPlot.PlotModel Plot);

namespace Fasim.IO.Reports;

/// <summary>report.html of a test or an analysis.</summary>
internal static class AnalysisReport
{
    private const int Leading = 12;
    private const int Bins = 36;
    private const int MostDots = 1500;

    public static void Write(Stream stream, AnalysisOutcome outcome)
    {
        var (result, options) = (outcome.Result, outcome.Options);
        var analysis = result as AnalysisResult;
        var facts = $"{Wording.Count(result.N, "row")} · {Wording.Count(result.P, "predictor")} · {Wording.Count(result.Factors, "factor")} · "
            + (options.Serial ? "rows in time order" : "independent rows") + (analysis is null ? "" : $" · {ResultJson.Spell(options.Debias)} intervals");
        using var page = new ReportPage(
            stream, $"{(analysis is null ? "test" : "analysis")} of {outcome.Target}", Verdict.OfTest(outcome.Target, result.Factors, result.Test.Reject, result.Test.PValue, options.Bootstrap), facts);
        if (analysis is null)
        {
            page.Figures([Bootstrap(outcome), Scree(result)]);
        }
        else
        {
            Coefficient[] ranked = [.. analysis.Coefficients.OrderByDescending(c => Math.Abs(c.Estimate / c.StdError))];
            page.Paragraph(Verdict.OfPredictors(ranked.Count(c => c.PHolm <= options.Alpha), ranked.Length, options.Alpha, result.Test.Reject));
            page.Figures([Intervals(ranked, options.Alpha), Bootstrap(outcome), Link(outcome, analysis.Model), Scree(result)]);
            page.Heading("Predictors");
            page.Paragraph($"{Verdict.Units} Intervals are at {Wording.Percent(1 - options.Alpha)}; the joint ones hold for all predictors at once.");
            page.Table(
                "Predictors", ["predictor", "effect", "std. error", "lower", "upper", "p", "Holm p", "BH q", "joint lower", "joint upper", "lasso", "δ"],
                ranked.Select(c => new object[] { c.Name, c.Estimate, c.StdError, c.Lower, c.Upper, c.PValue, c.PHolm, c.QBh, c.SimultaneousLower, c.SimultaneousUpper, c.Lasso, c.Delta }));
        }

        page.Notices(result.Warnings);
    }

    private static Figure Scree(TestResult result)
    {
        var plot = Plots.New("component", "eigenvalue");
        DataPoint[] points = [.. result.Eigenvalues.Select((value, k) => new DataPoint(k, value))];
        Plots.Label(plot.Axes[0], [.. points.Select((_, k) => $"{k + 1}")]);
        plot.Axes[1].Minimum = 0;
        plot.Line(points, Plots.Grey, thickness: 1);
        plot.Dots(points.Take(result.Factors), Plots.Blue, "taken as a factor", 5);
        plot.Dots(points.Skip(result.Factors), Plots.Grey, "not taken");
        return ("How many factors?", "The variance of the predictors' leading components. By default the factors end at the steepest relative drop.", plot);
    }

    private static Figure Bootstrap(AnalysisOutcome outcome)
    {
        var (test, draws) = (outcome.Result.Test, outcome.Draws);
        var (least, width) = (draws.Min(), Math.Max(draws.Max() - draws.Min(), 1e-9 * draws.Max()) / Bins);
        var counts = new int[Bins];
        Array.ForEach(draws, draw => counts[Math.Clamp((int)((draw - least) / width), 0, Bins - 1)]++);
        var plot = Plots.New("largest score of any predictor", "bootstrap draws");
        var bars = new RectangleBarSeries { FillColor = Plots.Sky, StrokeThickness = 0 };
        foreach (var (bin, count) in counts.Index())
        {
            bars.Items.Add(new RectangleBarItem(least + (bin * width), 0, least + ((bin + 1) * width), count));
        }

        plot.Series.Add(bars);
        plot.Axes[1].Minimum = 0;
        plot.Line([new(test.Statistic, 0), new(test.Statistic, counts.Max())], Plots.Vermilion, $"statistic {Wording.Number(test.Statistic)}", 3);
        plot.Line([new(test.CriticalValue, 0), new(test.CriticalValue, counts.Max())], Plots.Ink, $"critical value {Wording.Number(test.CriticalValue)}", 1.5).LineStyle = LineStyle.Dash;
        return ("Do the factors suffice?", $"What the statistic would be if they did. To the right of the critical value, that is rejected at {Wording.Percent(outcome.Options.Alpha)}.", plot);
    }

    /// <summary>Predictors come in any units, so each row is drawn in its own standard errors.</summary>
    private static Figure Intervals(Coefficient[] ranked, double alpha)
    {
        Coefficient[] shown = [.. ranked.Where(c => c.StdError > 0).Take(Leading).Reverse()];
        var plot = Plots.New("effect, in standard errors", "predictor");
        Plots.Label(plot.Axes[1], [.. shown.Select(c => c.Name)]);
        plot.Rule(LineAnnotationType.Vertical, 0);
        plot.Strokes(shown.Select((c, row) => (At(c, c.SimultaneousLower, row), At(c, c.SimultaneousUpper, row))), Plots.Sky, 1.5, "joint interval");
        plot.Strokes(shown.Select((c, row) => (At(c, c.Lower, row), At(c, c.Upper, row))), Plots.Blue, 4, $"{Wording.Percent(1 - alpha)} interval");
        plot.Dots(shown.Select((c, row) => At(c, c.Estimate, row)), Plots.Ink, size: 4);
        return ("Which predictors matter?", "The leading predictors. One whose joint interval misses zero stands out even among all those tested.", plot);

        static DataPoint At(Coefficient c, double value, int row) => new(value / c.StdError, row);
    }

    private static Figure Link(AnalysisOutcome outcome, FasimModel model)
    {
        var (index, y, knots) = (outcome.Index, outcome.Data.Y, model.Link.Knots);
        var plot = Plots.New("index", outcome.Target);
        var sorted = Quantiles.Sorted(y);
        var (low, high) = (Quantiles.Interpolated(sorted, 0.1), Quantiles.Interpolated(sorted, 0.9));
        var reach = high > low ? 4 * (high - low) : double.PositiveInfinity;
        int[] inside = [.. Enumerable.Range(0, y.Length).Where(i => y[i] >= low - reach && y[i] <= high + reach)];
        var stride = (inside.Length + MostDots - 1) / MostDots;
        plot.Dots(inside.Where((_, at) => at % stride == 0).Select(i => new DataPoint(index[i], y[i])), OxyColor.FromAColor(130, Plots.Blue), stride > 1 ? $"one row in {stride}" : "rows", 2.5);
        var curve = Enumerable.Range(0, 81).Select(step => double.Lerp(knots[0], knots[^1], step / 80.0)).Select(at => new DataPoint(at, model.Link.At(at)));
        plot.Line(curve.Where(point => point.Y >= low - reach && point.Y <= high + reach), Plots.Vermilion, "fitted link", 2.5);
        var left = inside.Length < y.Length ? $" Not drawn: {Wording.Count(y.Length - inside.Length, "row")} with an extreme response." : "";
        return ("How does the response follow the index?", "The index joins the factors and the selected predictors; predictions are read off the curve." + left, plot);
    }
}
