namespace Fasim.Core.LinearAlgebra;

/// <summary>Writes one column of a matrix.</summary>
internal delegate void ColumnMaker(int column, Span<double> values);

/// <summary>The few columns of a large matrix that a solver touches, each made on first use.</summary>
internal sealed class ColumnCache
{
    private const int InitialColumns = 16;

    private readonly ColumnMaker? _source;
    private readonly Dictionary<int, int> _slots = [];

    /// <summary>Wraps a matrix that is already whole.</summary>
    public ColumnCache(Matrix whole) => Store = whole;

    public ColumnCache(int rows, ColumnMaker source)
    {
        Store = Matrix.Uninitialized(rows, InitialColumns);
        _source = source;
    }

    public Matrix Store { get; private set; }

    /// <summary>The columns made so far, with their slots.</summary>
    public Dictionary<int, int> Slots => _slots;

    /// <summary>The column of <see cref="Store"/> that holds this one. The call may replace the store.</summary>
    public int Slot(int column)
    {
        if (_source is null)
        {
            return column;
        }

        if (!_slots.TryGetValue(column, out var slot))
        {
            slot = _slots.Count;
            _slots[column] = slot;
            if (slot >= Store.Columns)
            {
                Store = Store.Widen(Math.Max(InitialColumns, 2 * slot));
            }

            _source(column, Store.Column(slot));
        }

        return slot;
    }

    /// <summary>Gives the first columns the first slots, after a reset. The caller fills them.</summary>
    public void Reserve(int count)
    {
        if (count > Store.Columns)
        {
            Store = Matrix.Uninitialized(Store.Rows, 2 * count);
        }

        for (var column = 0; column < count; column++)
        {
            _slots[column] = column;
        }
    }

    /// <summary>Forgets every column, and keeps the memory for columns of a new length.</summary>
    public void Reset(int rows)
    {
        _slots.Clear();
        Store = new Matrix(rows, Store.Data.Length / rows, Store.Data);
    }
}
