using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.TimeAxis;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>A file's cells once each column has its role: id in a long table, date, row label, variable, or left out.</summary>
internal sealed class InterpretedTable
{
    private const int NoColumn = -1;

    private readonly RawTable _raw;
    private readonly string[] _names;
    private readonly ColumnRoles _roles;
    private readonly SampleColumnReader _sampleReader;
    private string?[]? _codes;

    private InterpretedTable(RawTable raw, ReadContext context)
    {
        _raw = raw;
        Context = context;
        Problems = new RowProblems(raw, context);
        _roles = new ColumnRoles(raw, context);
        _names = _roles.Names;
        _sampleReader = new SampleColumnReader(raw, context);
        _roles.Labels = raw.Samples?.Names;
    }

    public ReadContext Context { get; }

    public RowProblems Problems { get; }

    /// <summary>The rows that hold observations, which FRED's rows of codes do not.</summary>
    public int[] DataRows { get; private set; } = [];

    public string[]? StackIds { get; private set; }

    public DateColumn? Dates { get; private set; }

    public string[]? Labels => _roles.Labels;

    /// <summary>The numeric columns.</summary>
    public List<Variable> Variables { get; } = [];

    public List<LeftOutColumn> LeftOut => _roles.LeftOut;

    public bool IsText => _raw.Separator is not null;

    public DeclaredSamples? Samples => _raw.Samples;

    public List<SampleColumn> SampleColumns => _roles.SampleColumns;

    public IReadOnlyList<SampleKey> SampleKeys { get; private set; } = [];

    public static InterpretedTable Of(RawTable raw, ReadContext context)
    {
        // FRED's codes transform every column.
        var fred = FredRows.Find(raw);
        raw = fred is null ? raw : raw.Slice(0, raw.RowCount);
        var table = new InterpretedTable(raw, context);
        var index = table._roles.Index;
        var wanted = context.WantedColumns is null ? null : index.FindEach(context.WantedColumns, context.Name);
        table._roles.Keep(wanted ?? []);
        table._roles.LeaveOutExcluded();
        var keys = index.Split(context.StackedBy is { } stackedBy ? [stackedBy] : []);
        int[] ids = [.. keys.Select(name => index.Find(name, context.Name, context.StackingFlag))];
        fred?.NoteIfUnmarked(context.Notices);
        table.TakeDataRows(fred);
        table.TakeStackIds(ids);
        table.DataRows = CoarserRows.Skip(raw, context, table.DataRows, table.StackIds);
        table.TakeSampleKeys();
        table.TakeDates(fred);
        if (wanted is null)
        {
            table.TakeVariables();
        }
        else
        {
            table.TakeAsked();
            table.TakeWanted(wanted);
        }

        table.TakeDeclaredColumns();
        return table;
    }

    private void TakeDataRows(FredRows? fred)
    {
        // FRED files end with an empty row, which pandas numbers like any other when it saves them again.
        var count = _raw.RowCount;
        var dropsEmptyEnd = Context.WantedColumns is null || fred is not null;
        while (count > 0 && dropsEmptyEnd && IsEmptyRow(count - 1))
        {
            count--;
        }

        DataRows = [.. Enumerable.Range(0, count).Where(row => fred?.Contains(row) != true)];
        if (DataRows.Length == 0)
        {
            var fault = count == _raw.RowCount ? "it has a header but no rows of data" : "every value is missing (null or NaN)";
            throw Context.Error($"{fault}. Save or download it again.");
        }

        if (count < _raw.RowCount && fred is null)
        {
            var skipped = Wording.Count(_raw.RowCount - count, "row");
            Context.Notices.Add("blank-rows", "Skipped because all their cells are empty", $"{skipped} at the end");
        }

        // This also empties the rows of codes, so it is needed even if they are not applied.
        var codes = fred?.TakeCodes(_raw);
        _codes = Context.Options.Transform == TransformMode.Auto ? codes : null;

        bool IsEmptyRow(int row) => Enumerable.Range(0, _names.Length).All(j => HoldsNoData(j, _raw.Columns[j], row));

        bool HoldsNoData(int j, RawColumn column, int row) =>
            (column.IsMissing(row) && !(row <= column.Aside?.LastFilled))
            || ColumnNames.IsRowName(column.Name)
            || (fred is not null && j != fred.Column && column.Kind(row) == CellKind.Word);
    }

