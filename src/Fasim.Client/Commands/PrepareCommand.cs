using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Preparation;

namespace Fasim.Client.Commands;

/// <summary><c>fasim prepare</c>: writes a table as an analysis would see it, and says what was changed.</summary>
internal sealed class PrepareCommand : Command
{
    private readonly Argument<string> _input = Flag.Table();
    private readonly Argument<string> _output =
        Flag.Argument("FILE", "Where to write it: a .csv or .parquet file, or - for CSV on standard output.");
    private readonly Option<string> _target =
        Flag.Text("--target", "The response: rows without it are dropped, and it is never imputed.", "Y");
    private readonly Option<bool> _asRead =
        Flag.Switch("--as-read", "Write the table as it was read, with its missing values, constants and duplicates.");
    private readonly Option<bool> _force = NewFile.ForceFlag();
    private readonly Option<bool> _json = Flag.Switch("--json", "Print the report as JSON instead of the summary.");
    private readonly Option<bool> _quiet = Flag.Switch("--quiet", "Print no warnings or summary.");
    private readonly DataFlags _data;
    private readonly CleaningFlags _cleaning;
    private readonly Option[] _cleaningOptions;

    private PrepareCommand()
        : base("prepare", "Write a table as an analysis would see it, and say what was changed.")
    {
        Add(_input);
        Add(_output);
        Add(_target);
        _data = new DataFlags(this);
        var before = Options.Count;
        _cleaning = new CleaningFlags(this);
        _cleaningOptions = [.. Options.Skip(before)];
        this.AddOptions(_asRead, _force, _json, _quiet);

        SetAction(RunAsync);
    }

    public static Command Create() =>
        new PrepareCommand().WithExample("fasim prepare examples/sample.csv clean.parquet --target y");

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var input = parsed.GetRequiredValue(_input);
        var output = parsed.GetRequiredValue(_output);
        var target = parsed.GetValue(_target);
        var format = TableWriter.FormatOf(output);
        var reading = _data.Read(parsed);
        var cleaning = _cleaning.Read(parsed);
        CheckFlags(parsed, output);

        // Reading standard input cannot be interrupted, so Ctrl-C ends the wait for it.
        var finding = Task.Run(() => new TableFinder(StorageSettings.Default).One(input), cancellation);
        var found = await finding.WaitAsync(cancellation);
        NewFile.Check(output, parsed.GetValue(_force), input);
        if (target is not null)
        {
            reading = reading with { Variables = [target] };
        }

        var table = TableReader.Read(found.ToSource(), reading, cancellation);
        var export = parsed.GetValue(_asRead)
            ? TableExport.AsRead(table, target)
            : TableExport.Cleaned(table, target, cleaning, cancellation);
        NewFile.Write(output, stream => export.Write(stream, format, cancellation));
        Terminal.Warn(parsed.GetValue(_quiet) ? [] : export.Notices);
        if (parsed.GetValue(_json))
        {
            NewFile.Write(NewFile.StandardOutput, stream => PrepareReport.WriteJson(export, stream));
        }
        else if (output != NewFile.StandardOutput && !parsed.GetValue(_quiet))
        {
            Console.WriteLine(Terminal.Plain(PrepareReport.Summary(export, output)));
        }
    }

    private void CheckFlags(ParseResult parsed, string output)
    {
        if (output == NewFile.StandardOutput && parsed.GetValue(_json))
        {
            throw new InputException(
                $"{Opt.Json} and the table cannot both go to standard output. Name a file, or leave out {Opt.Json}.");
        }

        if (parsed.GetValue(_asRead) && Array.Find(_cleaningOptions, parsed.IsGiven) is { } unused)
        {
            throw new InputException($"{new Opt(unused.Name)} has no effect with {Opt.AsRead}. Leave out one of them.");
        }
    }
}
