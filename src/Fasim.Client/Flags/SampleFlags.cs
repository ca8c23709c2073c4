using System.CommandLine;

namespace Fasim.Client.Flags;

/// <summary>The flags that name a sample sheet.</summary>
internal sealed class SampleFlags
{
    private readonly Option<string[]> _samples;
    private readonly Option<string> _idColumn =
        Flag.Text("--id-column", "The sheet's column of sample names. [default: detected]", "NAME");

    /// <summary>Adds the flags to a command, which takes <paramref name="what"/> from the sheet.</summary>
    public SampleFlags(Command command, string what)
    {
        _samples = Flag.Texts("--samples", $"A table with {what}, joined on the samples' names; may be repeated.", "FILE");
        command.AddOptions(_samples, _idColumn);
    }

    public (string[] Files, string? IdColumn) Read(ParseResult parsed) => parsed.IsGiven(_idColumn) && !parsed.IsGiven(_samples)
        ? throw new InputException($"{Opt.IdColumn} is about a sample sheet. Pass {Opt.Samples.Taking("FILE")}, or leave it out.")
        : (parsed.GetValue(_samples) ?? [], parsed.GetValue(_idColumn));
}
