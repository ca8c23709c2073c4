using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Paper;

/// <summary>
/// One side of the CLIME programme, primal or dual, on a working set of the rows of S: each row's value, its rate of
/// change along the present step, and whether the basis holds it at its bound.
/// </summary>
internal sealed class WorkingRows
{
    private readonly CovarianceSource _covariance;
    private readonly ColumnCache? _columns;
    private readonly int[] _members;
    private readonly int[] _positions;
    private readonly int[] _slots;
    private readonly double[] _values;
    private readonly double[] _rates;
    private readonly double[] _combination;
    private readonly bool[] _held;

    public WorkingRows(CovarianceSource covariance)
    {
        var p = covariance.Design.Columns;
        _covariance = covariance;
        _members = Vectors.Range(0, p);
        _positions = Vectors.Range(0, p);
        _slots = new int[p + 1];
        _values = new double[p];
        _rates = new double[p];
        _held = new bool[p];
        _combination = new double[covariance.Formed is null ? covariance.Design.Rows : 0];
        _columns = covariance.Form switch
        {
            CovarianceForm.Whole => new ColumnCache(covariance.Formed!),
            CovarianceForm.Formed => new ColumnCache(1, (column, values) => covariance.Entries(column, Members, values)),
            _ => null,
        };
        Count = p;
    }

    public int Count { get; private set; }

    public ReadOnlySpan<int> Members => _members.AsSpan(0, Count);

    public Span<double> Values => _values.AsSpan(0, Count);

    public Span<double> Rates => _rates.AsSpan(0, Count);

    public Span<bool> Held => _held.AsSpan(0, Count);

    public int PositionOf(int row) => _positions[row];

    public bool Contains(int row) => _positions[row] < Count && _members[_positions[row]] == row;

    /// <summary>Makes these rows the working set, with room for <paramref name="spare"/> more. Repeats do not matter.</summary>
    [MethodImpl(Hot.Loop)]
    public void Select(ReadOnlySpan<int> rows, int spare)
    {
        if (_covariance.Form != CovarianceForm.Whole)
        {
            Count = 0;
            foreach (var row in rows)
            {
                if (!Contains(row))
                {
                    _members[Count] = row;
                    _positions[row] = Count;
                    Count++;
                }
            }

            _columns?.Reset(Count + spare);
        }
    }

    /// <summary>Adds a row that is not yet a member, with its value.</summary>
    public void Append(int row, double value)
    {
        _members[Count] = row;
        _positions[row] = Count;
        _values[Count] = value;
        _held[Count] = false;
        if (_columns is not null)
        {
            foreach (var (column, slot) in _columns.Slots)
            {
                _columns.Store[Count, slot] = _covariance.Formed![column, row];
            }
        }

        Count++;
    }

    /// <summary>Marks just these rows as held.</summary>
    [MethodImpl(Hot.Loop)]
    public void Hold(ReadOnlySpan<int> rows)
    {
        Held.Clear();
        foreach (var row in rows)
        {
            _held[_positions[row]] = true;
        }
    }

    /// <summary><c>result = scale·S[members, columns]·weights</c>.</summary>
    [MethodImpl(Hot.Loop)]
    public void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, double scale, Span<double> result)
    {
        if (_columns is null)
        {
            var v = _covariance.Design.V;
            v.Combine(columns, weights, _combination, scale / v.Rows);
            v.Dots(Members, _combination, result);
            return;
        }

        for (var k = 0; k < columns.Length; k++)
        {
            _slots[k] = _columns.Slot(columns[k]);
        }

        _columns.Store.Combine(_slots.AsSpan(0, columns.Length), weights, result, scale);
    }
}
