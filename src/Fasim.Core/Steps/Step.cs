using Fasim.Core.Inference;

namespace Fasim.Core.Steps;

/// <summary>Computes the items of a step from <paramref name="first"/> on.</summary>
internal delegate T[] BlockWork<T>(int first, int count);

/// <summary>A long part of an analysis, whose blocks can run in any order and anywhere.</summary>
/// <param name="name">A lower-case word, for stored files and run.json.</param>
/// <param name="label">What a progress bar says.</param>
internal abstract class Step(string name, string label)
{
    public string Name => name;

    public string Label => label;

    /// <summary>Its rough share of the time, for progress.</summary>
    public double Weight { get; init; } = 1;

    public required DependsOn Scope { get; init; }

    /// <summary>Its blocks, under a procedure that has it. By default it has one item.</summary>
    public Func<AnalysisSteps, Blocks> Split { private get; init; } = _ => Blocks.Each(1);

    /// <summary>Its blocks. There are none where the options do not call for it.</summary>
    public Blocks BlocksOf(AnalysisSteps steps) => Procedures.Skips(steps.Data.Procedure, this) ? Blocks.Each(0) : Split(steps);

    /// <summary>The items of one block.</summary>
    public abstract Array Run(AnalysisSteps steps, (int First, int Count) block);
}

/// <summary>A step whose items are of type <typeparamref name="T"/>.</summary>
internal sealed class Step<T>(string name, string label) : Step(name, label)
{
    /// <summary>Gathers what all blocks need, which may be the results of earlier steps.</summary>
    public required Func<AnalysisSteps, BlockWork<T>> Prepare { get; init; }

    public override Array Run(AnalysisSteps steps, (int First, int Count) block) => Prepare(steps)(block.First, block.Count);
}

/// <summary>What a value depends on, and so which analyses may share it.</summary>
internal enum DependsOn
{
    /// <summary>The predictors alone: every response on them can use it.</summary>
    Predictors,

    /// <summary>The response too, but not the method of debiasing.</summary>
    Response,

    /// <summary>Every choice of the analysis.</summary>
    Method,
}

/// <summary>Where the steps of an analysis run: on this process's cores, as a job's shards, or within a simulation.</summary>
internal interface IBlockRunner
{
    CancellationToken Cancellation { get; }

    /// <summary>Whether other responses follow on the same predictors, so that memory is worth trading for time.</summary>
    bool HasManyResponses => false;

    /// <summary>The items of all blocks of a step, in order.</summary>
    T[] Run<T>(Step<T> step, AnalysisSteps steps);

    /// <summary>A value that is made on first use, and then kept.</summary>
    T Once<T>(DependsOn scope, string name, Func<T> make)
        where T : notnull;
}
