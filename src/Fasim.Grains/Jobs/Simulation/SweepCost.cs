using System.Diagnostics;
using Fasim.Core.Simulation;

namespace Fasim.Grains.Jobs.Simulation;

/// <summary>Estimates a sweep's processor time from a trial replication on this machine.</summary>
internal static class SweepCost
{
    private const int MostTrials = 6;
    private const int TrialResponses = 4;

    // A larger design is tried at this size, and its time scaled up.
    private const int TrialRows = 2000, TrialColumns = 1000;

    public static double CoreSeconds(SweepLayout layout, CancellationToken cancellation)
    {
        var quadratic = layout.Study.Measures() == StudyKind.Coverage || layout.Study.Methods.Contains("fabtest");
        var sizes = layout.Groups.GroupBy(group => (group.Design.N, group.Design.P)).OrderBy(size => Work(size.Key.N, size.Key.P)).ToList();
        var (total, perWork) = (0.0, 0.0);
        foreach (var (at, size) in sizes.Index())
        {
            if (at % ((sizes.Count + MostTrials - 1) / MostTrials) == 0)
            {
                var trial = size.First().Design with { N = Math.Min(size.Key.N, TrialRows), P = Math.Min(size.Key.P, TrialColumns) };
                ResponseDesign[] responses = [.. size.First().Cells.Select(cell => layout.Designs[cell].Y with { S = Math.Min(layout.Designs[cell].Y.S, trial.P) })];
                perWork = Enumerable.Range(0, at == 0 ? 3 : 1).Min(_ => Trial(layout, trial, responses, cancellation)) / Work(trial.N, trial.P);
            }

            total += perWork * Work(size.Key.N, size.Key.P) * size.Count() * layout.Study.Replications;
        }

        return total;

        double Work(double n, double p) => n * p * (quadratic ? Math.Max(1, p / TrialColumns) : 1);
    }

    /// <summary>The first response bears the shared work; a few more, each under all its links, stand for the rest.</summary>
    private static double Trial(SweepLayout layout, PredictorDesign design, ResponseDesign[] responses, CancellationToken cancellation)
    {
        var families = responses.GroupBy(response => response with { Link = TrueLink.Linear }).ToList();
        var clock = Stopwatch.StartNew();
        var replication = new Replication(design, layout.Study.Method, 0, cancellation);
        Run(families[0]);
        var first = clock.Elapsed.TotalSeconds;
        var sample = Enumerable.Range(1, TrialResponses).Select(i => i * (families.Count - 1) / TrialResponses).Where(i => i > 0).Distinct().ToList();
        sample.ForEach(i => Run(families[i]));
        return first + ((clock.Elapsed.TotalSeconds - first) * (families.Count - 1) / Math.Max(1, sample.Count));

        void Run(IEnumerable<ResponseDesign> family)
        {
            foreach (var response in family)
            {
                Array.ForEach(layout.Study.Methods, method => replication.Run(response, method, kappa: () => 1));
            }
        }
    }
}
