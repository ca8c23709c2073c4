using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>What every stage of reading one table shares.</summary>
internal sealed record ReadContext(string Name, ReadOptions Options, TableLimits Limits, CancellationToken Cancellation)
{
    private static readonly Opt[] LayoutOptions = [Opt.Separator, Opt.HeaderRow, Opt.Sheet, Opt.Encoding, Opt.Decimal];

    private readonly HashSet<string> _variables = new(
        Options.Variables.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries).Append(list)),
        StringComparer.OrdinalIgnoreCase);

    /// <summary>The dates to keep; parsed first, so that a mistyped flag is refused before a large file is read.</summary>
    public DateRange? Range { get; } = DateRange.Of(Options.From, Options.To);

    public DateTime? DateOrigin { get; init; } = DayCount.OriginOf(Options.DateOrigin);

    public TimeZoneInfo? DateZone { get; init; } = LocalDays.ZoneOf(Options.DateZone);

    /// <summary>The column of ids in a long table, whose rows stack several panels or series.</summary>
    public string? StackedBy { get; init; }

    /// <summary>The flag that gave <see cref="StackedBy"/>.</summary>
    public Opt StackingFlag => Options.SeriesColumn is null ? Opt.PanelColumn : Opt.SeriesColumn;

    /// <summary>The only columns that are wanted, or null for all.</summary>
    public IReadOnlyList<string>? WantedColumns { get; init; }

    public NoticeLog Notices { get; init; } = new();

    /// <summary>Whether plain columns may leave memory. Series and decimal commas need all their cells interpreted.</summary>
    public bool SetsAside =>
        Options is { Streams: true, IsTimeSeries: false, SeriesColumn: null, DecimalMark: not DecimalMark.Comma }
        && !IsSampleSheet;

    public ColumnStore Store { get => field ??= new(); init; }

    /// <summary>The first bytes of the files that have been opened.</summary>
    public Dictionary<TablePart, byte[]> Heads { get; } = [];

    /// <summary>Whether the file is a sample sheet: its cells may all be words, and any column may hold the ids.</summary>
    public bool IsSampleSheet { get; init; }

    /// <summary>Whether Parquet's text keeps its outer spaces, as it must in a result that is read back.</summary>
    public bool KeepsSpaces { get; init; }

    /// <summary>For a file that the reading flags do not apply to, the advice that replaces any about them.</summary>
    public string? RemedyWithoutFlags { get; init; }

    public InputException Error(OptionText message, Exception? cause = null) => new($"{Name}: {Advised(message)}", cause);

    public InputException ErrorAt(string place, OptionText message) => new($"{Name}, {place}: {Advised(message)}");

    /// <summary>Puts <see cref="RemedyWithoutFlags"/> for a last sentence that names an option for reading.</summary>
    public OptionText Advised(OptionText message)
    {
        const string Stop = ". ";
        object[] parts = [.. message.Parts];
        var last = Array.FindLastIndex(parts, part => part is string text && text.Contains(Stop, StringComparison.Ordinal));
        var advised = parts.Skip(last).OfType<Opt>().Select(option => option.Flag);
        if (RemedyWithoutFlags is null || last < 0 || !LayoutOptions.IntersectBy(advised, option => option.Flag).Any())
        {
            return message;
        }

        var end = (string)parts[last];
        parts[last] = end[..end.LastIndexOf(Stop, StringComparison.Ordinal)];
        return OptionText.Join([.. parts[..(last + 1)], Stop, RemedyWithoutFlags]);
    }

    /// <summary>Refuses a table that is too large to hold in memory.</summary>
    public void CheckSize(long rows, long columns) => Check(rows, columns, isHeld: true);

    /// <summary>Refuses a table that is too large even though its cells stay in files.</summary>
    public void CheckStoredSize(long rows, long columns) => Check(rows, columns, isHeld: false);

    /// <summary>
    /// Whether a column may hold ids or dates, whose spelling matters: 007 is not 7, and 2020.10 is not 2020.1.
    /// </summary>
    public bool NeedsOriginalText(string column) =>
        ColumnNames.IsRowName(column)
        || ColumnNames.SuggestsDates(column)
        || IsKey(column)
        || column.Equals(Options.NameColumn?.Trim(), StringComparison.OrdinalIgnoreCase)
        || column.Equals(Options.DateColumn?.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a column's cells are kept as written: those above, sample names, responses and covariates.</summary>
    public bool KeepsOriginalText(string column) =>
        IsSampleSheet || NeedsOriginalText(column) || NamesVariable(column) || MayNameSamples(column);

    public bool NamesVariable(string column) => _variables.Contains(column);

    private bool IsKey(string column) => StackedBy is { } keys
        && keys.Split(',').Append(keys).Any(key => column.Equals(key.Trim(), StringComparison.OrdinalIgnoreCase));

    private void Check(long rows, long columns, bool isHeld)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (Limits.Refusal(rows, columns, isHeld) is { } refusal)
        {
            throw Error(refusal, rows > Limits.Rows || columns > Limits.Columns ? null : new InsufficientMemoryException());
        }
    }

    private bool MayNameSamples(string column) =>
        Options.NeedsRowNames
        && (ColumnNames.SuggestsSampleNames(column)
            || column.Equals(Options.IdColumn?.Trim(), StringComparison.OrdinalIgnoreCase));
}
