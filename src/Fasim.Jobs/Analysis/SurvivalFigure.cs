using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;
using Fasim.Jobs.Results;
using OxyPlot;

namespace Fasim.Jobs.Analysis;

/// <summary>Kaplan–Meier curves for each third of the rows, by their risk score.</summary>
internal static class SurvivalFigure
{
    private const int MostSteps = 400;

    private static readonly (string Name, OxyColor Color, LineStyle Style)[] Thirds =
        [("low", Plots.Blue, LineStyle.Solid), ("middle", Plots.Grey, LineStyle.Dash),
            ("high", Plots.Vermilion, LineStyle.Solid)];

    public static Figure Of(AnalysisOutcome outcome)
    {
        var (times, events, risks) = (outcome.Detail.Y, outcome.Detail.Events!, outcome.Detail.HeldOutRisks!);
        var sorted = Quantiles.Sorted(risks);
        double low = Quantiles.Interpolated(sorted, 1.0 / 3), high = Quantiles.Interpolated(sorted, 2.0 / 3);
        var plot = Plots.New(outcome.Target, "share without the event");
        (plot.YAxis().Minimum, plot.YAxis().Maximum) = (0, 1.02);
        var thirds = Enumerable.Range(0, risks.Length).GroupBy(row => risks[row] < low ? 0 : risks[row] > high ? 2 : 1);
        foreach (var third in thirds.OrderBy(third => third.Key))
        {
            int[] rows = [.. third];
            var curve =
                new CensoredResponse(Vectors.Gather(times, rows), Array.ConvertAll(rows, row => events[row])).Curve.ToList();
            List<DataPoint> points = [new(Math.Min(0, times.Min()), 1)];
            foreach (var (time, survival) in Indices.Spread(curve.Count, MostSteps).Select(at => curve[at]).Append(curve[^1]))
            {
                points.AddRange(new(time, points[^1].Y), new(time, survival));
            }

            var (name, color, style) = Thirds[third.Key];
            plot.Line(points, color, $"{name} risk ({rows.Length:N0})").LineStyle = style;
        }

        const string Caption = "Kaplan–Meier curves for each third of the rows, by their risk score. "
            + "Each row's score is from a fit without it, so the curves part only as far as they would on new rows.";
        return new("Does the risk score tell who lasts?", Caption, plot);
    }
}
