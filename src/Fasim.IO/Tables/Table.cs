using System.Diagnostics.CodeAnalysis;
using Fasim.Core.Streaming;

namespace Fasim.IO.Tables;

/// <summary>A table as it was read: its numeric columns, after any FRED transform and within the chosen dates.</summary>
internal sealed class Table
{
    private NameIndex? _index;
    private NameIndex? _variableIndex;

    public Table()
    {
    }

    /// <summary>A copy, whose initializer may change some members.</summary>
    [SetsRequiredMembers]
    public Table(Table other)
    {
        Name = other.Name;
        RowCount = other.RowCount;
        Columns = other.Columns;
        Dates = other.Dates;
        RowLabels = other.RowLabels;
        SourceRows = other.SourceRows;
        FirstRowsLost = other.FirstRowsLost;
        Notices = other.Notices;
        LeftOut = other.LeftOut;
        SampleColumns = other.SampleColumns;
        HasSampleSheet = other.HasSampleSheet;
        HoldsCounts = other.HoldsCounts;
        HoldsGenotypes = other.HoldsGenotypes;
        SampleKeys = other.SampleKeys;
        IsTransposed = other.IsTransposed;
        HasChosenColumns = other.HasChosenColumns;
    }

    /// <summary>The file's name, or a panel's id.</summary>
    public required string Name { get; init; }

    public required int RowCount { get; init; }

    /// <summary>The numeric columns, in file order, under distinct names.</summary>
    public required IReadOnlyList<TableColumn> Columns { get; init; }

    /// <summary>The rows' dates, oldest first; null for an undated table.</summary>
    public TableDates? Dates { get; init; }

    /// <summary>The rows' names, if the file has any.</summary>
    public IReadOnlyList<string>? RowLabels { get; init; }

    /// <summary>For rows that were sorted, each one's position in its file, from 0; otherwise null.</summary>
    public int[]? SourceRows { get; init; }

    /// <summary>How many of the first rows lack a value in some series only because it is differenced.</summary>
    public int FirstRowsLost { get; init; }

    /// <summary>What reading changed or left out, one notice for each kind.</summary>
    public IReadOnlyList<Notice> Notices { get; init; } = [];

    /// <summary>The file's other columns, each with the reason why it is not among <see cref="Columns"/>.</summary>
    public IReadOnlyList<LeftOutColumn> LeftOut { get; init; } = [];

    /// <summary>The columns that describe the samples and are no predictors: text, and a format's or a sheet's own.</summary>
    public IReadOnlyList<SampleColumn> SampleColumns { get; init; } = [];

    /// <summary>Whether a sample sheet or the format itself says which columns describe the samples.</summary>
    public bool HasSampleSheet { get; init; }

    /// <summary>Whether the predictors are declared to be sequencing counts.</summary>
    public bool HoldsCounts { get; init; }

    /// <summary>Whether <see cref="Columns"/> count alleles.</summary>
    public bool HoldsGenotypes { get; init; }

    /// <summary>The ways of naming the rows by which a sample sheet may be joined, the likeliest first.</summary>
    public IReadOnlyList<SampleKey> SampleKeys { get; init; } = [];

    /// <summary>Whether --transpose turned the file's columns into these rows.</summary>
    public bool IsTransposed { get; init; }

    /// <summary>Whether <see cref="Columns"/> are exactly those that a model needs, in its order.</summary>
    public bool HasChosenColumns { get; init; }

    private IEnumerable<string> VariableNames =>
        SampleColumns.Select(column => column.Name)
            .Concat(Columns.Select(column => column.Name))
            .Concat(LeftOut.Select(column => column.Name).Where(name => name.Length > 0));

    private NameIndex VariableIndex => _variableIndex ??= new NameIndex([.. VariableNames.Distinct()]);

    private NameIndex Index =>
        _index ??= new NameIndex([.. Columns.Select(column => column.Name), .. LeftOut.Select(column => column.Name)]);

    /// <summary>The column with this name, or else the only one that differs from it in case alone.</summary>
    /// <exception cref="InputException">There is none, or it was left out.</exception>
    public TableColumn Find(string name) => Columns[IndexOf(name)];

    /// <summary>A response or a covariate: one of <see cref="SampleColumns"/>, or else of <see cref="Columns"/>.</summary>
    /// <exception cref="InputException">There is none, it was left out, or one of its cells cannot be read.</exception>
    /// <remarks>A category may mix numbers and words.</remarks>
    public SampleColumn FindVariable(string name, bool asCategory = false)
    {
        var files = string.Join(" and ", SampleColumns.Select(column => column.File).Prepend(Name).Distinct());
        name = VariableIndex[VariableIndex.Find(name, files)];
        if (SampleColumns.FirstOrDefault(column => column.Name == name) is { } sampleColumn)
        {
            sampleColumn = asCategory || sampleColumn.IsCategory == true ? sampleColumn.TextUnlessNumeric() : sampleColumn;
            return sampleColumn.FirstFault is { } fault ? throw new InputException(fault) : sampleColumn;
        }

        var column = Find(name);
        return new SampleColumn(column.Name, Name, column.Values, Texts: null);
    }

