using System.Diagnostics;
using System.Text.Json.Nodes;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;

namespace Fasim.Jobs.Analysis;

/// <summary>Times small parts of an analysis's long steps, so that its user hears early if it will be slow.</summary>
internal static class LongStep
{
    /// <summary>The member of run.json that holds the estimate.</summary>
    public const string RunMember = "estimate";

    private const string ClimeStage = "clime", ScoreStage = "scores", BackgroundStage = "backgrounds";

    // With fewer columns, or a smaller kinship, the timing would be a noticeable share of the step.
    private const int LeastColumns = 1000, LeastKinship = 1000;

    // A few columns share their passes over the table less well than many, so a quick sample is followed by a larger one.
    private const int FirstSample = 6, SecondSample = 48;
    private const double QuickSampleSeconds = 1;

    // The waits that are worth a warning, in seconds.
    private const double LongClime = 60, LongWait = 20;

    /// <summary>Adds the estimate to the run. Each step has <paramref name="repeats"/> sets of rows to do.</summary>
    public static void Estimate(IJobContext job, AnalysisKind kind, AnalysisSteps steps, int repeats)
    {
        var tests = kind == AnalysisKind.Analyze ? OfTests(steps, job.Cancellation) : 0;
        var (background, onOneThread) = OfBackground(steps.Scan);
        if (tests + background > 0)
        {
            job.AddToRun(RunMember, new JsonObject
            {
                ["stage"] = tests == 0 ? BackgroundStage : steps.Data.Procedure.ScoreStep.Name,
                ["compute_seconds"] = Math.Round((tests + background) * repeats),
                ["serial_seconds"] = Math.Round(onOneThread * repeats),
            });
        }
    }

    /// <summary>What to tell a user who waits; null if the job will be quick.</summary>
    /// <param name="member">The estimate, as run.json has it.</param>
    /// <param name="threads">The threads that will share the work; null on a cluster, where that can change.</param>
    /// <param name="duration">Puts seconds into words.</param>
    public static OptionText? Advice(string member, int? threads, Func<double, string> duration)
    {
        var estimate = JsonNode.Parse(member)!;
        var seconds = ((double)estimate["compute_seconds"]! / (threads ?? 1)) + ((double?)estimate["serial_seconds"] ?? 0);
        var time = $"about {duration(seconds)}{(threads is null ? ", divided by the cluster's cores" : "")}";
        return ((string?)estimate["stage"], seconds) switch
        {
            (ClimeStage, > LongClime) => $"CLIME will take {time}, to judge by a few columns. Faster: the default procedure, "
                + $"{Opt.Coefficients} for the predictors that you need, or a larger {Opt.Delta}, which leaves more bias.",
            (ScoreStage, > LongWait) => $"This analysis will take {time}, to judge by a few columns. "
                + $"'fasim scan' gives the signals without testing every predictor given all others. "
                + $"With {Opt.Leading.Set(1000)} only the likeliest are tested, and the findings are as valid.",
            (BackgroundStage, > LongWait) => $"The background of the signals will take {time}. "
                + $"{Opt.Approximate.Set("always")} is much faster, and changes the leads' p-values little.",
            _ => (OptionText?)null,
        };
    }

    private static double OfTests(AnalysisSteps steps, CancellationToken cancellation)
    {
        var step = steps.Data.Procedure.ScoreStep;
        var columns = step.BlocksOf(steps).Total;
        if (columns < LeastColumns)
        {
            return 0;
        }

        // The first column pays for compiling, and for the copies of the table that the step needs anyway.
        OfSample(1);
        var seconds = OfSample(FirstSample);
        var worthAWarning = step.Name == ClimeStage ? LongClime : LongWait;
        var isQuick = seconds * FirstSample / columns < QuickSampleSeconds;
        return seconds > worthAWarning && isQuick ? OfSample(SecondSample) : seconds;

        double OfSample(int count)
        {
            // Refit is the one method that solves the reported columns alone.
            var data = steps.Data with
            {
                Reported = [.. Enumerable.Range(0, count).Select(k => (int)((k + 0.5) * steps.Data.Names.Length / count))],
                Options = steps.Options with { Procedure = steps.Options.Procedure, Debias = DebiasMethod.Refit },
            };
            return columns / (double)count * Seconds(() => step.Run(new(data, new ParallelRunner(cancellation)), (0, count)));
        }
    }

    /// <summary>
    /// For a kinship of size s, the products take 1.5·n·p·s multiplications. Its reduction moves s³/3 numbers, on one thread.
    /// </summary>
    private static (double Shared, double OnOneThread) OfBackground(ScanSteps scan)
    {
        const int Side = 500, SampledCells = 1 << 22;
        if (!scan.HasKinship || scan.Source is not { Rows: >= LeastKinship, Columns: >= LeastKinship } v)
        {
            return (0, 0);
        }

        double cells = (double)v.Rows * v.Columns, size = Math.Min(v.Rows, v.Columns);
        var sample = v as Matrix ?? v.SelectColumns(Indices.Below(Math.Clamp(SampledCells / v.Rows, Side, v.Columns)));
        var square = sample.View.Slice(0, Side, 0, Side).ToMatrix().View;
        var forEachProduct = Seconds(() => MatrixProduct.Multiply(square, square)) / Math.Pow(Side, 3);
        var forEachNumber = Seconds(() => sample.Multiply([new double[v.Rows]])) / ((double)v.Rows * sample.Columns);
        return (1.5 * cells * size * forEachProduct, Math.Pow(size, 3) / 3 * forEachNumber);
    }

    private static double Seconds(Func<object> work)
    {
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