    /// <summary>Several keys are joined by dots, as in SDMX.</summary>
    private void TakeStackIds(int[] keys)
    {
        foreach (var index in keys)
        {
            string[] own = [.. Enumerable.Range(0, _raw.RowCount).Select(_raw.Columns[index].Text)];
            StackIds = StackIds is null ? own : [.. StackIds.Zip(own, (earlier, key) => $"{earlier}.{key}")];
            foreach (var row in DataRows.Where(row => own[row].Length == 0))
            {
                Problems.Add(row, index, _names[index], cell: "", "names no panel. Fill in the id on every row");
            }

            _roles.LeaveOut(index, "names the panels. Choose another column.");
        }
    }

    private void TakeSampleKeys()
    {
        if (!Context.Options.NeedsRowNames || Samples is not null)
        {
            return;
        }

        var named = Context.Options is { IdColumn: { } name, Transpose: false } ? _roles.Index.TryFind(name) : NoColumn;
        var ids = named >= 0 && !_roles.IsLeftOut(named)
            ? [named]
            : IdColumnSearch.Find(_raw, Context, DataRows, _roles.IsUnassigned);
        SampleKeys = ids.ConvertAll(j => new SampleKey(_names[j], IdColumnSearch.NamesIn(_raw.Columns[j])));
        _roles.Labels = SampleKeys is [var first, ..] ? first.Names : null;
        _roles.MarkIds(ids.Where(j => j == named || !IdColumnSearch.HoldsDates(_raw.Columns[j], DataRows)));
    }

    private void TakeDates(FredRows? fred)
    {
        var axis = new TimeAxisSearch(_raw, Context, DataRows, StackIds, _roles.Index, _roles.IsUnassigned);
        var search = new DateColumnSearch(_raw, Context, DataRows, StackIds, fred?.Column);
        var keepsFileOrder = Context is { WantedColumns: not null, Range: null, Options.IsTimeSeries: false } && _codes is null;
        var index = axis.FindDateColumn(search);
        if (keepsFileOrder)
        {
            _roles.Labels ??= index < 0 ? null : [.. Enumerable.Range(0, _raw.RowCount).Select(_raw.Columns[index].Text)];
        }
        else if (axis.Read(search, index, Problems) is var (dates, columns))
        {
            Dates = dates;
            Array.ForEach(columns, j => _roles.LeaveOut(j, LeftOutColumn.HoldsDates));
        }
    }

    private void TakeVariables()
    {
        var numeric = new List<NumericColumn>();
        var others = new NonVariables(_raw, Context, _roles, DataRows, _sampleReader);
        for (var j = 0; j < _names.Length; j++)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            if (_roles.IsLeftOut(j))
            {
                continue;
            }

            var counts = CellCounts.Of(_raw.Columns[j]);
            if (CodingOf(j, counts) is { } coding)
            {
                numeric.Add(new NumericColumn(j, counts) { Coding = coding });
            }
            else if (_raw.Columns[j].Aside is not null || !others.TryLeaveOut(j, counts))
            {
                numeric.Add(new NumericColumn(j, counts));
            }
        }

