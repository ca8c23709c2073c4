using System.Text.Json;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>Writes the result files of <c>test</c>, <c>scan</c> and <c>analyze</c>.</summary>
internal static class AnalysisFiles
{
    public static void Write(AnalysisKind kind, AnalysisOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        var analysis = outcome.Analysis;
        var conclusion = outcome.Detail.Conclusion;
        write.Result(kind.ResultName, json =>
        {
            WriteData(json, outcome);
            if (outcome.Test is { } test)
            {
                WriteTest(json, test, outcome.Options);
            }

            if (outcome.Scan is not null)
            {
                json.WriteString("conclusion", conclusion.Headline);
                json.Array("notes", conclusion.Notes, json.Message);
                SignalFiles.WriteScan(json, outcome.Scan);
            }

            if (analysis is not null)
            {
                WriteInference(json, analysis, outcome.Options);
            }

            json.Warnings(outcome.Warnings);
        });
        write.Table("rows", [[.. RowColumns(outcome.Detail)]], cancellation);
        if (outcome.Scan is { } scan)
        {
            var placed = scan.Loci.Count > 0;
            write.Table(SignalFiles.Signals, SignalFiles.SignalRows(outcome.Target, scan, placed), cancellation);
            write.Table(SignalFiles.Associations, SignalFiles.AssociationRows(scan, placed), cancellation);
            SummaryStatistics.Write(write, outcome);
        }

        if (analysis is not null)
        {
            var loci = outcome.Loci.Count > 0 ? outcome.Loci : null;
            var coefficients = ResultFiles.Batches(analysis.Coefficients, rows => CoefficientFields.Columns(rows, loci));
            write.Table("coefficients", coefficients, cancellation);
            write(ModelFile.Name, outcome.Detail.Model!.Write);
        }

        if (analysis?.Groups.Count > 0)
        {
            write.Table("groups", GroupRows(analysis.Groups), cancellation);
        }

        if (analysis?.Scan is not null)
        {
            write.Table("clusters", ClusterMembers(analysis.Clusters), cancellation);
        }

        write(ResultFiles.Report, stream => AnalysisReport.Write(stream, kind, outcome));
    }

    /// <summary>One row for each member of each cluster, so that no name has to be split out of a list.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> ClusterMembers(IReadOnlyList<PredictorCluster> clusters)
    {
        var members = clusters.SelectMany((cluster, at) =>
            cluster.Members.Select(member => (Number: at + 1, Member: member, cluster.PAdjusted)));
        return ResultFiles.Batches(members, rows =>
        [
            rows.Integers("cluster", row => row.Number),
            rows.Texts("member", row => row.Member),
            rows.Numbers("p_adjusted", row => row.PAdjusted),
        ]);
    }

    public static IEnumerable<IReadOnlyList<OutputColumn>> GroupRows(IReadOnlyList<GroupTest> groups) =>
        ResultFiles.Batches(groups, rows =>
        [
            rows.Texts("name", row => row.Name),
            rows.Integers("size", row => row.Size),
            rows.Texts("lead", row => row.Lead),
            rows.Numbers("p_value", row => row.PValue),
            rows.Numbers("p_holm", row => row.PHolm),
        ]);

    /// <summary>Writes how a response was coded and what was allowed for, where it applies.</summary>
    public static void WriteSetting(Utf8JsonWriter json, AnalysisOutcome outcome)
    {
        var design = outcome.Result.Design;
        json.Coding(outcome.Coding);
        if (outcome.Horizon is { } horizon)
        {
            json.WriteNumber("horizon", horizon);
        }

        if (design.Covariates.Count > 0)
        {
            json.Texts("covariates", outcome.Result.Covariates);
            json.Objects("covariate_forms", design.Covariates, covariate =>
            {
                json.WriteString("name", covariate.Name);
                json.WriteString("form", ResultJson.Spell(covariate.Form));
                json.Texts("levels", covariate.Levels);
            });
        }

        if (design.Unit is not null)
        {
            json.Object("units", () =>
            {
                json.WriteString("name", design.Unit);
                json.WriteNumber("count", design.Units);
            });
        }

        if (design.Event is not null)
        {
            json.Object("survival", () =>
            {
                json.WriteString("event", design.Event);
                json.WriteNumber("events", design.Events);
                json.Number("concordance", outcome.Analysis?.Concordance ?? double.NaN);
            });
        }

        if (design.HasWeightedFactors || outcome.Options.RobustFactors)
        {
            json.WriteString("factor_scores", design.HasWeightedFactors ? "weighted" : "robust");
        }
    }

