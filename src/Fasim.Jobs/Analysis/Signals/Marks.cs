using Fasim.Jobs.Results;
using OxyPlot;
using OxyPlot.Annotations;

namespace Fasim.Jobs.Analysis;

/// <summary>The predictors that a plot of p-values picks out.</summary>
/// <param name="Labelled">Those that get their names, the most important first.</param>
/// <param name="Meaning">What the legend calls them.</param>
/// <param name="Candidates">Those that get only a mark.</param>
internal sealed record Marks(IReadOnlyList<string> Labelled, string Meaning, HashSet<string> Candidates)
{
    private const int MostLabels = 25;

    // The share of the axis that is left above the highest point, for its name.
    private const double Headroom = 0.14;

    public static Marks Of(IReadOnlyList<Signal> signals) => new(
        [.. signals.Select(signal => signal.Lead).Distinct()],
        "lead",
        [.. signals.SelectMany(signal => signal.Candidates, (_, candidate) => candidate.Name)]);

    /// <summary>Draws them among the named points, with a line at the p-value that passes for all predictors.</summary>
    public void Draw(PlotModel plot, IEnumerable<(DataPoint Point, string Name)> points, double? threshold)
    {
        var labelled = Labelled.ToHashSet();
        var marked = points.Where(one => labelled.Contains(one.Name) || Candidates.Contains(one.Name));
        var places = marked.ToDictionary(one => one.Name, one => one.Point);
        var others = places.Where(one => !labelled.Contains(one.Key)).Select(one => one.Value).ToList();
        var leads = Labelled.Where(places.ContainsKey).Select(name => (Point: places[name], name)).ToList();
        plot.YAxis().Minimum = 0;
        plot.YAxis().MaximumPadding = Headroom;
        plot.Dots(others, Plots.Green, others.Count > 0 ? "candidate" : null, size: 3.5);
        plot.Dots(leads.Select(lead => lead.Point), Plots.Vermilion, leads.Count > 0 ? Meaning : null, 5, MarkerType.Diamond);
        plot.Annotations.Add(new PointLabels(leads.Take(MostLabels)));
        if (threshold is { } level)
        {
            plot.ReferenceLine(LineAnnotationType.Horizontal, PValueAxis.FullHeight(level), "Bonferroni's level");
        }
    }
}
