using Fasim.IO.Tables;
using Fasim.Jobs;

namespace Fasim.Grains.Store;

/// <summary>An input of a job's specification, as its plan sees it.</summary>
internal sealed class StoredInput(InputRef input, JobStore store, ColumnStore columns) : IJobInput
{
    public string Name => input.Name;

    public string Hash => input.Hash();

    public TableSource Open() => store.Open(input) with { Store = columns };
}
