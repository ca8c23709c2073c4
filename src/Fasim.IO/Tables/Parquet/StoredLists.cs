using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Parquet;

/// <summary>The lists of a column that is too large for memory. They are stored as they come, and read back across.</summary>
internal sealed class StoredLists(int rows, ReadContext context)
{
    private readonly StoredColumn?[] _lists = new StoredColumn?[rows];
    private ColumnSpill? _spill;
    private int _length;

    /// <summary>All lists have one length. A row that is given none has missing values.</summary>
    public void Add(int row, ReadOnlySpan<double> values)
    {
        _length = values.Length;
        _lists[row] = (_spill ??= new(context.Store, _length)).Add(values);
    }

    /// <summary>The first element of every list, then the second, and so on.</summary>
    public IEnumerable<double[]> Columns()
    {
        _spill!.Flush();
        var size = (int)Math.Max(1, context.Limits.CellsBeforeSettingAside / rows / Calls.InByte) * Calls.InByte;
        for (var first = 0; first < _length; first += size)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var count = Math.Min(size, _length - first);
            var parts = Array.ConvertAll(_lists, list => list?.Read(first, count));
            for (var j = 0; j < count; j++)
            {
                yield return Array.ConvertAll(parts, part => part?[j] ?? double.NaN);
            }
        }
    }
}
