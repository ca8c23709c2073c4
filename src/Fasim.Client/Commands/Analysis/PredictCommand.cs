using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Analysis;

namespace Fasim.Client.Commands;

/// <summary><c>fasim predict</c>.</summary>
internal sealed class PredictCommand : Command
{
    private readonly Argument<string> _model = Flag.Argument("MODEL", $"The {ModelFile.Name} of an analysis.");
    private readonly Argument<string> _table = Flag.Table();
    private readonly Option<string> _output =
        Flag.Text("--out", "A .csv or .parquet file, or a folder for both. [default: CSV on standard output]", "PATH");
    private readonly Option<bool> _json = Flag.Switch("--json", "Print the predictions as JSON.");
    private readonly Option<bool> _quiet = Flag.Switch("--quiet", "Print no warnings or summary.");
    private readonly Option<bool> _force = NewFile.ForceFlag();
    private readonly SampleFlags _samples;
    private readonly DataFlags _data;

    private PredictCommand()
        : base("predict", "Predict the response of new rows from a saved model. It finds columns by name, variants by position.")
    {
        Add(_model);
        Add(_table);
        this.AddOptions(_output, _json, _quiet, _force);
        _samples = new SampleFlags(this, "the model's covariates");
        _data = new DataFlags(this);
        SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
    }

    public static Command Create() =>
        new PredictCommand().WithExample("fasim predict fasim-results/model.json examples/sample.csv --out predictions.csv");

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var modelPath = parsed.GetRequiredValue(_model);
        var tablePath = parsed.GetRequiredValue(_table);
        var files = Files(parsed.GetValue(_output), parsed.GetValue(_json));
        var (sheets, idColumn, headerRows) = _samples.Read(parsed);
        string[] inputs = [modelPath, tablePath, .. sheets];
        Array.ForEach(files, file => NewFile.Check(file, parsed.GetValue(_force), inputs));

        var model = ReadModel(modelPath);
        var reading = _data.Read(parsed) with { IdColumn = idColumn, SamplesHeaderRows = headerRows };
        var rows = NewRows.Read(
            model, TableFinder.Open(tablePath), Array.ConvertAll(sheets, TableFinder.Open), reading, cancellation);
        var predictions = Predictions.Of(model, rows, cancellation);
        Terminal.Warn(parsed.GetValue(_quiet) ? [] : predictions.Notices);
        if (Exchange.Current is { } package)
        {
            package.PutTable("predictions", predictions.Columns());
            files = [.. files.Where(file => file != NewFile.StandardOutput)];
        }

        foreach (var file in files)
        {
            var format = TableWriter.FormatOf(file);
            NewFile.Write(file, stream => TableWriter.Write(stream, format, predictions.Columns(), cancellation));
        }

        if (parsed.GetValue(_json))
        {
            NewFile.Write(NewFile.StandardOutput, predictions.WriteJson);
        }
        else if (files is [not NewFile.StandardOutput, ..] && !parsed.GetValue(_quiet))
        {
            var count = Wording.Count(predictions.Rows.Length, "prediction");
            Console.WriteLine(Terminal.Plain($"Wrote {count} of {predictions.Target} to {files[0]}."));
        }

        return ExitCode.Done;
    }

    private static string[] Files(string? output, bool json) => output switch
    {
        null or NewFile.StandardOutput => json ? [] : [NewFile.StandardOutput],
        _ when Path.GetExtension(output).ToUpperInvariant() is ".CSV" or ".PARQUET" or ".PQ" => [output],
        _ => [output.TrimEnd('/') + "/predictions.csv", output.TrimEnd('/') + "/predictions.parquet"],
    };

    private static ModelFile ReadModel(string path)
    {
        var source = TableFinder.Open(path);
        if (source.Parts is not [var part])
        {
            throw new InputException($"{path} is a folder. Name the {ModelFile.Name} in it.");
        }

        using var stream = part.Open();
        return ModelFile.Read(stream, path);
    }
}
