using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>Where the ranges of a pass run: on the threads and silos of a job.</summary>
internal interface IPassHost
{
    CancellationToken Cancellation { get; }

    /// <summary>The results of a pass over so many ranges, in order. Only a few are held at once.</summary>
    IEnumerable<T> Run<TState, T>(int count, Func<int, ColumnSource> range, TState state, Func<TState, ColumnSource, T> work);

    /// <summary>Refuses work that needs more bytes of memory than there are.</summary>
    void RequireMemory(double bytes, OptionText why);
}
