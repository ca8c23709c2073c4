using Fasim.Core.Simulation;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Simulation;

/// <summary>Reads a study's real table as an analysis would.</summary>
internal static class StudyTables
{
    /// <summary>The table, cleaned and with its factors.</summary>
    public static RealTable Read(Study study, TableSource source, CancellationToken cancellation)
    {
        var wanted = study.Table!;
        var table = JobTables.Read(source, wanted.Data, wanted.Target, cancellation);
        var prepared = PreparedTable.Of(table, wanted.Target, study.Method, cancellation);
        var real = RealTable.Of(prepared.Data, wanted.Columns, dated: table.Dates is not null, study.Method, cancellation);
        var spelling = wanted.PowerCurve ? null : (OptionSpelling)StudySpelling.Of;
        return real with { Notices = real.Notices.WithFlags(spelling) };
    }
}
