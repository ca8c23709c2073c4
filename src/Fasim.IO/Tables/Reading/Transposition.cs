namespace Fasim.IO.Tables;

/// <summary>Turns a table with variables in rows into one with variables in columns.</summary>
internal static class Transposition
{
    private const int Tile = 64;

    public static RawTable Of(RawTable table, ReadContext context)
    {
        var nameColumn = table.Columns.FirstOrDefault(column => column.Name.StartsWith("__index_level_0", StringComparison.Ordinal) && column.Tags is not null)
            ?? table.Columns[0];
        var samples = Samples(table, nameColumn, context);
        context.CheckSize(samples.Length, table.RowCount + 1L);
        var parser = new CellParser(context.Options.MissingMarkers);
        var heading = context.NeedsSpelling(nameColumn.Name) ? nameColumn.Name : "";
        var columns = new List<RawColumn> { parser.Column(heading, [.. samples.Select(j => table.Columns[j].Name)]) };
        for (var first = 0; first < table.RowCount; first += Tile)
        {
            var start = columns.Count;
            for (var row = first; row < Math.Min(first + Tile, table.RowCount); row++)
            {
                var name = ColumnNames.Clean(nameColumn.Text(row));
                columns.Add(new RawColumn(name, new double[samples.Length], new CellTag[samples.Length]) { Words = parser.Words });
            }

            for (var i = 0; i < samples.Length; i++)
            {
                var sample = table.Columns[samples[i]];
                for (int j = start, row = first; j < columns.Count; j++, row++)
                {
                    columns[j].Tags![i] = sample.Tags?[row] ?? new CellTag(sample.Kind(row));
                    columns[j].Values[i] = sample.Kind(row) == CellKind.Word ? parser.Intern(sample.Text(row)) : sample.Values[row];
                }
            }
        }

        return table with
        {
            RowCount = samples.Length,
            Columns = columns,
            Place = (row, column) => $"{(column == 0 ? "header" : table.Place(column - 1, samples[row]))}, under {Quoting.Quote(table.Columns[samples[row]].Name)}",
        };
    }

    /// <summary>The columns that become rows: all but the names, and annotations such as a gene's description.</summary>
    private static int[] Samples(RawTable table, RawColumn nameColumn, ReadContext context)
    {
        var samples = new List<int>();
        for (var j = 0; j < table.Columns.Count; j++)
        {
            var column = table.Columns[j];
            var census = CellCensus.Of(column);
            if (ReferenceEquals(column, nameColumn) || (column.Name.Length == 0 && census.Filled == 0))
            {
                continue;
            }

            if (column.UnreadType is not null || census.Words > census.Numbers || (census.Numbers == 0 && DateSyntax.Parse(column.Name) is null) || ColumnNames.IsRowName(column.Name))
            {
                context.Notices.AddColumn("annotation-column", "Left out before transposing, because they hold no measurements", column.Name);
                continue;
            }

            samples.Add(j);
        }

        return [.. samples];
    }
}
