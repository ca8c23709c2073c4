using System.Diagnostics;

namespace Fasim.Benchmarks;

/// <summary>Times work on this thread, by the same rule as the peers' scripts.</summary>
internal static class Timing
{
    /// <summary>The least of at least three runs that together take two seconds or more; two runs if they are slow.</summary>
    public static double Seconds(Action work)
    {
        var (least, total) = (double.PositiveInfinity, Stopwatch.StartNew());
        for (var run = 0; run < (total.Elapsed.TotalSeconds > 10 ? 2 : 3) || total.Elapsed.TotalSeconds < 2; run++)
        {
            var start = Stopwatch.GetTimestamp();
            work();
            least = Math.Min(least, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return least;
    }

    /// <summary>The least times of the work and of its peer, which take turns so that a slow spell of the machine hits both.</summary>
    public static (double Ours, double Theirs) InTurns(Func<double> work, Func<double> peer, int turns = 3)
    {
        var times = Enumerable.Range(0, turns).Select(_ => (Ours: work(), Theirs: peer())).ToList();
        return (times.Min(time => time.Ours), times.Min(time => time.Theirs));
    }

    public static string Text(double seconds) => seconds < 1 ? Core.Wording.Number(seconds * 1000) + " ms" : Core.Wording.Number(seconds) + " s";
}
