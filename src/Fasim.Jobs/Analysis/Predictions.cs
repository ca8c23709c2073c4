using Fasim.Core.LinearAlgebra;
using Fasim.Core.Steps;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>One row's prediction, which is NaN if the row lacks a covariate or has no predictor at all.</summary>
/// <param name="Row">The row's date, name or number.</param>
/// <param name="Value">The link at the index.</param>
/// <param name="Index">The index.</param>
/// <param name="Outside">Whether the index lies outside the range that the link was fitted on.</param>
/// <param name="Missing">How many predictors were filled from the factors.</param>
internal sealed record Prediction(string Row, double Value, double Index, bool Outside, int Missing);

/// <summary>A saved model's predictions for a table, whose columns are matched by name.</summary>
internal sealed record Predictions(string Target, Prediction[] Rows, IReadOnlyList<Notice> Notices)
{
    private const int ColumnsInWarning = 5, RowsInWarning = 10;

    // The FRED code that leaves a series as it is, which is the same as having no code.
    private const int LevelCode = 1;

    public static Predictions Of(ModelFile file, NewRows data, CancellationToken cancellation)
    {
        var model = file.Model;
        var table = data.Table;
        var rows = new Prediction[table.RowCount];
        var covariates = Array.ConvertAll(
            Vectors.Range(0, rows.Length), i => Array.ConvertAll(data.Covariates, column => column[i]));
        var isSmall = model is not { TakesCounts: false, Index.Scoring: null }
            || (long)rows.Length * data.Predictors.Length <= Sizes.MostHeldCells;
        var indexOf = isSmall ? ByRows(model, data, covariates) : ByColumns(model, data, covariates, cancellation);
        for (var i = 0; i < rows.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (index, missing) = indexOf(i);
            var hasIndex = !double.IsNaN(index);
            rows[i] = new(
                Row: PreparedTable.Label(table, i),
                Value: hasIndex ? model.Link.At(index) : index,
                Index: index,
                Outside: hasIndex && !model.Link.Covers(index),
                Missing: missing);
        }

        Notice[] notices = [.. table.Notices, .. Warnings(file, table, rows), .. UnknownCovariates(model, data, rows)];
        return new(file.Target, rows, notices);
    }

    public IReadOnlyList<OutputColumn> Columns() =>
    [
        Rows.Texts("row", row => row.Row),
        Rows.Numbers("prediction", row => row.Value),
        Rows.Numbers("index", row => row.Index),
        Rows.Booleans("outside", row => row.Outside),
        Rows.Integers("missing", row => row.Missing),
    ];

    public void WriteJson(Stream stream) => ResultJson.Write(stream, "prediction", json =>
    {
        json.WriteString("target", Target);
        json.Objects("predictions", Rows, row =>
        {
            json.WriteString("row", row.Row);
            json.Number("prediction", row.Value);
            json.Number("index", row.Index);
            json.WriteBoolean("outside", row.Outside);
            json.WriteNumber("missing", row.Missing);
        });
        json.Warnings(Notices);
    });

    private static Func<int, (double Index, int Missing)> ByRows(FittedModel model, NewRows data, object?[][] covariates)
    {
        var columns = Array.ConvertAll(data.Predictors, read => read());
        return row =>
        {
            var x = Array.ConvertAll(columns, column => column[row]);
            var missing = x.Count(double.IsNaN);
            return (missing < x.Length ? model.IndexAt(x, covariates[row]) : double.NaN, missing);
        };
    }

    private static Func<int, (double Index, int Missing)> ByColumns(
        FittedModel model, NewRows data, object?[][] covariates, CancellationToken cancellation)
    {
        var index = new ColumnwiseIndex(model, covariates);
        foreach (var (j, read) in data.Predictors.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            index.Add(j, read());
        }

        return row => (index.Missing[row] < data.Predictors.Length ? index.At(row) : double.NaN, index.Missing[row]);
    }

    private static bool SameTransform(int code, int other) => Math.Max(LevelCode, code) == Math.Max(LevelCode, other);

    private static IEnumerable<Notice> UnknownCovariates(FittedModel model, NewRows data, Prediction[] rows)
    {
        foreach (var (at, name) in model.CovariateNames.Index())
        {
            var values = data.Covariates[at];
            var unknown = Enumerable.Range(0, rows.Length).Where(i => !model.Covariates!.Coding.Knows(at, values[i])).ToList();
            if (unknown.Count > 0)
            {
                var described = unknown.Select(i => $"{rows[i].Row} ({values[i] as string ?? "missing"})");
                var listed = Wording.List(described, RowsInWarning);
                var message = $"There is no prediction for {Wording.Count(unknown.Count, "row")} whose {name} is missing, "
                    + $"or is a level that the model has not seen: {listed}.";
                yield return new("unknown-covariate", message) { Columns = [name] };
            }
        }
    }

    private static IEnumerable<Notice> Warnings(ModelFile file, Table table, Prediction[] rows)
    {
        if (file.Coding is var (_, one))
        {
            yield return new("coded-response", $"A prediction is the probability that {file.Target} is \"{one}\".");
        }

        if (file.Survival is var (_, concordance))
        {
            var accuracy = double.IsNaN(concordance) ? "" : $" On held-out rows its concordance was {concordance:F2}.";
            yield return new(
                "risk-score", $"A prediction is a risk score: the higher it is, the shorter {file.Target}.{accuracy}");
        }

        if (file.Lags is { Horizon: var horizon })
        {
            yield return new(
                "horizon", $"A row's prediction is of {AnalysisOutcome.SubjectOf(file.Target, horizon)} of its date.");
        }

        PredictorSource[] numeric = [.. file.Sources.Where(source => source.Coding is null)];
        var changed = table.Columns.Take(numeric.Length)
            .Where((column, j) => !SameTransform(column.Fred?.Code ?? LevelCode, numeric[j].TransformCode))
            .Select(column => column.Name)
            .ToArray();
        if (changed.Length > 0)
        {
            var names = Wording.List(changed, ColumnsInWarning);
            OptionText message = $"The model was fitted under other transformations than this file has for {names}. "
                + $"The predictions are right only if the values are on the same scale. "
                + $"If the file has levels, pass {Opt.Transform.Set("unit-root")}, "
                + $"which here applies the model's transformations.";
            yield return new("transform-differs", message) { Columns = changed };
        }

        var filled = rows.Where(row => row.Missing > 0 && !double.IsNaN(row.Value)).Select(row => row.Row).ToList();
        if (filled.Count > 0)
        {
            var count = Wording.Count(filled.Count, "row");
            var labels = Wording.List(filled, RowsInWarning);
            yield return new("imputed", $"Missing predictors were filled from the factors in {count}: {labels}.");
        }

        if (rows.Where(row => row.Outside).Select(row => row.Row).ToList() is { Count: > 0 } outside)
        {
            var count = Wording.Count(outside.Count, "row");
            var labels = Wording.List(outside, RowsInWarning);
            var message = $"The index of {count} lies outside the fitted range, so the link is extrapolated: {labels}.";
            yield return new("outside-range", message);
        }
    }
}
