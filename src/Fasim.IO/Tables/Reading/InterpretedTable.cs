using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>A file's cells once each column has its role: panel id, date, row label, variable, or left out.</summary>
internal sealed class InterpretedTable
{
    private readonly RawTable _raw;
    private readonly string[] _names;
    private readonly NameIndex _index;
    private readonly bool[] _taken;
    private readonly HashSet<int> _kept;
    private string?[]? _codes;

    private InterpretedTable(RawTable raw, ReadContext context)
    {
        (_raw, Context, Problems) = (raw, context, new RowProblems(raw, context));
        _names = ColumnNames.MakeDistinct([.. raw.Columns.Select(column => column.Name)]);
        _index = new NameIndex(_names);
        _taken = new bool[_names.Length];
        _kept = [.. _index.Split(context.Options.Keep).Select(_index.TryFind)];
    }

    public ReadContext Context { get; }

    public RowProblems Problems { get; }

    /// <summary>The rows that hold observations, which FRED's rows of codes do not.</summary>
    public int[] DataRows { get; private set; } = [];

    public string[]? PanelIds { get; private set; }

    public DateColumn? Dates { get; private set; }

    public string[]? Labels { get; private set; }

    /// <summary>The numeric columns.</summary>
    public List<Variable> Variables { get; } = [];

    public List<LeftOutColumn> LeftOut { get; } = [];

    public static InterpretedTable Of(RawTable raw, ReadContext context)
    {
        var table = new InterpretedTable(raw, context);
        var wanted = context.Only is null ? null : table._index.FindEach(context.Only, context.Name);
        table._kept.UnionWith(wanted ?? []);
        table.TakeExcluded();
        var panel = context.PanelColumn is null ? -1 : table._index.Find(context.PanelColumn, context.Name, "--panel-column");
        var fred = FredRows.Find(raw);
        table.TakeDataRows(fred);
        table.TakePanelIds(panel);
        table.TakeDates(fred);
        if (wanted is null)
        {
            table.TakeVariables();
        }
        else
        {
            table.TakeWanted(wanted);
        }

        return table;
    }

    private void TakeExcluded()
    {
        var excluded = _index.Split(Context.Options.Exclude)
            .Where(name => !Context.Options.AllowAbsentExcludes || _index.TryFind(name) != -1)
            .Select(name => _names[_index.Find(name, Context.Name, "--exclude")])
            .ToHashSet(StringComparer.Ordinal);
        for (var j = 0; j < _names.Length && excluded.Count > 0; j++)
        {
            if (excluded.Contains(_names[j]) || excluded.Contains(_raw.Columns[j].Name))
            {
                LeaveOut(j, "is left out by --exclude. Take it off that list.");
            }
        }
    }

    private void TakeDataRows(FredRows? fred)
    {
        // FRED files end with an empty row, which pandas numbers like any other when it saves them again.
        var count = _raw.RowCount;
        while (count > 0 && (Context.Only is null || fred is not null) && Enumerable.Range(0, _names.Length).All(j => SaysNothing(j, _raw.Columns[j], count - 1)))
        {
            count--;
        }

        DataRows = [.. Enumerable.Range(0, count).Where(row => fred?.Contains(row) != true)];
        if (DataRows.Length == 0)
        {
            throw Context.Error($"{(count == _raw.RowCount ? "it has a header but no rows of data" : "every value is missing (null or NaN)")}. Save or download it again.");
        }

        if (count < _raw.RowCount && fred is null)
        {
            Context.Notices.Add("blank-rows", "Skipped because all their cells are empty", $"{Wording.Count(_raw.RowCount - count, "row")} at the end");
        }

        _codes = fred?.TakeCodes(_raw);
        _codes = Context.Options.Transform == TransformMode.None ? null : _codes;

        bool SaysNothing(int j, RawColumn column, int row) =>
            column.IsMissing(row) || ColumnNames.IsRowName(column.Name) || (fred is not null && j != fred.Column && column.Kind(row) == CellKind.Word);
    }

    private void TakePanelIds(int index)
    {
        if (index < 0)
        {
            return;
        }

        var column = _raw.Columns[index];
        PanelIds = [.. Enumerable.Range(0, _raw.RowCount).Select(column.Text)];
        foreach (var row in DataRows.Where(row => PanelIds[row].Length == 0))
        {
            Problems.Add(row, index, _names[index], "", "names no panel. Fill in the id on every row");
        }

        LeaveOut(index, "names the panels. Choose another column.");
    }

    private void TakeDates(FredRows? fred)
    {
        var search = new DateColumnSearch(_raw, Context, DataRows, PanelIds, fred?.Column);
        var named = Context.Options.DateColumn;
        var index = named is null ? search.Find(j => !_taken[j] && !_kept.Contains(j))
            : named.Equals("none", StringComparison.OrdinalIgnoreCase) && _index.TryFind(named) < 0 ? -1
            : _index.Find(named, Context.Name, "--date-column");
        if (index < 0)
        {
            return;
        }

        if (Context.Only is not null && _codes is null && Context.Range is null)
        {
            Labels = [.. Enumerable.Range(0, _raw.RowCount).Select(_raw.Columns[index].Text)];
            return;
        }

        Dates = search.Read(index, Problems);
        LeaveOut(index, "holds the dates. Choose another column, or pass --date-column none.");
    }

