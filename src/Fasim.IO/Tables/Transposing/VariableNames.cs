using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>The names of the variables in a table that has them in rows.</summary>
/// <param name="Column">The column that names them.</param>
/// <param name="Names">One for each row.</param>
internal sealed record VariableNames(RawColumn Column, string[] Names)
{
    /// <summary>The first column, unless it mostly repeats and a text column tells the rows apart, alone or with it.</summary>
    public static VariableNames Of(RawTable table, ReadContext context)
    {
        if (context.Options.NameColumn is { } asked)
        {
            var index = new NameIndex([.. table.Columns.Select(column => column.Name)]);
            return From(table.Columns[index.Find(asked, context.Name, Opt.NameColumn)]);
        }

        var first = From(table.Columns.FirstOrDefault(IsPandasTextIndex) ?? table.Columns[0]);
        if (2 * first.Names.Distinct().Count() > table.RowCount)
        {
            return first;
        }

        var texts = table.Columns.Where(column => CellCounts.Of(column) is { Words: > 0, Numbers: 0 }).Select(From).ToList();
        var joined =
            texts.Select(other => other with { Names = [.. first.Names.Zip(other.Names, (one, two) => $"{one}.{two}")] });
        var alone = texts.Find(AreDistinct);
        if ((alone ?? joined.FirstOrDefault(AreDistinct)) is not { } chosen)
        {
            return first;
        }

        var source = (alone is null ? $"{Quoting.Quote(first.Column.Name)} and " : "") + Quoting.Quote(chosen.Column.Name);
        context.Notices.Add(
            "name-column",
            $"The first column repeats, so the variables are named by {source}. Choose another column with {Opt.NameColumn}.");
        return chosen;

        VariableNames From(RawColumn column) =>
            new(column, [.. Enumerable.Range(0, table.RowCount).Select(row => ColumnNames.Clean(column.Text(row)))]);

        static bool AreDistinct(VariableNames names) => names.Names.Distinct().Count() == names.Names.Length;
    }

    private static bool IsPandasTextIndex(RawColumn column) =>
        column.Name.StartsWith("__index_level_0", StringComparison.Ordinal) && column.Tags is not null;
}
