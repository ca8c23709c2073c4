using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The largest entries, in absolute value, of a long vector that goes by in pieces.</summary>
internal sealed class Shortlist
{
    // The magnitude's bits above the index, so that entries compare as integers.
    private long[] _entries = [];
    private int _wanted;
    private int _room;
    private float _floor;
    private float _suspect;

    public int Count { get; private set; }

    public int this[int at] => (int)_entries[at];

    /// <summary>Whether more entries may be at their bound than the list could hold.</summary>
    public bool Overflowed => _floor > _suspect;

    /// <summary>Starts a list of entries above <paramref name="floor"/>; those above <paramref name="suspect"/> may break their bound.</summary>
    public void Reset(int wanted, double floor, double suspect)
    {
        (_wanted, _floor, _suspect, Count) = (wanted, (float)Math.Min(floor, suspect), (float)suspect, 0);
        _room = (2 * wanted) + Vector<float>.Count;
        _entries = _entries.Length < _room ? new long[2 * _room] : _entries;
    }

    public bool IsSuspect(int at) => Magnitude(at) > _suspect;

    [MethodImpl(Hot.Loop)]
    public void Take(int first, ReadOnlySpan<float> values)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        var floor = new Vector<float>(_floor);
        for (var v = 0; v < vectors.Length; v++)
        {
            if (Vector.GreaterThanAny(Vector.Abs(vectors[v]), floor))
            {
                Offer(first + (v * Vector<float>.Count), values.Slice(v * Vector<float>.Count, Vector<float>.Count));
                floor = new Vector<float>(_floor);
            }
        }

        Offer(first + (vectors.Length * Vector<float>.Count), values[(vectors.Length * Vector<float>.Count)..]);
    }

    /// <summary>Keeps the wanted number of entries, by quickselect, and raises the floor to the largest that goes.</summary>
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
            var (pivot, larger) = (entries[middle], low);
            entries[middle] = entries[high];
            for (var i = low; i < high; i++)
            {
                var entry = entries[i];
                entries[i] = entries[larger];
                entries[larger] = entry;
                larger += entry > pivot ? 1 : 0;
            }

            (entries[high], entries[larger]) = (entries[larger], pivot);
            (low, high) = larger == _wanted ? (0, 0) : larger < _wanted ? (larger + 1, high) : (low, larger - 1);
        }

        (_floor, Count) = (Magnitude(_wanted), _wanted);
    }

    private float Magnitude(int at) => BitConverter.Int32BitsToSingle((int)(_entries[at] >> 32));

    /// <summary>Writes every value and keeps those above the floor, which spares a branch that is hard to predict.</summary>
    [MethodImpl(Hot.Inline)]
    private void Offer(int first, ReadOnlySpan<float> values)
    {
        if (Count + values.Length > _room)
        {
            Trim();
        }

        var (entries, count, floor) = (_entries, Count, _floor);
        for (var i = 0; i < values.Length; i++)
        {
            var magnitude = Math.Abs(values[i]);
            entries[count] = ((long)BitConverter.SingleToInt32Bits(magnitude) << 32) | (uint)(first + i);
            count += magnitude > floor ? 1 : 0;
        }

        Count = count;
    }
}
