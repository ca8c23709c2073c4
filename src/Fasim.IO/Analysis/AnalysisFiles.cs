using System.Text.Json;
using Fasim.Core;
using Fasim.IO.Reports;
using Fasim.IO.Results;
using Fasim.IO.Tables;

namespace Fasim.IO.Analysis;

/// <summary>Writes the result files of <c>test</c> and <c>analyze</c>.</summary>
internal static class AnalysisFiles
{
    /// <summary>The numbers of a coefficient, under their names in result.json and in the table.</summary>
    private static readonly (string Name, Converter<Coefficient, double> Value)[] Fields =
    [
        ("lasso", c => c.Lasso), ("estimate", c => c.Estimate), ("std_error", c => c.StdError), ("lower", c => c.Lower), ("upper", c => c.Upper),
        ("p_value", c => c.PValue), ("p_holm", c => c.PHolm), ("q_bh", c => c.QBh),
        ("simultaneous_lower", c => c.SimultaneousLower), ("simultaneous_upper", c => c.SimultaneousUpper), ("delta", c => c.Delta),
    ];

    public static string[] OfTest { get; } = ResultFiles.Names("rows");

    public static string[] OfAnalysis { get; } = [.. ResultFiles.Names("rows", "coefficients"), ModelFile.Name];

    public static void Write(AnalysisOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        var analysis = outcome.Result as AnalysisResult;
        write(ResultJson.FileName, stream => ResultJson.Write(stream, analysis is null ? "test" : "analysis", json =>
        {
            WriteTest(json, outcome);
            if (analysis is not null)
            {
                WriteInference(json, analysis, outcome.Options);
            }

            json.Warnings(outcome.Result.Warnings);
        }));
        write.Table("rows", [[.. Rows(outcome)]], cancellation);
        if (analysis is not null)
        {
            write.Table("coefficients", ResultFiles.Batches(analysis.Coefficients, rows => [rows.Texts("name", c => c.Name), .. Fields.Select(field => rows.Numbers(field.Name, field.Value))]), cancellation);
            write(ModelFile.Name, new ModelFile(outcome.Target, analysis.Model, outcome.TransformCodes).Write);
        }

        write(ResultFiles.Report, stream => AnalysisReport.Write(stream, outcome));
    }

    private static void WriteTest(Utf8JsonWriter json, AnalysisOutcome outcome)
    {
        var (result, options) = (outcome.Result, outcome.Options);
        json.WriteString("target", outcome.Target);
        json.WriteNumber("n", result.N);
        json.WriteNumber("p", result.P);
        json.WriteString("dependence", ResultJson.Spell(options.Dependence));
        json.Number("alpha", options.Alpha);
        json.Object("factors", () =>
        {
            json.WriteNumber("count", result.Factors);
            json.Numbers("eigenvalues", result.Eigenvalues);
        });
        json.Object("test", () =>
        {
            json.WriteString("method", ResultJson.Spell(options.Method));
            json.Number("statistic", result.Test.Statistic);
            json.Number("critical_value", result.Test.CriticalValue);
            json.Number("p_value", result.Test.PValue);
            json.WriteNumber("draws", options.Bootstrap);
            json.WriteNumber("block_length", result.Test.BlockLength);
            json.WriteBoolean("reject", result.Test.Reject);
        });
    }

    private static void WriteInference(Utf8JsonWriter json, AnalysisResult result, AnalysisOptions options)
    {
        json.Object("fit", () =>
        {
            json.Number("lambda", result.Lambda);
            json.Numbers("gamma", result.Gamma);
        });
        json.Number("delta", result.Delta);
        json.Object("intervals", () =>
        {
            json.WriteString("debias", ResultJson.Spell(options.Debias));
            json.WriteNumber("block_length", result.BlockLength);
            json.Number("simultaneous_quantile", result.SimultaneousQuantile);
        });
        json.Objects("coefficients", result.Coefficients, coefficient =>
        {
            json.WriteString("name", coefficient.Name);
            foreach (var (name, value) in Fields)
            {
                json.Number(name, value(coefficient));
            }
        });
    }

    private static IEnumerable<OutputColumn> Rows(AnalysisOutcome outcome)
    {
        yield return OutputColumn.Text("row", outcome.RowLabels);
        yield return OutputColumn.Numbers("response", outcome.Data.Y);
        if (outcome.Result is AnalysisResult analysis)
        {
            yield return OutputColumn.Numbers("index", outcome.Index);
            yield return outcome.Index.Numbers("fitted", analysis.Model.Link.At);
        }

        for (var k = 0; k < outcome.Result.Factors; k++)
        {
            yield return OutputColumn.Numbers($"factor{k + 1}", outcome.Data.Factors.Components.Scores.Column(k).ToArray());
        }
    }
}
