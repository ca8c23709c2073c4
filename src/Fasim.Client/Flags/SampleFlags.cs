using System.CommandLine;

namespace Fasim.Client.Flags;

/// <summary>The flags that name a sample sheet.</summary>
internal sealed class SampleFlags
{
    private readonly Option<string[]> _samples;
    private readonly Option<string> _idColumn =
        Flag.Text("--id-column", "The sheet's column of sample names. [default: detected]", "NAME");
    private readonly Option<string> _headerRow =
        Flag.Text("--samples-header-row", "The line or lines of the sheet's column names. [default: detected]", "N");

    /// <summary>Adds the flags to a command, which takes <paramref name="what"/> from the sheet.</summary>
    public SampleFlags(Command command, string what)
    {
        _samples = Flag.Texts("--samples", $"A table with {what}, joined on the samples' names; may be repeated.", "FILE");
        command.AddOptions(_samples, _idColumn, _headerRow);
    }

    public (string[] Files, string? IdColumn, int[]? HeaderRows) Read(ParseResult parsed)
    {
        var about = parsed.IsGiven(_idColumn) ? Opt.IdColumn : parsed.IsGiven(_headerRow) ? Opt.SamplesHeaderRow : null;
        if (about is not null && !parsed.IsGiven(_samples))
        {
            throw new InputException($"{about} is about a sample sheet. Pass {Opt.Samples.Taking("FILE")}, or leave it out.");
        }

        int[]? rows = LineRange.Parse(parsed.GetValue(_headerRow), Opt.SamplesHeaderRow) is var (first, last)
            ? [first, last ?? first]
            : null;
        return (parsed.GetValue(_samples) ?? [], parsed.GetValue(_idColumn), rows);
    }
}
