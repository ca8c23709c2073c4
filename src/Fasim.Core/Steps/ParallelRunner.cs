namespace Fasim.Core.Steps;

/// <summary>Runs one analysis on all cores of this process.</summary>
internal sealed class ParallelRunner(CancellationToken cancellation) : IBlockRunner
{
    private readonly Lock _gate = new();
    private readonly Kept _kept = new();
    private double _doneWeight;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The steps that may run, and the receiver of the share of their work that is done.</summary>
    public (IReadOnlyList<Step> Steps, IProgress<double>? Receiver) Progress { get; init; }

    public CancellationToken Cancellation => cancellation;

    /// <summary>Only <see cref="Step{T}.Prepare"/> may ask for kept values: a block that did would wait for itself.</summary>
    public T[] Run<T>(Step<T> step, AnalysisSteps steps)
    {
        var totalWeight = Progress.Receiver is null
            ? 0
            : Progress.Steps.Where(other => other.BlocksOf(steps).Count > 0).Sum(other => other.Weight);
        var blocks = step.BlocksOf(steps);
        var work = step.Prepare(steps);
        var items = new T[blocks.Count][];
        var finished = 0;
        Parallel.For(0, blocks.Count, new() { CancellationToken = cancellation, MaxDegreeOfParallelism = Threads }, block =>
        {
            items[block] = work(blocks[block].First, blocks[block].Count);
            lock (_gate)
            {
                finished++;
                Progress.Receiver?.Report((_doneWeight + (step.Weight * finished / blocks.Count)) / totalWeight);
            }
        });
        _doneWeight += step.Weight;
        return [.. items.SelectMany(block => block)];
    }

    public T Once<T>(DependsOn scope, string name, Func<T> make)
        where T : notnull => _kept.Once(name, make);
}
