using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Text;
using Fasim.IO.Tables.Transposing;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads the rows of features below a published format's header. Unlike in a spreadsheet, none is a note.</summary>
internal static class MatrixBody
{
    /// <summary>Reads to the end of the file, or to the line <paramref name="endMark"/>, which must then be there.</summary>
    /// <returns>The transposed table, and the number of rows that the file had.</returns>
    public static (RawTable Table, int Rows) Read(
        RowCursor cursor, string[] header, MatrixLayout layout, ReadContext context, string? endMark = null)
    {
        var parser = new CellParser(context.Options.MissingMarkers);
        var transposition = new Transposition(context, layout);
        var (grid, ids, lines) = (new CellGrid(header.Length), new List<string>(), new List<int>());
        bool hasRow;
        while ((hasRow = cursor.MoveNextFilled()) && (endMark is null || !cursor[0].SequenceEqual(endMark)))
        {
            CheckRow(cursor, header.Length, context);
            if (grid.RowCount == Transposition.RowsInBatch(header.Length, context))
            {
                transposition.Add(Batch(grid, ids, lines));
                (grid, ids, lines) = (new(header.Length), [], []);
            }

            context.CheckSize(grid.RowCount + 1, header.Length);
            var row = grid.AddRow();
            var values = grid.Values(row);
            var tags = grid.Tags(row);
            for (var j = 0; j < header.Length; j++)
            {
                tags[j] = parser.Parse(cursor[j], out values[j]);
            }

            ids.Add(cursor[0].ToString());
            lines.Add(cursor.Line);
        }

        if (endMark is not null && !hasRow)
        {
            throw context.Error($"it ends before the line {endMark}, so it is incomplete. Download it again.");
        }

        return (transposition.Finish(Batch(grid, ids, lines)), transposition.RowCount);

        RawTable Batch(CellGrid cells, List<string> names, List<int> places)
        {
            var columns = cells.ToColumns(header, parser.Words, cells.RowCount, context.Cancellation);
            columns[0] = columns[0] with { OriginalTexts = [.. names] };
            return new RawTable(cells.RowCount, columns, (row, _) => $"line {places[row]}");
        }
    }

    public static void CheckRow(RowCursor cursor, int width, ReadContext context)
    {
        if (cursor.Count < width || cursor.Extent() > width)
        {
            throw context.ErrorAt(
                $"line {cursor.Line}",
                $"it has {Wording.Count(cursor.Count, "cell")}, but the header has {width:N0}. "
                + "Give the line all its cells, or download the file again.");
        }

        if (cursor[0].IsEmpty)
        {
            throw context.ErrorAt($"line {cursor.Line}", "its first cell is empty. Give the line a name.");
        }
    }
}
