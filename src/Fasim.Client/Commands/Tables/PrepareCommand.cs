using System.CommandLine;
using Fasim.Core;
using Fasim.IO.Storage;
using Fasim.IO.Tables;

namespace Fasim.Client.Commands;

internal static partial class CommandTree
{
    static partial void AddPrepare(RootCommand root) => root.Add(new PrepareCommand());
}

/// <summary><c>fasim prepare</c>: writes a table as an analysis would see it, and says what was changed.</summary>
internal sealed class PrepareCommand : Command
{
    private const string StandardOutput = "-";

    private readonly Argument<string> _input = new("DATA") { Description = "The table: a path, az://container/path, or - for standard input." };
    private readonly Argument<string> _output = new("FILE") { Description = "Where to write it: a .csv or .parquet file, or - for CSV on standard output." };
    private readonly Option<string?> _target = new("--target") { Description = "The response: rows without it are dropped, and it is never filled.", HelpName = "Y" };
    private readonly Option<bool> _asRead = new("--as-read") { Description = "Write the table as it was read, with its missing values, constants and duplicates." };
    private readonly Option<bool> _force = new("--force") { Description = "Replace FILE if it exists." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the report as JSON instead of the summary." };
    private readonly Option<bool> _quiet = new("--quiet") { Description = "Print no warnings or summary." };
    private readonly DataFlags _data;
    private readonly CleaningFlags _cleaning;
    private readonly Option[] _cleaningOptions;

    public PrepareCommand()
        : base("prepare", Flag.WithExample("Write a table as an analysis would see it, and say what was changed.", "fasim prepare fred-md.csv clean.parquet --target GS5 --from 1992-02"))
    {
        Add(_input);
        Add(_output);
        Add(_target);
        _data = new DataFlags(this);
        var before = Options.Count;
        _cleaning = new CleaningFlags(this);
        _cleaningOptions = [.. Options.Skip(before)];
        Array.ForEach<Option>([_asRead, _force, _json, _quiet], Add);

        SetAction(RunAsync);
    }

    /// <summary>A file of the input's size and time stamp is taken for the input under another name, such as a link.</summary>
    private static void CheckDestination(Location destination, string output, string input, FoundTable table, bool force)
    {
        var existing = destination.Find(StorageAccount.Default);
        var isInside = input != TableFinder.StandardInput && destination.ToString().StartsWith(Location.Parse(input).Join("_").ToString()[..^1], StringComparison.Ordinal);
        if (isInside || (existing is not null && table.Files.Any(file => file.Location == destination || (file.Version == existing.Version && file.Part.Length == existing.Length))))
        {
            throw new InputException($"{output} is the input, or part of it, and is never overwritten. Choose another file.");
        }

        if (existing is not null && !force)
        {
            throw new InputException($"{output} exists. Choose another file, or pass --force to replace it.");
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (input, output, target) = (parsed.GetRequiredValue(_input), parsed.GetRequiredValue(_output), parsed.GetValue(_target));
        var (format, reading, cleaning) = (TableWriter.FormatOf(output), _data.Read(parsed), _cleaning.Read(parsed));
        CheckFlags(parsed, output);

        // Reading standard input cannot be interrupted, so Ctrl-C ends the wait for it.
        var found = await Task.Run(() => new TableFinder(StorageAccount.Default).One(input), cancellation).WaitAsync(cancellation);
        var destination = output == StandardOutput ? null : Location.Parse(output);
        if (destination is not null)
        {
            CheckDestination(destination, output, input, found, parsed.GetValue(_force));
        }

        var table = TableReader.Read(found.ToSource(), target is null ? reading : reading with { Keep = [.. reading.Keep, target] }, cancellation);
        var export = parsed.GetValue(_asRead) ? TableExport.AsRead(table, target) : TableExport.Cleaned(table, target, cleaning, cancellation);
        using var standardOutput = Console.OpenStandardOutput();
        if (destination is null)
        {
            export.Write(standardOutput, format, cancellation);
        }
        else
        {
            destination.WriteFile(stream => export.Write(stream, format, cancellation));
        }

        Terminal.Warn(parsed.GetValue(_quiet) ? [] : export.Notices);
        if (parsed.GetValue(_json))
        {
            PrepareReport.WriteJson(export, standardOutput);
        }
        else if (destination is not null && !parsed.GetValue(_quiet))
        {
            Console.WriteLine(Terminal.Plain(PrepareReport.Summary(export, output)));
        }
    }

    private void CheckFlags(ParseResult parsed, string output)
    {
        if (output == StandardOutput && parsed.GetValue(_json))
        {
            throw new InputException("--json and the table cannot both go to standard output. Name a file, or leave out --json.");
        }

        if (parsed.GetValue(_asRead) && Array.Find(_cleaningOptions, option => parsed.GetResult(option) is { Implicit: false }) is { } unused)
        {
            throw new InputException($"{unused.Name} has no effect with --as-read. Leave out one of them.");
        }
    }
}
