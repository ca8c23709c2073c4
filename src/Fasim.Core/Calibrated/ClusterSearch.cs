using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Calibrated;

/// <summary>Columns of which at least one matters: a selected one, then its relatives, closest first.</summary>
internal sealed record ColumnCluster(int[] Members, double PAdjusted);

/// <summary>Finds the signals that close relatives share, so that none of them stands out alone.</summary>
internal static class ClusterSearch
{
    // A column's relatives are the columns that have at least this absolute correlation with it.
    private const double LeastCorrelation = 0.5;
    private const int LargestCluster = 128;

    /// <summary>
    /// Gives each of the columns the smallest cluster that passes <paramref name="alpha"/>, if one does; the strongest first.
    /// </summary>
    /// <param name="selection">The lasso of the ranks.</param>
    /// <param name="columns">Selected columns that do not stand out alone.</param>
    /// <param name="found">The columns that do, which join no cluster.</param>
    /// <param name="alpha">The level.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static ColumnCluster[] Run(
        Selection selection, IEnumerable<int> columns, IReadOnlySet<int> found, double alpha, CancellationToken cancellation)
    {
        var design = selection.Factors.Design;
        var open = columns
            .Select(first => Sizes(Family(design, first, found)))
            .Where(groups => groups.Length > 0)
            .ToList();
        var passed = new List<ColumnCluster>();
        for (var round = 0; open.Count > 0; round++)
        {
            var pValues = GroupPValues(selection, open.ConvertAll(groups => groups[round]), cancellation);
            var stillOpen = new List<int[][]>();
            foreach (var (groups, pValue) in open.Zip(pValues))
            {
                var adjusted = pValue * design.Columns * groups.Length;
                if (adjusted <= alpha)
                {
                    passed.Add(new(groups[round], adjusted));
                }
                else if (round + 1 < groups.Length)
                {
                    stillOpen.Add(groups);
                }
            }

            open = stillOpen;
        }

        return [.. Smallest(passed).OrderBy(cluster => cluster.PAdjusted)];
    }

    /// <summary>Tests each group through its first member, with the whole group kept out of both lassos.</summary>
    private static double[] GroupPValues(Selection selection, List<int[]> groups, CancellationToken cancellation)
    {
        var factors = selection.Factors;
        var problems = groups.ConvertAll(group => new RootLassoProblem(selection.R, group));
        var selections = selection.Lasso.Solve(problems, cancellation);
        var nodewise = groups.ConvertAll(group => RootLassoProblem.Nodewise(factors.Design, group[0], group));
        var scores = NodewiseScores.Lasso(factors).Solve(nodewise, cancellation);
        var test = new CoefficientTest(selection);
        return [.. groups.Select((group, at) => test.Run(group[0], scores[at], ControlsOf(selections[at])).PValue)];

        Controls ControlsOf(RootLassoFit fit) => Controls.Of(factors, fit.Coefficients.Indices, selection.R);
    }

    private static int[] Family(Design design, int first, IReadOnlySet<int> found)
    {
        var correlations = design.Source.Dots(design.Column(first).Span, 1.0 / design.Rows);
        var relatives = Enumerable.Range(0, design.Columns)
            .Where(j => j != first && Math.Abs(correlations[j]) >= LeastCorrelation && !found.Contains(j))
            .OrderByDescending(j => Math.Abs(correlations[j]));
        return [first, .. relatives.Take(LargestCluster - 1)];
    }

    /// <summary>The first 2, 4, 8, … of a family, and at last all of it.</summary>
    private static int[][] Sizes(int[] family)
    {
        var groups = new List<int[]>();
        for (var half = 1; half < family.Length; half *= 2)
        {
            groups.Add(family[..Math.Min(2 * half, family.Length)]);
        }

        return [.. groups];
    }

    /// <summary>A cluster that contains another says nothing more.</summary>
    private static List<ColumnCluster> Smallest(List<ColumnCluster> clusters)
    {
        var kept = new List<ColumnCluster>();
        foreach (var cluster in clusters.OrderBy(cluster => cluster.Members.Length).ThenBy(cluster => cluster.PAdjusted))
        {
            if (!kept.Any(smaller => smaller.Members.All(cluster.Members.Contains)))
            {
                kept.Add(cluster);
            }
        }

        return kept;
    }
}
