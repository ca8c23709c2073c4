using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>What names the variables in a table that has them in rows.</summary>
/// <param name="Column">The column of names.</param>
/// <param name="Prefix">A column whose text goes before each name, or null.</param>
internal sealed record VariableNames(int Column, int? Prefix = null)
{
    /// <summary>The first column, unless it mostly repeats and a text column tells the rows apart, alone or with it.</summary>
    public static VariableNames Of(RawTable table, ReadContext context)
    {
        var columns = table.Columns;
        if (context.Options.NameColumn is { } asked)
        {
            return new(new NameIndex([.. columns.Select(column => column.Name)]).Find(asked, context.Name, Opt.NameColumn));
        }

        var all = Enumerable.Range(0, columns.Count);
        var first = new VariableNames(all.FirstOrDefault(j => IsPandasTextIndex(columns[j])));
        if (2 * first.In(table).Distinct().Count() > table.RowCount)
        {
            return first;
        }

        var texts = all.Where(j => CellCounts.Of(columns[j]) is { Words: > 0, Numbers: 0 }).ToList();
        var choices = texts.Select(j => new VariableNames(j)).Concat(texts.Select(j => new VariableNames(j, first.Column)));
        if (choices.FirstOrDefault(choice => choice.In(table).Distinct().Count() == table.RowCount) is not { } chosen)
        {
            return first;
        }

        var prefix = chosen.Prefix is { } j ? $"{Quoting.Quote(columns[j].Name)} and " : "";
        var source = prefix + Quoting.Quote(columns[chosen.Column].Name);
        context.Notices.Add(
            "name-column",
            $"The first column repeats, so the variables are named by {source}. Choose another column with {Opt.NameColumn}.");
        return chosen;
    }

    /// <summary>The name of each row.</summary>
    public string[] In(RawTable table)
    {
        var rows = Enumerable.Range(0, table.RowCount);
        int[] ids = [.. Enumerable.Range(0, table.Columns.Count).Where(j => Annotations.HoldsIds(table.Columns[j]))];
        return [.. rows.Select(row => Prefix is { } j ? $"{At(j, row)}.{At(Column, row)}" : Own(row))];

        // A gene may have no symbol.
        string Own(int row) => At(Column, row) is [_, ..] and var name
            ? name
            : ids.Select(j => At(j, row)).FirstOrDefault(id => id.Length > 0, "");

        string At(int column, int row) => ColumnNames.Clean(table.Columns[column].Text(row));
    }

    private static bool IsPandasTextIndex(RawColumn column) =>
        column.Name.StartsWith("__index_level_0", StringComparison.Ordinal) && column.Tags is not null;
}
