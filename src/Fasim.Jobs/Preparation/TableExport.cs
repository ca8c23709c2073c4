using Fasim.IO.Tables;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Writing;

namespace Fasim.Jobs.Preparation;

/// <summary>A table laid out for writing, so that reading the file gives the same rows, dates and values again.</summary>
/// <param name="Source">The table as it was read.</param>
/// <param name="Rows">The rows of it that are written.</param>
/// <param name="Variables">The numeric columns, in file order, over those rows.</param>
/// <param name="Target">The response's name, if one was asked for.</param>
/// <param name="Notices">What was changed.</param>
internal sealed record TableExport(
    Table Source,
    int[] Rows,
    IReadOnlyList<OutputColumn> Variables,
    string? Target,
    IReadOnlyList<Notice> Notices)
{
    private const string PandasIndexName = "__index_level_0__";

    /// <summary>The table as it was read, with its missing values.</summary>
    public static TableExport AsRead(Table table, string? target)
    {
        if (table.HoldsCounts)
        {
            throw new InputException($"{Opt.Transform.Set("log-cpm")} is part of cleaning. Leave out that or {Opt.AsRead}.");
        }

        var response = target is null ? null : Response.Of(table.FindVariable(target), caseValue: null);
        var variables = table.Columns.Select(column => OutputColumn.Numbers(column.Name, column.Values)).ToList();
        if (response is not null && PositionOf(response.Name, table) < 0)
        {
            variables.Insert(0, OutputColumn.Numbers(response.Name, response.Values));
        }

        var notices = response is null
            ? table.Notices
            : [.. table.WithoutNoticesAbout([response.Name]).Notices, .. response.Notices];
        return new(table, Rows: [.. Enumerable.Range(0, table.RowCount)], variables, response?.Name, notices);
    }

    /// <summary>The table as an analysis sees it.</summary>
    public static TableExport Cleaned(Table table, string? target, AnalysisOptions options, CancellationToken cancellation)
    {
        var prepared = PreparedTable.Of(table, target, options, cancellation);
        var data = prepared.Data;
        var n = data.Rows.Length;
        var variables = data.Names.Select((name, j) => OutputColumn.Numbers(name, data.X.Data.AsMemory(j * n, n))).ToList();
        if (prepared.Target is { } response)
        {
            var position = PositionOf(response, table);
            variables.Insert(data.Columns.Count(j => j < position), OutputColumn.Numbers(response, data.Y));
        }

        if (n == 0 || variables.Count == 0)
        {
            var changes = OptionText.Join(data.Notices.Select(notice => notice.Text), " ");
            var lacking = n == 0 ? "row" : "column";
            throw new InputException(
                $"{table.Name}: no {lacking} is left. {changes} Choose another {Opt.Missing} policy, or pass {Opt.AsRead}.");
        }

        return new TableExport(table, data.Rows, variables, prepared.Target, data.Notices);
    }

    /// <summary>Row names come first, under the name that R or pandas would give them, and then the dates.</summary>
    public void Write(Stream stream, TableFormat format, CancellationToken cancellation)
    {
        var columns = new List<OutputColumn>();
        if (Source.RowLabels is { } labels)
        {
            var name = format == TableFormat.Csv ? "" : PandasIndexName;
            columns.Add(OutputColumn.Text(name, Array.ConvertAll(Rows, row => labels[row])));
        }

        if (Source.Dates is { } dates)
        {
            var name = ColumnNames.IsRowName(dates.ColumnName) ? "date" : dates.ColumnName;
            var distinct = ColumnNames.MakeDistinct([.. Variables.Select(column => column.Name), name])[^1];
            columns.Add(OutputColumn.Text(distinct, Array.ConvertAll(Rows, row => dates.Exact(row))));
        }

        TableWriter.Write(stream, format, [.. columns, .. Variables], cancellation);
    }

    /// <summary>−1 for a response that is not among the table's numeric columns, which is then written first.</summary>
    private static int PositionOf(string response, Table table) =>
        table.Columns.ToList().FindIndex(column => column.Name == response);
}
