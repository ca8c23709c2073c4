using System.Text.Json;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The results of many tables: a row for each, and each one's own tables joined into long ones.</summary>
internal static class TablesFiles
{
    private const int MostShown = 10;

    public static string[] Names(AnalysisKind kind) =>
        kind == AnalysisKind.Test ? ResultFiles.Names("tables")
        : kind == AnalysisKind.Scan ? ResultFiles.Names(["tables", .. SignalFiles.Tables])
        : ResultFiles.Names(["tables", .. SignalFiles.Tables, "coefficients", "clusters"]);

    public static void Write(
        TablesOutcome outcome, IEnumerable<TableOutcome> tables, ResultWriter write, CancellationToken cancellation)
    {
        Notice[] warnings = [.. outcome.Warnings()];
        var placed = outcome.Done.Any(row => row.IsPlaced);
        write.Result("tables", json => WriteResult(json, outcome, warnings));
        write.Table("tables", ResultFiles.Batches(outcome.Rows, rows => Columns(rows, outcome.Fields)), cancellation);
        if (outcome.Fields.Contains("signals"))
        {
            Join(SignalFiles.Signals, each => SignalFiles.SignalRows(each.Target, each.Scan!, placed));
            Join(SignalFiles.Associations, each => SignalFiles.AssociationRows(each.Scan!, placed));
        }

        if (outcome.Kind == AnalysisKind.Analyze)
        {
            Join("coefficients", each => ResultFiles.Batches(
                each.Analysis!.Coefficients, rows => CoefficientFields.Columns(rows, placed ? each.Loci : null)));
            Join("clusters", each => AnalysisFiles.ClusterMembers(each.Analysis!.Clusters));
        }

        if (outcome.Done.Any(row => row.HasGroups))
        {
            Join("groups", each => AnalysisFiles.GroupRows(each.Analysis!.Groups));
        }

        write(ResultFiles.Report, stream => WriteReport(stream, outcome, warnings));

        void Join(string name, Func<AnalysisOutcome, IEnumerable<IReadOnlyList<OutputColumn>>> batches) =>
            write.Table(
                name, tables.SelectMany(table => batches(table.Outcome!).Labelled("table", table.Table)).Merged(), cancellation);
    }

    public static IEnumerable<OptionText> Summary(JsonElement result)
    {
        var tables = result.Items("tables");
        string[] fields =
            [.. tables[0].EnumerateObject().Select(member => member.Name).Except(["table", "error", "statistic", "reject"])];
        var rows = tables.Take(MostShown)
            .Select(table => (string[])[table.Text("table"), .. fields.Select(name => Cell(table.Number(name)))]);
        return
        [
            result.Text("conclusion"),
            "",
            .. TextTable.Lines([["table", .. fields], .. rows]),
            .. AnalysisSummary.AndMore(tables.Length - MostShown, "tables.csv"),
        ];

        static string Cell(double number) => double.IsInteger(number) ? $"{number:N0}" : Wording.Number(number);
    }

    private static void WriteResult(Utf8JsonWriter json, TablesOutcome outcome, Notice[] warnings)
    {
        json.WriteString("command", outcome.Kind.Name);
        json.WriteString("target", outcome.Job.Target);
        json.Number("alpha", outcome.Job.Method.Alpha);
        json.WriteString("conclusion", outcome.Conclusion);
        json.Objects("tables", outcome.Rows, row =>
        {
            json.WriteString("table", row.Table);
            Array.ForEach(outcome.Fields, name => json.Number(name, row[name]));
            json.WriteString("error", row.Error?.ToString());
        });
        json.Warnings(warnings);
    }

    private static IEnumerable<OutputColumn> Columns(TableRow[] rows, string[] fields) =>
    [
        rows.Texts("table", row => row.Table),
        .. fields.Select(name => rows.Numbers(name, row => row[name])),
        rows.Texts("warnings", Codes),
        rows.Texts("error", row => row.Error?.ToString()),
    ];

    private static string? Codes(TableRow row) =>
        row.Warnings.Length == 0 ? null : string.Join("; ", row.Warnings.Select(notice => notice.Code));

    private static void WriteReport(Stream stream, TablesOutcome outcome, Notice[] warnings)
    {
        var facts = $"{Wording.Count(outcome.Rows.Length, "table")} · target {outcome.Job.Target}";
        using var page = new ReportPage(stream, outcome.Kind.Name, outcome.Conclusion, facts);
        page.Table("Tables", ["table", .. outcome.Fields, "warnings", "error"], outcome.Rows.Select(Cells));
        page.Notices(warnings);

        object?[] Cells(TableRow row) =>
            [row.Table, .. outcome.Fields.Select(name => (object)row[name]), Codes(row), row.Error?.ToString()];
    }
}
