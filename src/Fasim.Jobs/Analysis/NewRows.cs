using System.Globalization;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>A table to predict, as a saved model needs it.</summary>
/// <param name="Table">The table, with the model's predictors of numbers as its columns.</param>
/// <param name="Predictors">Gives the values of each of the model's predictors, in its order.</param>
/// <param name="Covariates">The values of each of its covariates: doubles, strings and nulls.</param>
internal sealed record NewRows(Table Table, Func<double[]>[] Predictors, object?[][] Covariates)
{
    /// <summary>Reads the model's columns from a table, and its covariates from there or from sample sheets.</summary>
    public static NewRows Read(
        ModelFile file,
        TableSource source,
        IReadOnlyList<TableSource> samples,
        ReadOptions options,
        CancellationToken cancellation)
    {
        var model = file.Model;
        if (samples.Count > 0 && model.Covariates is null)
        {
            throw new InputException($"{Opt.Samples} has no use, because this model has no covariates. Leave it out.");
        }

        if (options.Transform == TransformMode.LogCpm && !model.TakesCounts)
        {
            throw new InputException($"this model was not fitted on counts. Leave out {Opt.Transform.Set("log-cpm")}.");
        }

        var byCoding = model.Predictors.Zip(file.Sources).ToLookup(pair => pair.Second.Coding is not null, pair => pair.First);
        string[] variables = [.. byCoding[true], .. model.CovariateNames, .. new[] { file.Lags?.Unit }.OfType<string>()];

        // The target's own past is read as a predictor is, so that it gets its transformation.
        var hasOwnSeries = file is { Lags: not null, Coding: null };
        string[] numbers = [.. byCoding[false], .. hasOwnSeries ? new[] { file.Target } : []];
        variables = file.Lags is null || hasOwnSeries ? variables : [.. variables, file.Target];
        var codes = model.Predictors.Zip(file.Sources).ToDictionary(pair => pair.First, pair => pair.Second.TransformCode);
        codes.TryAdd(file.Target, file.Lags?.TransformCode ?? 0);
        var places = model.Predictors.Zip(file.Sources).Where(pair => pair.Second.Locus?.Allele is not null);
        options = options with
        {
            Variables = variables,
            NeedsRowNames = samples.Count > 0,
            ModelCodes = codes,
            ModelPlaces = places.Any() ? places.ToDictionary(pair => pair.First, pair => pair.Second.Locus!) : null,
            Streams = true,
            IsTimeSeries = file.Lags is not null,
        };
        var table = samples.Aggregate(
            TableReader.ReadColumns(source, options, numbers, variables, cancellation),
            (joined, sheet) => SampleSheet.Join(joined, sheet, options, options.IdColumn, cancellation));

        var numeric = new Queue<TableColumn>(table.Columns);
        var predictors = model.Predictors.Zip(file.Sources, (name, own) => ValuesOf(own.Coding is { } coding
            ? new(name, Coded(Find(name, "as a predictor. Add it"), coding))
            : numeric.Dequeue()));
        var lags = file.Lags?.Covariates(
            table, file.Target, hasOwnSeries
                ? table.Columns[^1].Values
                : Coded(Find(file.Target, "for its past"), file.Coding!.Value));
        var covariates = model.CovariateNames.Select((name, at) => CovariateValues(
            lags?.FirstOrDefault(lag => lag.Name == name) is { } own
                ? new(name, table.Name, own.Numbers, Texts: null)
                : Find(name, $"as a covariate. Add it, or pass {Opt.Samples} with a table that has it"),
            model.Covariates!.Coding.Levels[at]));
        return new(table, [.. predictors], [.. covariates]);

        SampleColumn Find(string name, OptionText remedy) =>
            table.SampleColumns.Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ? table.FindVariable(name)
                : throw new InputException(
                    $"{(samples is [.., var last] ? last : source).Name}: it lacks \"{name}\", which the model needs {remedy}.");
    }

    private static Func<double[]> ValuesOf(TableColumn column) =>
        () => column.IsSwapped ? Array.ConvertAll(column.Values, count => 2 - count) : column.Values;

    private static double[] Coded(SampleColumn column, (string Zero, string One) coding) =>
        Array.ConvertAll(Response.Texts(column), text =>
            text is null ? double.NaN
            : text == coding.Zero ? 0
            : text == coding.One ? 1
            : throw new InputException(
                $"{column.File}: column \"{column.Name}\" has \"{text}\", and the model knows only "
                + $"\"{coding.Zero}\" and \"{coding.One}\". Correct or empty that cell."));

    private static object?[] CovariateValues(SampleColumn column, string[] levels)
    {
        if (levels.Length > 0)
        {
            return [.. Response.Texts(column)];
        }

        if (column.Numbers is { } numbers)
        {
            return [.. numbers.Cast<object>()];
        }

        var word = column.Texts!.First(text => text is not null && !double.TryParse(text, CultureInfo.InvariantCulture, out _));
        throw new InputException(
            $"{column.File}: column \"{column.Name}\" has \"{word}\", and the model needs numbers there. "
            + "Correct or empty that cell.");
    }
}
