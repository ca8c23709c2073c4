using Fasim.Core.Simulation;
using Fasim.IO.Analysis;
using Fasim.IO.Tables;

namespace Fasim.IO.Simulation;

/// <summary>Reads and cleans a study's real table as an analysis would.</summary>
internal static class StudyTableReader
{
    /// <summary><paramref name="requireRoom"/> may refuse a table of so many rows and columns.</summary>
    public static RealTable Read(Study study, TableSource source, Action<long, long> requireRoom, CancellationToken cancellation)
    {
        var (target, reading, columns, _) = study.Table!;
        var table = TableReader.Read(source, target is null ? reading : reading with { Keep = [.. reading.Keep, target] }, cancellation);
        requireRoom(table.RowCount, table.Columns.Count);
        var prepared = PreparedTable.Of(table, target, study.Method, cancellation);
        return RealTable.Of(prepared.Data, columns, dated: table.Dates is not null, study.Method, cancellation);
    }
}
