using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>Rows of cells of one width, kept in blocks while their number is unknown.</summary>
internal sealed class CellGrid(int width)
{
    private const int TileColumns = 32;

    /// <summary>A block's values then take 64 KB, which keeps them off the large object heap.</summary>
    private const int CellsPerBlock = 1 << 13;

    private readonly int _rowsPerBlock = Math.Max(1, CellsPerBlock / width);
    private readonly List<(double[] Values, CellTag[] Tags)> _blocks = [];

    public int RowCount { get; private set; }

    /// <summary>The rows before this one have been passed on.</summary>
    public int Released { get; private set; }

    /// <summary>Adds a row of empty cells, and gives its position.</summary>
    public int AddRow()
    {
        if (RowCount == _blocks.Count * _rowsPerBlock)
        {
            var cells = _rowsPerBlock * width;
            _blocks.Add((GC.AllocateUninitializedArray<double>(cells), new CellTag[cells]));
        }

        Values(RowCount).Fill(double.NaN);
        return RowCount++;
    }

    public Span<double> Values(int row) => _blocks[row / _rowsPerBlock].Values.AsSpan(row % _rowsPerBlock * width, width);

    public Span<CellTag> Tags(int row) => _blocks[row / _rowsPerBlock].Tags.AsSpan(row % _rowsPerBlock * width, width);

    /// <summary>Frees the rows before this one, but for the first few.</summary>
    public void Release(int end)
    {
        Released = end;
        for (var block = (end / _rowsPerBlock) - 1; block > 0 && _blocks[block].Values.Length > 0; block--)
        {
            _blocks[block] = ([], []);
        }
    }

    /// <summary>Turns some rows into columns, a few columns at a time so that both sides stay in the cache.</summary>
    public RawColumn[] ToColumns(
        string[] names, IReadOnlyList<string> words, int rowCount, CancellationToken cancellation, int firstRow = 0)
    {
        var columns = new RawColumn[width];
        for (var first = 0; first < width; first += TileColumns)
        {
            cancellation.ThrowIfCancellationRequested();
            var tile = columns.AsSpan(first, Math.Min(TileColumns, width - first));
            for (var j = 0; j < tile.Length; j++)
            {
                var values = GC.AllocateUninitializedArray<double>(rowCount);
                tile[j] = new RawColumn(names[first + j], values, new CellTag[rowCount]) { Words = words };
            }

            for (var row = 0; row < rowCount; row++)
            {
                var values = Values(firstRow + row)[first..];
                var tags = Tags(firstRow + row)[first..];
                for (var j = 0; j < tile.Length; j++)
                {
                    tile[j].Values[row] = values[j];
                    tile[j].Tags![row] = tags[j];
                }
            }
        }

        return columns;
    }
}
