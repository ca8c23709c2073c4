using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;

namespace Fasim.Jobs.Preparation;

/// <summary>Reads the table of an analysis or a study, so that both see the same one.</summary>
internal static class JobTables
{
    /// <summary>Keeps the response whatever it looks like, and refuses a table that is too large to analyse here.</summary>
    public static Table Read(
        TableSource source, ReadOptions options, string? target, CancellationToken cancellation, params string[] variables)
    {
        var withTarget = options with { Variables = target is null ? variables : [target, .. variables] };
        var table = TableReader.Read(source, withTarget, cancellation);
        MemoryNeed.Require(table.RowCount, table.Columns.Count);
        return table;
    }
}
