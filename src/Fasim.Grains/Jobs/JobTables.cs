using Fasim.Core.Simulation;
using Fasim.IO.Analysis;
using Fasim.IO.Simulation;
using Fasim.IO.Tables;

namespace Fasim.Grains.Jobs;

/// <summary>Reads the table of an analysis or a study, so that both see the same one.</summary>
internal static class JobTables
{
    /// <summary>Keeps the response whatever it looks like, and refuses a table that is too large to analyse here.</summary>
    public static Table Read(TableSource source, ReadOptions options, string? target, CancellationToken cancellation)
    {
        var withTarget = target is null ? options : options with { Keep = [.. options.Keep, target] };
        var table = TableReader.Read(source, withTarget, cancellation);
        MemoryNeed.Require(table.RowCount, table.Columns.Count);
        return table;
    }

    /// <summary>A study's real table, cleaned and with its factors.</summary>
    public static RealTable OfStudy(Study study, TableSource source, CancellationToken cancellation)
    {
        var (target, reading, columns, _) = study.Table!;
        var table = Read(source, reading, target, cancellation);
        var prepared = PreparedTable.Of(table, target, study.Method, cancellation);
        return RealTable.Of(prepared.Data, columns, dated: table.Dates is not null, study.Method, cancellation);
    }
}