    private void TakeVariables()
    {
        var numeric = new List<NumericColumn>();
        for (var j = 0; j < _names.Length; j++)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            if (!_taken[j] && CellCensus.Of(_raw.Columns[j]) is var census && IsVariable(j, census))
            {
                numeric.Add(new NumericColumn(j, census));
            }
        }

        Settle(numeric, _names);
        SuspectRows.Report(Variables.ConvertAll(variable => variable.Values), isDated: Dates is not null, Context.Notices);
        foreach (var (j, _) in numeric.Where(column => _names[column.Index] != _raw.Columns[column.Index].Name))
        {
            Context.Notices.AddColumn("duplicate-name", "Columns that repeat an earlier name were renamed", _names[j]);
        }
    }

    private void TakeWanted(int[] wanted)
    {
        var names = new string[_names.Length];
        for (var i = 0; i < wanted.Length; i++)
        {
            var (j, column) = (wanted[i], _raw.Columns[wanted[i]]);
            names[j] = Context.Only![i];
            if (_taken[j] || column.UnreadType is not null)
            {
                var reason = _taken[j] ? LeftOut.First(other => other.Name == _names[j]).Reason : $"has the type {column.UnreadType}. Save it as numbers.";
                throw Context.Error($"column {Quoting.Quote(_names[j])} is needed, but {reason}");
            }

            if (_index.TryFind($"{_names[j]} (2)") is >= 0 and var twin && _raw.Columns[twin].Name == _names[j] && !_kept.Contains(twin))
            {
                Context.Notices.AddColumn("duplicate-name", "Of several columns with one name, the first was used", _names[j]);
            }
        }

        foreach (var column in _raw.Columns.Where((column, j) => !_taken[j] && !_kept.Contains(j) && column.UnreadType is null))
        {
            if (Labels is null && (ColumnNames.IsRowName(column.Name) || NumericColumns.IsText(column, CellCensus.Of(column))))
            {
                TakeLabels(column);
            }
        }

        Settle([.. wanted.Select(j => new NumericColumn(j, CellCensus.Of(_raw.Columns[j])))], names);
    }

    private void Settle(List<NumericColumn> numeric, string[] names)
    {
        var numbers = new NumericColumns(_raw, Context, Problems, [.. numeric.Select(column => column.Census)]);
        foreach (var (j, census) in numeric)
        {
            numbers.Settle(j, names[j], census);
            Variables.Add(new Variable(names[j], _raw.Columns[j].Values, _codes?[j]));
        }
    }

    private bool IsVariable(int j, CellCensus census)
    {
        var (column, name) = (_raw.Columns[j], Quoting.Quote(_names[j]));
        if (column.UnreadType is { } type)
        {
            Context.Notices.AddColumn("unread-column", "Left out because their type holds no single number", _names[j], type);
            return LeaveOut(j, $"has the type {type}, which holds no single number. Save it as numbers.");
        }

        if (column.Name.Length == 0 && (j > 0 || census.Filled == 0))
        {
            if (census.Filled > 0)
            {
                Context.Notices.Add("unnamed-column", "Left out because the header gives them no name", $"column {j + 1}");
            }

            return false;
        }

        if (!_kept.Contains(j) && (ColumnNames.IsRowName(column.Name) || (_names.Length > 1 && RowCounter.Is(column, DataRows, isFirst: j == 0))))
        {
            TakeLabels(column);
            const string Lead = "Left out because they only name or count the rows";
            if (column.Name.Length > 0)
            {
                Context.Notices.AddColumn("row-label-column", Lead, _names[j]);
            }
            else if (!Context.Options.Transpose)
            {
                Context.Notices.Add("row-label-column", Lead, "the unnamed first column");
            }

            return column.Name.Length > 0 && LeaveOut(j, $"only names or counts the rows. To use it as a variable, pass --keep {name}.");
        }

        if (!_kept.Contains(j) && ColumnNames.MeansDates(column.Name) && census.Numbers > 0)
        {
            Context.Notices.AddColumn("unread-dates", "Left out because they are named as dates but are not read as the table's dates", _names[j]);
            return LeaveOut(j, $"is named as dates. To use it as a variable, pass --keep {name}.");
        }

        if (NumericColumns.IsText(column, census))
        {
            TakeLabels(column);
            Context.Notices.AddColumn("text-column", "Left out because they hold text", _names[j]);
            var row = DataRows.First(row => column.Kind(row) == CellKind.Word);
            return LeaveOut(j, $"holds text, such as {Quoting.Quote(column.Text(row))} in {_raw.Place(row, j)}. Recode it as numbers, or choose another column.");
        }

        return true;
    }

    /// <summary>The first column that tells the rows apart by more than their position labels them.</summary>
    private void TakeLabels(RawColumn column)
    {
        if (Labels is null && !RowCounter.StepsByOne(column, DataRows))
        {
            string[] labels = [.. Enumerable.Range(0, _raw.RowCount).Select(row => ColumnNames.Clean(column.Text(row)))];
            Labels = ColumnNames.IsRowName(column.Name) || DataRows.DistinctBy(row => labels[row]).Count() == DataRows.Length ? labels : null;
        }
    }

    private bool LeaveOut(int j, string reason)
    {
        if (!_taken[j])
        {
            _taken[j] = true;
            LeftOut.Add(new LeftOutColumn(_names[j], reason));
        }

        return false;
    }

    private sealed record NumericColumn(int Index, CellCensus Census);
}

/// <summary>A numeric column over all rows of the file, with its FRED code as written if codes apply.</summary>
internal sealed record Variable(string Name, double[] Values, string? Code);