        AddVariables(numeric, _names);
        var held = Variables.Where(variable => variable.Aside is null).Select(variable => variable.Values);
        SuspectRows.Report([.. held], isDated: Dates is not null, Context.Notices);
        foreach (var (j, _) in numeric.Where(column => _names[column.Index] != _raw.Columns[column.Index].Name))
        {
            Context.Notices.AddColumn("duplicate-name", "Columns that repeat an earlier name were renamed", _names[j]);
        }
    }

    /// <summary>The two texts of a column that --keep makes a predictor, or null.</summary>
    private (string Zero, string One)? CodingOf(int j, CellCounts counts)
    {
        var isKeptText = _roles.IsKeptAsPredictor(j) && counts is { Numbers: 0, Words: > 0 };
        var levels = isKeptText ? TextColumns.Levels(_raw.Columns[j]) : [];
        return levels.OrderBy(level => Array.IndexOf(_raw.Columns[j].LevelOrder, level)).ToList() is [var zero, var one]
            ? (zero, one)
            : null;
    }

    /// <summary>Takes the responses and covariates of a table of which only some columns are wanted.</summary>
    private void TakeAsked()
    {
        var readable = _roles.Asked.Where(j => !_roles.IsLeftOut(j) && _raw.Columns[j].UnreadType is null);
        SampleColumns.AddRange(readable.Select(j => _sampleReader.Read(j, _names[j], isUsed: true)));
    }

    /// <summary>Takes the format's own sample columns, which hide any measurement's text of the same name.</summary>
    private void TakeDeclaredColumns()
    {
        var declared = Samples?.Columns ?? [];
        SampleColumns.RemoveAll(column => declared.Any(other => other.Name == column.Name));
        SampleColumns.InsertRange(0, declared);
        LeftOut.AddRange(declared.Select(column => new LeftOutColumn(column.Name, LeftOutColumn.DescribesSamples)));
        SampleColumnReader.NoteKept(declared, Context.Options, Context.Notices);
    }

    private void TakeWanted(int[] wanted)
    {
        var names = new string[_names.Length];
        for (var i = 0; i < wanted.Length; i++)
        {
            var j = wanted[i];
            var column = _raw.Columns[j];
            names[j] = Context.WantedColumns![i];
            if (_roles.IsLeftOut(j) || column.UnreadType is not null)
            {
                var reason = _roles.IsLeftOut(j)
                    ? LeftOut.First(other => other.Name == _names[j]).Reason
                    : $"has the type {column.UnreadType}. Save it as numbers.";
                throw Context.Error($"column {Quoting.Quote(_names[j])} is needed, but {reason}");
            }

            var duplicate = _roles.Index.TryFind($"{_names[j]} (2)");
            if (duplicate >= 0 && _raw.Columns[duplicate].Name == _names[j] && !_roles.IsKept(duplicate))
            {
                Context.Notices.AddColumn("duplicate-name", "Of several columns with one name, the first was used", _names[j]);
            }
        }

        foreach (var column in _raw.Columns.Where((column, j) => _roles.IsUnassigned(j) && column.UnreadType is null))
        {
            if (Labels is null && (ColumnNames.IsRowName(column.Name) || NumericColumns.IsText(column, CellCounts.Of(column))))
            {
                _roles.TakeLabels(column, DataRows);
            }
        }

        AddVariables([.. wanted.Select(j => new NumericColumn(j, CellCounts.Of(_raw.Columns[j])))], names);
    }

    private void AddVariables(List<NumericColumn> numeric, string[] names)
    {
        var numbers = new NumericColumns(_raw, Context, Problems, [.. numeric.Select(column => column.Counts)]);
        foreach (var column in numeric)
        {
            var j = column.Index;
            var cells = _raw.Columns[j];
            if (column.Coding is { } coding)
            {
                var values = TextColumns.Code(cells, names[j], coding, Context.Notices);
                Variables.Add(new Variable(names[j], values, Code: null) { Coding = coding });
                continue;
            }

            cells = numbers.Resolve(j, names[j], column.Counts);
            Variables.Add(new(names[j], cells.Values, _codes?[j])
            {
                Locus = cells.Locus,
                MayBeClock = !_roles.IsKept(j),
                Aside = cells.Aside,
            });
        }
    }

    private sealed record NumericColumn(int Index, CellCounts Counts)
    {
        public (string Zero, string One)? Coding { get; init; }
    }
}

/// <summary>A numeric column over all rows of the file, with its FRED code as written if codes apply.</summary>
internal sealed record Variable(string Name, double[] Values, string? Code)
{
    public (string Zero, string One)? Coding { get; init; }

    public Locus? Locus { get; init; }

    /// <summary>Whether nobody asked for it by name, so that a warning is due if it only counts time.</summary>
    public bool MayBeClock { get; init; }

    /// <summary>What stands for its values if they are not in memory.</summary>
    public Aside? Aside { get; init; }
}