    public static void Coding(this Utf8JsonWriter json, (string Zero, string One)? coding)
    {
        if (coding is var (zero, one))
        {
            json.Object("coding", () =>
            {
                json.WriteString("zero", zero);
                json.WriteString("one", one);
            });
        }
    }

    private static void WriteData(Utf8JsonWriter json, AnalysisOutcome outcome)
    {
        var result = outcome.Result;
        var options = outcome.Options;
        json.WriteString("target", outcome.Target);
        WriteSetting(json, outcome);
        json.WriteString("procedure", ResultJson.Spell(options.Procedure));
        json.WriteNumber("n", result.N);
        json.WriteNumber("p", result.P);
        json.WriteString("dependence", ResultJson.Spell(options.Dependence));
        json.Number("alpha", options.Alpha);
        json.Object("factors", () =>
        {
            json.WriteNumber("count", result.Factors);
            json.Numbers("eigenvalues", result.Eigenvalues);
            json.Objects("components", result.FactorSummaries, factor =>
            {
                json.Number("variance_share", factor.VarianceShare);
                json.Number("response_correlation", factor.ResponseCorrelation);
                json.Objects("largest_loadings", factor.LargestLoadings, predictor =>
                {
                    json.WriteString("name", predictor.Name);
                    json.Number("loading", predictor.Loading);
                });
            });
        });
    }

    private static void WriteTest(Utf8JsonWriter json, AdequacyTest test, AnalysisOptions options) => json.Object("test", () =>
    {
        json.WriteString("method", ResultJson.Spell(options.Method));
        json.Number("statistic", test.Statistic);
        json.Number("critical_value", test.CriticalValue);
        json.Number("p_value", test.PValue);
        json.WriteNumber("draws", options.Bootstrap);
        json.WriteNumber("block_length", test.BlockLength);
        json.WriteBoolean("reject", test.Reject);
    });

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
            json.WriteString("debias", result.Debias is { } method ? ResultJson.Spell(method) : null);
            json.Number("block_length", result.BlockLength ?? double.NaN);
            json.Number("simultaneous_quantile", result.SimultaneousQuantile);
            json.Texts("selected", result.Selected);
            if (options.Leading is not null)
            {
                json.WriteNumber("untested", result.Untested);
            }
        });
        if (result.Shape is not null)
        {
            ShapeOutput.Write(json, result.Shape);
        }

        WriteClusters(json, result);
        WriteGroups(json, result.Groups);
        json.Objects("coefficients", result.Coefficients, coefficient =>
        {
            json.WriteString("name", coefficient.Name);
            foreach (var (name, value) in CoefficientFields.All)
            {
                json.Number(name, value(coefficient));
            }
        });
    }

    private static void WriteClusters(Utf8JsonWriter json, AnalysisResult result)
    {
        if (result.Scan is null)
        {
            json.WriteNull("clusters");
            return;
        }

        json.Objects("clusters", result.Clusters, cluster =>
        {
            json.Texts("members", cluster.Members);
            json.Number("p_adjusted", cluster.PAdjusted);
        });
    }

    private static void WriteGroups(Utf8JsonWriter json, IReadOnlyList<GroupTest> groups)
    {
        if (groups.Count > 0)
        {
            json.Objects("groups", groups, group =>
            {
                json.WriteString("name", group.Name);
                json.WriteNumber("size", group.Size);
                json.WriteString("lead", group.Lead);
                json.Number("p_value", group.PValue);
                json.Number("p_holm", group.PHolm);
            });
        }
    }

    private static IEnumerable<OutputColumn> RowColumns(OutcomeDetail detail) =>
    [
        OutputColumn.Text("row", detail.Rows),
        OutputColumn.Numbers("response", detail.Y),
        .. detail.Events is { } events ? new[] { OutputColumn.Booleans("event", events) } : [],
        .. detail.HeldOutRisks is { } risks ? new[] { OutputColumn.Numbers("held_out_risk", risks) } : [],
        .. detail.Model is not { Model.Link: var link }
            ? []
            : new[] { OutputColumn.Numbers("index", detail.Index), detail.Index.Numbers("fitted", link.At) },
        .. Enumerable.Range(0, detail.Factors.Columns)
            .Select(k => OutputColumn.Numbers($"factor{k + 1}", detail.Factors.Column(k).ToArray())),
        .. detail.SourceRows is { } source ? new[] { OutputColumn.Integers("source_row", source) } : [],
    ];
}
