using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>Turns a table with variables in rows into one with variables in columns.</summary>
internal static class Transposition
{
    /// <summary>Rows are turned into columns this many at a time, so that the cells in use stay in the cache.</summary>
    private const int RowsPerTile = 64;

    /// <summary>Transposes a table, whose <paramref name="layout"/> is known if it has a published format.</summary>
    public static RawTable Of(RawTable table, ReadContext context, MatrixLayout? layout = null)
    {
        var (nameColumn, names) = VariableNames.Of(table, context);
        var choice = SampleChoice.Of(table, nameColumn, names, layout, context);
        var samples = choice.Samples;
        var loci = Annotations.Loci(table, samples);
        string[] sampleNames = [.. samples.Select(j => table.Columns[j].Name)];
        context.CheckSize(samples.Length, table.RowCount + 1L);
        var parser = new CellParser(context.Options.MissingMarkers);
        var heading = context.NeedsOriginalText(nameColumn.Name) && context.Options.NameColumn is null ? nameColumn.Name : "";
        List<RawColumn> columns = layout is null ? [parser.Column(heading, sampleNames)] : [];
        var firstVariable = columns.Count;
        for (var first = 0; first < table.RowCount; first += RowsPerTile)
        {
            var start = columns.Count;
            for (var row = first; row < Math.Min(first + RowsPerTile, table.RowCount); row++)
            {
                var values = new double[samples.Length];
                var tags = new CellTag[samples.Length];
                columns.Add(new RawColumn(names[row], values, tags) { Words = parser.Words, Locus = loci?[row] });
            }

            for (var i = 0; i < samples.Length; i++)
            {
                var sample = table.Columns[samples[i]];
                for (int j = start, row = first; j < columns.Count; j++, row++)
                {
                    var kind = sample.Kind(row);
                    columns[j].Tags![i] = sample.Tags?[row] ?? new CellTag(kind);
                    columns[j].Values[i] = kind == CellKind.Word ? parser.Intern(sample.Text(row)) : sample.Values[row];
                }
            }
        }

        return table with
        {
            RowCount = samples.Length,
            Columns = columns,
            Place = PlaceInFile,
            Samples = layout is null ? null : new DeclaredSamples(sampleNames, layout.DescriptionsOf(samples)),
            RemainingExcludes = choice.RemainingExcludes,
        };

        string PlaceInFile(int row, int column)
        {
            var fileColumn = samples[row];
            var place = column < firstVariable ? "header" : table.Place(column - firstVariable, fileColumn);
            return $"{place}, under {Quoting.Quote(table.Columns[fileColumn].Name)}";
        }
    }
}