    public bool HasVariable(string name) => NameOfVariable(name) is not null;

    /// <summary>A column's name as the table has it; null if it has none such.</summary>
    public string? NameOfVariable(string name) => VariableIndex.TryFind(name) is >= 0 and var at ? VariableIndex[at] : null;

    /// <summary>The table without its notice that these columns of text were left out, as they are used after all.</summary>
    public Table WithoutNoticesAbout(IEnumerable<string> columns)
    {
        var used = columns.Select(VariableIndex.TryFind).Where(j => j >= 0).Select(j => VariableIndex[j]).ToHashSet();
        return new(this) { Notices = [.. Notices.Select(notice => TextColumnNotice.Without(notice, used)).OfType<Notice>()] };
    }

    /// <summary>The table with none of its columns in memory.</summary>
    public Table Stored(ColumnStore store)
    {
        var spill = new Lazy<ColumnSpill>(() => new(store, RowCount));
        TableColumn[] columns = [.. Columns.Select(column =>
            column.Stored is null ? column with { Values = [], Stored = spill.Value.Add(column.Values) } : column)];
        (spill.IsValueCreated ? spill.Value : null)?.Flush();
        return new(this) { Columns = columns };
    }

    /// <summary>The position in <see cref="Columns"/> of the column that <see cref="Find"/> gives.</summary>
    public int IndexOf(string name)
    {
        var index = Index.Find(name, Name);
        if (index < Columns.Count)
        {
            return index;
        }

        var column = LeftOut[index - Columns.Count];
        throw new InputException($"{Name}: column {Quoting.Quote(column.Name)} {column.Reason}");
    }

    /// <summary>
    /// Finds the columns that a flag's values name, each once. A value is a name, or else a comma-separated list.
    /// </summary>
    public IReadOnlyList<TableColumn> FindAll(IEnumerable<string> flagValues) =>
        [.. SplitNames(flagValues).Select(Find).Distinct()];

    /// <summary>
    /// The names in a flag's values, whether or not the table has them. A column's own name is never split at its commas.
    /// </summary>
    public IReadOnlyList<string> SplitNames(IEnumerable<string> flagValues) => VariableIndex.Split(flagValues);
}

/// <summary>One variable.</summary>
/// <param name="Name">Its name in the file.</param>
/// <param name="Values">A finite value for each row, or NaN where it is missing.</param>
/// <param name="Fred">How the values were made from a FRED series' levels; null if they are as the file has them.</param>
internal sealed record TableColumn(string Name, double[] Values, FredSeries? Fred = null)
{
    /// <summary>A stored column is read anew on each access, so a caller should take the array once.</summary>
    public double[] Values
    {
        get => Stored?.Read() ?? field;
        init
        {
            field = value;
            Stored = null;
        }
    } = Values;

    /// <summary>Where the values are, if they are not in memory.</summary>
    public StoredColumn? Stored { get; init; }

    /// <summary>For a column of two texts, those that became 0 and 1.</summary>
    public (string Zero, string One)? Coding { get; init; }

    /// <summary>A variant's id, without the allele that its name ends with.</summary>
    public string? VariantId { get; init; }

    public Locus? Locus { get; init; }

    /// <summary>The column of a long table that held this series among others.</summary>
    public string? SpreadFrom { get; init; }

    /// <summary>
    /// Whether its file counts the other allele than its name says, so that each value stands for 2 less itself.
    /// </summary>
    public bool IsSwapped { get; init; }

    public TableColumn SelectRows(int[] rows) => Stored is { } stored
        ? this with { Stored = stored with { Rows = stored.Rows.Select(rows) } }
        : this with { Values = Rows.Select(Values, rows) };
}

/// <summary>A column that is not a variable.</summary>
/// <param name="Name">Its name in the file.</param>
/// <param name="Reason">The rest of a sentence that starts with the column, with the remedy.</param>
internal sealed record LeftOutColumn(string Name, OptionText Reason)
{
    public const string DescribesSamples = "describes the samples, and is not among the measurements. Choose another column.";
    public const string IdentifiesSamples = "only identifies samples. Choose another column.";

    public static readonly OptionText Excluded = $"is left out by {Opt.Exclude}. Take it off that list.";
    public static readonly OptionText HoldsDates =
        $"holds the dates. Choose another column, or pass {Opt.DateColumn.Set("none")}.";
}

/// <summary>One panel of a long table: either its rows, or why they cannot be used.</summary>
internal sealed record Panel(string Name, Table? Table, OptionText? Error);
