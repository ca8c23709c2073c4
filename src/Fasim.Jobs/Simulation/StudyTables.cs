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
        var table = JobTables.Read(source, wanted.Data, wanted.Target, cancellation, wanted.Design.Variables);
        var response = wanted.Target is null ? null : Response.Of(table.FindVariable(wanted.Target), caseValue: null);
        if (response is null && wanted.Design.Event is not null)
        {
            throw new InputException($"{Opt.Event} needs the time that it belongs to. Name that with {Opt.Target}.");
        }

        var design = TableDesign.Of(table, wanted.Design, study.Method.Dependence, response is null ? [] : [response.Name]);
        var prepared = PreparedTable.Of(design, response?.Values, study.Method, cancellation).Noting(response?.Notices ?? []);
        var real = RealTable.Of(prepared.Data, wanted.Columns, dated: table.Dates is not null, study.Method, cancellation);
        var spelling = wanted.PowerCurve ? null : (OptionSpelling)StudySpelling.Of;
        return real with { Notices = real.Notices.WithFlags(spelling) };
    }
}
