using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Text;
using Fasim.IO.Tables.Transposing;

namespace Fasim.IO.Tables.Formats;

/// <summary>A kind of file that holds a table. The records derived from it say how one is recognised and read.</summary>
/// <param name="Description">What a message calls such a file: "a workbook".</param>
internal record FileFormat(string Description)
{
    /// <summary>Its name where a message lists the formats; null to leave it out.</summary>
    public string? ListedAs { get; init; }

    /// <summary>The extensions by which its files are picked from a folder, the usual one first.</summary>
    public string[] Extensions { get; init; } = [];

    public bool HasUsualExtension(string name) =>
        Extensions is [var usual, ..] && name.EndsWith(usual, StringComparison.OrdinalIgnoreCase);

    public void Refuse(bool isGiven, Opt option, ReadContext context)
    {
        if (isGiven)
        {
            throw context.Error($"{option} does not apply to {Description}. Leave the {Opt.Noun} out.");
        }
    }

    /// <summary>A published format has one layout, which no option can change.</summary>
    protected void RefuseOtherLayout(ReadContext context)
    {
        Refuse(context.Options.HeaderRow is not null, Opt.HeaderRow, context);
        Refuse(context.Options.Separator is Separator.Comma or Separator.Semicolon or Separator.Bar, Opt.Separator, context);
    }
}

/// <summary>A published layout of text with tabs, known by its first lines.</summary>
/// <param name="Description">What a message calls such a file.</param>
/// <param name="Begins">Whether a file is one, given a cursor on its first line that is not blank.</param>
/// <param name="ReadRows">Reads from that line on.</param>
internal sealed record TextFormat(
    string Description,
    Func<RowCursor, bool> Begins,
    Func<RowCursor, ReadContext, RawTable> ReadRows) : FileFormat(Description)
{
    public bool ServesAsSampleSheet { get; init; }

    /// <inheritdoc cref="DelimitedCursor.HasPlainQuotes"/>
    public bool HasPlainQuotes { get; init; }

    public bool Recognises(string start, ReadContext context)
    {
        using var first = new DelimitedCursor(new StringReader(start), '\t', context)
        {
            IsSample = true,
            HasPlainQuotes = HasPlainQuotes,
        };
        return (ServesAsSampleSheet || !context.IsSampleSheet) && first.MoveNextFilled() && Begins(first);
    }

    public RawTable Read(Func<TextReader> open, ReadContext context)
    {
        RefuseOtherLayout(context);
        using var cursor = new DelimitedCursor(open(), '\t', context) { HasPlainQuotes = HasPlainQuotes };
        cursor.MoveNextFilled();
        return ReadRows(cursor, context);
    }
}

/// <summary>A format that is known by its first bytes.</summary>
/// <param name="Description">What a message calls such a file.</param>
/// <param name="Begins">Whether a file with these first bytes is one.</param>
/// <param name="ReadParts">Reads its one file, or those of a folder. Each can seek.</param>
internal sealed record BinaryFormat(
    string Description,
    Func<byte[], bool> Begins,
    Func<IReadOnlyList<TablePart>, ReadContext, RawTable> ReadParts) : FileFormat(Description)
{
    /// <summary>Whether it holds sheets of cells, and not columns that come with their names and types.</summary>
    public bool HasSheets { get; init; }

    /// <summary>Whether a folder of its files is one table.</summary>
    public bool HasParts { get; init; }

    public RawTable Read(IReadOnlyList<TablePart> parts, ReadContext context)
    {
        var options = context.Options;
        Refuse(options.Encoding is not null, Opt.Encoding, context);
        Refuse(options.Separator != Separator.Auto, Opt.Separator, context);
        Refuse(options.Sheet is not null && !HasSheets, Opt.Sheet, context);
        Refuse(options.HeaderRow is not null && !HasSheets, Opt.HeaderRow, context);
        var table = ReadParts(parts, context);
        return options.Transpose && !HasSheets ? Transposition.Of(table, context) : table;
    }
}

/// <summary>A format of genotypes, whose cells need no interpreting.</summary>
/// <param name="Program">The program that writes it.</param>
/// <param name="Begins">Whether a file with these first bytes is one, or the first of a fileset.</param>
/// <param name="ReadParts">Reads its files, which are unpacked unless they are filesets.</param>
internal sealed record GenotypeFormat(
    string Program,
    Func<byte[], bool> Begins,
    Func<IReadOnlyList<TablePart>, ReadContext, Table> ReadParts) : FileFormat($"a {Program} file")
{
    /// <summary>The extensions of the files that make up one table, in the order of its parts; none for a single file.</summary>
    public string[] Fileset { get; init; } = [];

    /// <summary>Whether several of its files or filesets, with the same samples, make one table.</summary>
    public bool Joins { get; init; }

    public Table Read(IReadOnlyList<TablePart> parts, ReadContext context)
    {
        RefuseOtherLayout(context);
        Refuse(context.Options.Sheet is not null, Opt.Sheet, context);
        return context.Range is null ? ReadParts(parts, context) : throw context.Error(
            $"{Opt.From} or {Opt.To} does not apply to {Description}, which has no dates. Leave the {Opt.Noun} out.");
    }
}
