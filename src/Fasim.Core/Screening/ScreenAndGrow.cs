using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Screening;

/// <summary>A vector z, and the receiver of its products <c>Vᵀz/n</c> with all columns.</summary>
internal readonly record struct Probe(double[] Vector, IProductSink<float> Sink);

/// <summary>Drives the solvers that work on a few columns of a wide design: the lassos and CLIME.</summary>
/// <remarks>
/// A solver is a sequence of rounds. In each it solves its problem on a working set, and yields the probes that test its
/// optimality conditions on all columns. Once they are screened, it either ends or grows its set by the columns that they list.
/// </remarks>
internal static class ScreenAndGrow
{
    /// <summary>Up to this many columns, a lasso's working set is the whole design, and it needs no screening.</summary>
    public const int LargestWhole = 1000;

    /// <summary>A column this near the bound of a lasso's conditions is likely to reach it once the solution moves.</summary>
    public const double NearBound = 0.7;

    // Solvers that run side by side, so that their screening makes one wide matrix product.
    private const int BatchSize = 12 * TileKernel.Columns;

    // Where each screening has to read the table, more of them share it.
    private const int StreamedBatchSize = 256;

    /// <summary>Runs all solvers to their ends. <paramref name="products"/> is called only if one of them screens.</summary>
    public static void Run(
        IEnumerable<IEnumerable<Probe[]>> solvers,
        Func<RoughCorrelations> products,
        CancellationToken cancellation,
        bool isStreamed = false)
    {
        using var waiting = solvers.GetEnumerator();
        var open = new List<IEnumerator<Probe[]>>();
        while (true)
        {
            while (open.Count < (isStreamed ? StreamedBatchSize : BatchSize) && waiting.MoveNext())
            {
                cancellation.ThrowIfCancellationRequested();
                var solver = waiting.Current.GetEnumerator();
                if (solver.MoveNext())
                {
                    open.Add(solver);
                }
            }

            if (open.Count == 0)
            {
                return;
            }

            Probe[] probes = [.. open.SelectMany(solver => solver.Current)];
            products().Multiply(Array.ConvertAll(probes, probe => probe.Vector), new ToProbes(probes), cancellation);
            open.RemoveAll(solver => !solver.MoveNext());
        }
    }

    private readonly record struct ToProbes(Probe[] Probes) : IProductSink<float>
    {
        [MethodImpl(Hot.Loop)]
        public void Take(int vector, int first, ReadOnlySpan<float> products) => Probes[vector].Sink.Take(0, first, products);
    }
}
