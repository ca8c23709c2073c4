using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Screening;

/// <summary>The largest entries, in absolute value, of a long vector that arrives in pieces.</summary>
internal sealed class Shortlist : IProductSink<float>
{
    // An entry holds the magnitude's bits above those of the index, so that entries compare as integers.
    private const int IndexBits = 32;

    private long[] _entries = [];
    private int _wanted;
    private int _room;
    private float _floor;
    private float _suspect;

    public int Count { get; private set; }

    public int this[int at] => (int)_entries[at];

    public IEnumerable<int> Indices => _entries.Take(Count).Select(entry => (int)entry);

    /// <summary>Whether more entries may be at their bound than the list could hold.</summary>
    public bool Overflowed => _floor > _suspect;

    /// <summary>
    /// Starts a list of entries above <paramref name="floor"/>;
    /// those above <paramref name="suspect"/> may break their bound.
    /// </summary>
    public void Reset(int wanted, double floor, double suspect)
    {
        _wanted = wanted;
        _floor = (float)Math.Min(floor, suspect);
        _suspect = (float)suspect;
        Count = 0;
        _room = (2 * wanted) + Vector<float>.Count;
        if (_entries.Length < _room)
        {
            _entries = new long[2 * _room];
        }
    }

    public bool IsSuspect(int at) => Magnitude(at) > _suspect;

    [MethodImpl(Hot.Loop)]
    public void Take(int vector, int first, ReadOnlySpan<float> products)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(products);
        var floor = new Vector<float>(_floor);
        for (var v = 0; v < vectors.Length; v++)
        {
            if (Vector.GreaterThanAny(Vector.Abs(vectors[v]), floor))
            {
                Offer(first + (v * Vector<float>.Count), products.Slice(v * Vector<float>.Count, Vector<float>.Count));
                floor = new Vector<float>(_floor);
            }
        }

        var tailStart = vectors.Length * Vector<float>.Count;
        Offer(first + tailStart, products[tailStart..]);
    }

    /// <summary>Keeps the wanted number of entries, by quickselect, and raises the floor to the largest one dropped.</summary>
    [MethodImpl(Hot.Loop)]
    public void Trim(int most = int.MaxValue)
    {
        _wanted = Math.Min(_wanted, most);
        if (Count <= _wanted)
        {
            return;
        }

        var entries = _entries;
        for (int low = 0, high = Count - 1; low < high;)
        {
            var middle = (low + high) / 2;
            var pivot = entries[middle];
            var larger = low;
            entries[middle] = entries[high];
            for (var i = low; i < high; i++)
            {
                var entry = entries[i];
                entries[i] = entries[larger];
                entries[larger] = entry;
                larger += entry > pivot ? 1 : 0;
            }

            entries[high] = entries[larger];
            entries[larger] = pivot;
            if (larger == _wanted)
            {
                break;
            }

            (low, high) = larger < _wanted ? (larger + 1, high) : (low, larger - 1);
        }

        _floor = Magnitude(_wanted);
        Count = _wanted;
    }

    /// <summary>Trims the list, and puts the largest entries first.</summary>
    public void Sort()
    {
        Trim();
        var entries = _entries.AsSpan(0, Count);
        entries.Sort();
        entries.Reverse();
    }

    private float Magnitude(int at) => BitConverter.Int32BitsToSingle((int)(_entries[at] >> IndexBits));

    /// <summary>Writes every value and keeps those above the floor, which spares a branch that is hard to predict.</summary>
    [MethodImpl(Hot.Inline)]
    private void Offer(int first, ReadOnlySpan<float> values)
    {
        if (Count + values.Length > _room)
        {
            Trim();
        }

        var entries = _entries;
        var count = Count;
        var floor = _floor;
        for (var i = 0; i < values.Length; i++)
        {
            var magnitude = Math.Abs(values[i]);
            entries[count] = ((long)BitConverter.SingleToInt32Bits(magnitude) << IndexBits) | (uint)(first + i);
            count += magnitude > floor ? 1 : 0;
        }

        Count = count;
    }
}
