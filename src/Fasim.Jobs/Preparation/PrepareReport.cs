using System.Text.Json;
using Fasim.IO.Tables;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Preparation;

/// <summary>What <c>fasim prepare</c> wrote, for people and for programs.</summary>
internal static class PrepareReport
{
    public static string Summary(TableExport export, string file)
    {
        var rows = Wording.Count(export.Rows.Length, "row");
        var columns = export.Target is null
            ? Wording.Count(export.Variables.Count, "column")
            : $"{export.Target} and {Wording.Count(export.Variables.Count - 1, "predictor")}";
        var period = export.Source.Dates is { } dates
            ? $", {ResultJson.Spell(dates.Frequency)} from {dates.Label(export.Rows[0])} to {dates.Label(export.Rows[^1])}"
            : "";
        var transformed = Transformed(export).Count();
        return $"Wrote {file}: {rows} of {columns}{period}."
            + (transformed == 0 ? "" : $" {transformed:N0} series were transformed.");
    }

    public static void WriteJson(TableExport export, Stream stream) => ResultJson.Write(stream, "preparation", json =>
    {
        json.WriteString("target", export.Target);
        json.WriteNumber("n", export.Rows.Length);
        json.WriteNumber("p", export.Variables.Count - (export.Target is null ? 0 : 1));
        WriteDates(json, export);
        json.Array("columns", export.Variables, column => json.WriteStringValue(column.Name));
        json.Object("transforms", () =>
        {
            foreach (var column in Transformed(export))
            {
                json.WriteNumber(column.Name, column.Fred!.Code);
            }
        });
        json.Warnings(export.Notices);
    });

    private static IEnumerable<TableColumn> Transformed(TableExport export) => export.Source.Columns
        .Where(column => column.Fred is not null)
        .IntersectBy(export.Variables.Select(column => column.Name), column => column.Name);

    private static void WriteDates(Utf8JsonWriter json, TableExport export)
    {
        if (export.Source.Dates is not { } dates)
        {
            json.WriteNull("dates");
            return;
        }

        json.WriteStartObject("dates");
        json.WriteString("frequency", ResultJson.Spell(dates.Frequency));
        json.WriteString("first", dates.Label(export.Rows[0]));
        json.WriteString("last", dates.Label(export.Rows[^1]));
        json.WriteEndObject();
    }
}
