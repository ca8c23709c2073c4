using System.Diagnostics;
using Fasim.Core.Simulation;
using Fasim.Core.Steps;

namespace Fasim.Jobs.Simulation;

/// <summary>Estimates a sweep's processor time from a trial replication on this machine.</summary>
internal static class SweepCost
{
    private const int MostTrials = 6;
    private const int TrialResponses = 4;

    // The first trial is repeated and its shortest time is taken, because the first run includes work that is done only once.
    private const int FirstTrialRepeats = 3;

    // A larger design is tried at this size, and its time scaled up.
    private const int TrialRows = 2000, TrialColumns = 1000;

    public static double CoreSeconds(SweepLayout layout, CancellationToken cancellation)
    {
        var runner = new ParallelRunner(cancellation);
        return layout.Table is null ? OfSimulated(layout, runner) : OfTableSteps(layout, runner) + OfPlanted(layout, runner);
    }

    /// <summary>The first block of each step stands for the others.</summary>
    private static double OfTableSteps(SweepLayout layout, IBlockRunner runner) => AnalysisSteps.OfPredictors.Sum(step =>
    {
        if (layout.TableSteps(step, runner) is not { } steps)
        {
            return 0;
        }

        var clock = Stopwatch.StartNew();
        step.Run(steps, step.BlocksOf(steps)[0]);
        return clock.Elapsed.TotalSeconds * step.BlocksOf(steps).Count;
    });

    /// <summary>A replication's time is linear in the columns. The table's own steps are not counted here.</summary>
    private static double OfPlanted(SweepLayout layout, IBlockRunner runner)
    {
        var table = layout.Table!;
        var columns = Math.Min(table.Names.Length, Math.Max(TrialColumns, layout.Designs.Max(design => design.Y.S)));
        var trial = new SweepLayout(layout.Study, table.FirstColumns(columns));
        var group = trial.Groups[0];
        ResponseDesign[] responses = [.. group.Cells.Select(cell => trial.Designs[cell].Y)];
        var seconds = Enumerable.Range(0, FirstTrialRepeats).Min(_ => Trial(trial, group.Design, responses, runner));
        return seconds * table.Names.Length / columns * layout.Designs.Length / responses.Length * layout.Study.Replications;
    }

    private static double OfSimulated(SweepLayout layout, IBlockRunner runner)
    {
        var quadratic = layout.Study.Measures() == StudyKind.Coverage || layout.Study.Methods.Contains(StudyMethod.Fabtest);
        var sizes = layout.Groups
            .GroupBy(group => (group.Design.N, group.Design.P))
            .OrderBy(size => Work(size.Key.N, size.Key.P))
            .ToList();
        var sizesPerTrial = (sizes.Count + MostTrials - 1) / MostTrials;
        var total = 0.0;
        var secondsPerWork = 0.0;
        foreach (var (at, size) in sizes.Index())
        {
            if (at % sizesPerTrial == 0)
            {
                var (design, responses) = ShrunkForTrial(layout, size.First());
                var repeats = at == 0 ? FirstTrialRepeats : 1;
                var seconds = Enumerable.Range(0, repeats).Min(_ => Trial(layout, design, responses, runner));
                secondsPerWork = seconds / Work(design.N, design.P);
            }

            total += secondsPerWork * Work(size.Key.N, size.Key.P) * size.Count() * layout.Study.Replications;
        }

        return total;

        double Work(double n, double p) => n * p * (quadratic ? Math.Max(1, p / TrialColumns) : 1);
    }

    private static (PredictorDesign Design, ResponseDesign[] Responses) ShrunkForTrial(SweepLayout layout, CellGroup group)
    {
        var (n, p) = (Math.Min(group.Design.N, TrialRows), Math.Min(group.Design.P, TrialColumns));
        var design = group.Design with { N = n, P = p, Twins = Math.Min(group.Design.Twins, p / 2) };
        var responses = group.Cells.Select(cell => layout.Designs[cell].Y).Select(y => y with { S = Math.Min(y.S, p) });
        return (design, [.. responses]);
    }

    /// <summary>The first response includes the shared work; a few more, each under all its links, stand for the rest.</summary>
    private static double Trial(SweepLayout layout, PredictorDesign design, ResponseDesign[] responses, IBlockRunner runner)
    {
        var families = responses.GroupBy(response => response with { Link = TrueLink.Linear }).ToList();
        var clock = Stopwatch.StartNew();
        var replication = layout.DrawReplication(design, 0, runner);
        Run(families[0]);
        var first = clock.Elapsed.TotalSeconds;
        var sample = Enumerable.Range(1, TrialResponses)
            .Select(i => i * (families.Count - 1) / TrialResponses)
            .Where(i => i > 0)
            .Distinct()
            .ToList();
        sample.ForEach(i => Run(families[i]));
        var sampleSeconds = clock.Elapsed.TotalSeconds - first;
        return first + (sampleSeconds * (families.Count - 1) / Math.Max(1, sample.Count));

        void Run(IEnumerable<ResponseDesign> family)
        {
            foreach (var response in family)
            {
                Array.ForEach(layout.Study.Methods, method => replication.Run(response, method, kappa: () => 1));
            }
        }
    }
}
