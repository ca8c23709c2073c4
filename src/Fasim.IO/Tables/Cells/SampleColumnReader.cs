using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>Reads columns as responses or covariates. A bad cell is recorded, and fails only a use of its column.</summary>
internal sealed class SampleColumnReader(RawTable table, ReadContext context)
{
    /// <summary>One column for each mix of cells among the file's numbers, which is all that the decimal mark needs.</summary>
    private readonly Lazy<CellCounts[]> _numberStyles = new(() =>
    [
        .. table.Columns.Select(CellCounts.Of).Where(counts => counts.Numbers >= counts.Words).DistinctBy(c => c.KindBits),
    ]);

    /// <summary>Reads all the columns in which a format describes its samples.</summary>
    public static SampleColumn[] ReadAll(RawTable table, ReadContext context)
    {
        var names = ColumnNames.MakeDistinct([.. table.Columns.Select(column => column.Name)]);
        var used = new NameIndex(names).FindPresent(context.Options.Variables);
        var reader = new SampleColumnReader(table, context);
        return [.. names.Select((name, j) => reader.Read(j, name, used.Contains(j)))];
    }

    /// <summary>Says that --keep does not make predictors of a format's or a sheet's columns.</summary>
    public static void NoteKept(IReadOnlyList<SampleColumn> columns, ReadOptions options, NoticeLog notices)
    {
        OptionText lead =
            $"{Opt.Keep} makes no predictors of columns that describe the samples; name them in {Opt.Adjust} instead";
        var index = new NameIndex([.. columns.Select(column => column.Name)]);
        foreach (var j in index.FindPresent(options.Keep).Except(index.FindPresent(options.Variables)).Order())
        {
            notices.AddColumn("kept-sample-column", lead, index[j]);
        }
    }

    /// <summary>Reads one column. How its cells were read is noted only if it <paramref name="isUsed"/>.</summary>
    public SampleColumn Read(int index, string name, bool isUsed)
    {
        var column = table.Columns[index];
        var counts = CellCounts.Of(column);
        var rows = Enumerable.Range(0, table.RowCount);
        string?[] written = [.. rows.Select(row => column.IsMissing(row) ? null : column.Text(row).Trim())];
        if (IsText(column, counts))
        {
            var missingRows = rows.Where(column.IsMissing);
            if (isUsed && missingRows.Any(row => column.Text(row).Equals("None", StringComparison.OrdinalIgnoreCase)))
            {
                const string Lead = "\"None\" was read as missing (if it is a category, give it another name) in";
                context.Notices.AddColumn("none-as-missing", Lead, name);
            }

            return new SampleColumn(name, context.Name, Numbers: null, written)
            {
                LevelOrder = [.. column.LevelOrder.Select(level => level.Trim())],
            };
        }

        var copy = column with { Values = (double[])column.Values.Clone() };
        var alone = table with { Columns = [copy], Place = (row, _) => table.Place(row, index) };
        var problems = new RowProblems(alone, context);
        var noting = isUsed ? context : context with { Notices = new NoticeLog() };
        new NumericColumns(alone, noting, problems, _numberStyles.Value) { AreSampleColumns = true }.Resolve(0, name, counts);
        return new SampleColumn(name, context.Name, copy.Values, Texts: null)
        {
            Written = written,
            IsCategory = column.IsCategory,
            Faults = rows.Any(problems.Has) ? [.. rows.Select(row => problems.ErrorOf(row)?.Text)] : null,
        };
    }

    /// <summary>Many different ages among "unknown" and "withheld" are numbers, however often those words are repeated.</summary>
    private static bool IsText(RawColumn column, CellCounts counts)
    {
        if (!NumericColumns.IsText(column, counts))
        {
            return false;
        }

        var filled = Enumerable.Range(0, column.Values.Length).Where(row => !column.IsMissing(row));
        var values = filled.ToLookup(row => column.Kind(row) == CellKind.Word, row => column.Values[row]);
        return values[true].Distinct().Count() >= values[false].Distinct().Count();
    }
}
