using System.Text.Json;
using Fasim.Core;
using Fasim.Jobs.Results;

namespace Fasim.Grains.Tests.ColumnMeans;

internal sealed record ColumnMean(string Name, double Mean);

/// <summary>The job's result files, its report and its summary.</summary>
internal static class MeansFiles
{
    public static string[] Names { get; } = ResultFiles.Names("means");

    public static void Write(ColumnMean[] means, ResultWriter write, CancellationToken cancellation)
    {
        write.Result(MeansPlan.Kind, json => WriteMeans(json, means));
        write.Table("means", [[means.Texts("name", row => row.Name), means.Numbers("mean", row => row.Mean)]], cancellation);
        write(ResultFiles.Report, stream =>
        {
            using var page = new ReportPage(stream, "column means", $"{means.Length} columns were averaged.", facts: "");
            page.Table("Means", ["name", "mean"], means.Select(row => new object[] { row.Name, row.Mean }));
        });
    }

    public static IEnumerable<OptionText> Summary(JsonElement result) =>
        result.Items("means").Select(column => OptionText.Of($"{column.Text("name")} averages {column.Number("mean")}"));

    private static void WriteMeans(Utf8JsonWriter json, ColumnMean[] means) => json.Objects("means", means, column =>
    {
        json.WriteString("name", column.Name);
        json.Number("mean", column.Mean);
    });
}
