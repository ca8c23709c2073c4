using System.Text.Json;
using Fasim.Core.Simulation;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>A study's real table, with the name of its file.</summary>
internal sealed record NamedTable(string Name, RealTable Table);

/// <summary>Writes the result files of <c>simulate</c> and <c>check</c>, in one pass over the replications.</summary>
internal static class SweepFiles
{
    private static readonly Notice AssumedProcedure = new(
        "assumed-procedure",
        "The study file states no format, so it runs the calibrated procedure. "
            + "Add format = 2 to say so, or format = 1 for the paper's.");

    public static string[] Names { get; } = ResultFiles.Names("cells", "replications");

    /// <summary>Writes all files. <paramref name="table"/> is the study's real table, if it has one.</summary>
    public static SweepTally Write(
        Study study,
        IEnumerable<SweepRow> rows,
        NamedTable? table,
        ResultWriter write,
        CancellationToken cancellation)
    {
        // The tally fills as the replications are written, so they must come first.
        var tally = new SweepTally(study);
        var tallied = rows.Select(tally.Add);
        write.Table("replications", ResultFiles.Batches(tallied, batch => ReplicationColumns(batch, tally)), cancellation);
        write.Table("cells", ResultFiles.Batches(tally.Cells, batch => CellColumns(batch, tally)), cancellation);

        Notice[] assumptions = study.AssumesCalibrated ? [AssumedProcedure] : [];
        Notice[] notices = [.. table?.Table.Notices ?? [], .. assumptions, .. FailureNotices(tally)];
        var check = study.Table is { PowerCurve: true } ? new CheckFindings(tally) : null;
        write.Result(check is null ? "simulation" : "check", json =>
        {
            WriteStudy(json, tally, table, check);
            WriteCells(json, tally);
            json.Warnings(notices);
        });
        write(ResultFiles.Report, check is null
            ? stream => SweepReport.Write(stream, tally, table?.Name, notices)
            : stream => CheckReport.Write(stream, tally, check, table!.Name, notices));
        return tally;
    }

    public static void WriteDesign(Utf8JsonWriter json, GridKey[] keys, SimulationDesign design) => json.Object("design", () =>
    {
        foreach (var key in keys)
        {
            if (key.Value(design) is string text)
            {
                json.WriteString(key.Name, text);
            }
            else
            {
                json.Number(key.Name, key.Number(design));
            }
        }
    });

    private static OutputColumn[] ReplicationColumns(SweepRow[] rows, SweepTally tally)
    {
        var study = tally.Study;
        var names = study.Measures().Values;

        // A study keeps the columns of its format in their places, and gets newer ones after them.
        string[] later = [.. names.Intersect(study.Format <= 1 ? CoverageMetrics.SinceFormatTwo : CoverageMetrics.OfSignals)];
        return
        [
            rows.Integers("cell", row => row.Cell + 1),
            .. tally.Varying.Select(key => DesignColumn(rows, row => row.Cell, key, tally.Designs)),
            rows.Texts("method", row => study.Methods[row.Method]),
            rows.Integers("replication", row => row.Replicate + 1),
            .. names.Except(later).Select(ValueColumn),
            rows.Texts("error", row => row.Outcome.Error),
            .. later.Select(ValueColumn),
        ];

        OutputColumn ValueColumn(string name)
        {
            var at = Array.IndexOf(names, name);
            return rows.Numbers(name, row => row.Outcome.Error is null ? row.Outcome.Values[at] : double.NaN);
        }
    }

    private static OutputColumn[] CellColumns(CellTally[] cells, SweepTally tally) =>
    [
        cells.Integers("cell", cell => cell.Cell + 1),
        .. tally.Keys.Select(key => DesignColumn(cells, cell => cell.Cell, key, tally.Designs)),
        cells.Texts("method", cell => cell.Method),
        cells.Integers("replications", _ => tally.Study.Replications),
        cells.Integers("failed", cell => cell.Failed),
        .. tally.Study.Measures().Metrics.SelectMany(metric => MetricColumns(cells, metric)),
    ];

    private static OutputColumn[] MetricColumns(CellTally[] cells, string metric) =>
    [
        cells.Numbers(metric, cell => cell[metric].Value),
        cells.Numbers(metric + "_mcse", cell => cell[metric].StandardError),
    ];

    private static OutputColumn DesignColumn<T>(T[] rows, Func<T, int> cell, GridKey key, SimulationDesign[] designs)
    {
        var values = Array.ConvertAll(designs, design => key.Value(design));
        return values[0] switch
        {
            string => rows.Texts(key.Name, row => (string)values[cell(row)]),
            int => rows.Integers(key.Name, row => (int)values[cell(row)]),
            _ => rows.Numbers(key.Name, row => (double)values[cell(row)]),
        };
    }

    private static Notice[] FailureNotices(SweepTally tally)
    {
        if (tally.Failed == 0)
        {
            return [];
        }

        var replications = Wording.Count(tally.Failed, "replication");
        var first = tally.Failures[0];
        var message = $"{replications} failed, and the metrics are over the rest; the table of replications gives each cause. "
            + $"The first: {first.Outcome.Error} (cell {first.Cell + 1}, replication {first.Replicate + 1})";
        return [new("failed-replications", message)];
    }

    private static void WriteStudy(Utf8JsonWriter json, SweepTally tally, NamedTable? table, CheckFindings? check)
    {
        var study = tally.Study;
        json.WriteString("study", study.Kind);
        json.WriteNumber("seed", study.Method.Seed);
        json.WriteString("procedure", study.Procedure() is { } procedure ? ResultJson.Spell(procedure) : null);
        json.WriteString("predictors", table?.Name);
        json.WriteString("conclusion", check?.Conclusion ?? SweepConclusion.Of(tally));
        if (check is not null)
        {
            json.Texts("details", check.Details());
            json.WriteBoolean("keeps_error_rate", check.KeepsErrorRate);
            json.WriteBoolean("keeps_coverage", check.KeepsCoverage);
            json.Number("detectable_effect", check.DetectableEffect);
            json.Number("detectable_effect_with_clusters", check.DetectableEffectWithClusters);
            json.Number("detectable_effect_as_signal", check.DetectableSignal);
        }
    }

    private static void WriteCells(Utf8JsonWriter json, SweepTally tally)
    {
        var study = tally.Study;
        json.Objects("cells", tally.Cells, cell =>
        {
            json.WriteNumber("cell", cell.Cell + 1);
            if (tally.Labels is { } labels)
            {
                json.WriteString("label", labels[cell.Cell]);
            }

            WriteDesign(json, tally.Keys, cell.Design);
            json.WriteString("method", cell.Method);
            json.WriteNumber("replications", study.Replications);
            json.WriteNumber("failed", cell.Failed);
            json.Object("metrics", () =>
            {
                foreach (var name in study.Measures().Metrics)
                {
                    json.Object(name, () => WriteMetric(json, cell[name], Published.Value(study, cell.Design, name)));
                }
            });
        });
        json.Objects("failures", tally.Failures, row =>
        {
            json.WriteNumber("cell", row.Cell + 1);
            json.WriteString("method", study.Methods[row.Method]);
            json.WriteNumber("replication", row.Replicate + 1);
            json.WriteString("cause", row.Outcome.Error);
        });
    }

    private static void WriteMetric(Utf8JsonWriter json, RunningMean metric, double published)
    {
        json.Number("value", metric.Value);
        json.Number("mcse", metric.StandardError);
        if (!double.IsNaN(published))
        {
            json.Number("published", published);
        }
    }
}
