using System.Buffers;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Ranks;

/// <summary>A time that is censored in some rows. Its percentiles are Peto and Prentice's scores.</summary>
/// <remarks>
/// With S the Kaplan–Meier estimate, an event has <c>1 − (S(t−) + S(t))/2</c> and a censored time <c>1 − S(t)/2</c>.
/// </remarks>
internal sealed class CensoredResponse : IResponse
{
    private readonly bool[] _events;

    // Each row's place among the distinct times, and for each of those its rows at risk, its events and S.
    private readonly int[] _timeOf, _atRisk, _deaths;
    private readonly double[] _survival, _times;

    public CensoredResponse(double[] times, bool[] events)
    {
        var sorted = (double[])times.Clone();
        var order = Vectors.Range(0, times.Length);
        Array.Sort(sorted, order);
        var ends = Ties.GroupEnds(sorted);
        (Values, _events, _timeOf) = (times, events, new int[times.Length]);
        (_atRisk, _deaths) = (new int[ends.Count], new int[ends.Count]);
        (_survival, _times) = (new double[ends.Count], new double[ends.Count]);
        for (int at = 0, start = 0; at < ends.Count; start = ends[at++])
        {
            foreach (var row in order.AsSpan(start..ends[at]))
            {
                _timeOf[row] = at;
                _deaths[at] += events[row] ? 1 : 0;
            }

            _times[at] = sorted[start];
            _atRisk[at] = times.Length - start;
            _survival[at] = Before(at) * (1 - ((double)_deaths[at] / _atRisk[at]));
        }

        Percentiles = [.. _timeOf.Select((at, row) => 1 - ((_survival[at] + (events[row] ? Before(at) : 0)) / 2))];
    }

    public double[] Values { get; }

    public double[] Percentiles { get; }

    /// <summary>The Kaplan–Meier estimate at each distinct time.</summary>
    public IEnumerable<(double Time, double Survival)> Curve => _times.Zip(_survival);

    /// <summary>
    /// Here m(z) is the derivative of <c>Σ z_i·percentile_i</c> by a row's weight in S. A row changes <c>log S</c> from each
    /// time s on by minus its martingale step there, over the rows that survive s.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Influence(ReadOnlySpan<double> z, ReadOnlySpan<double> e, Span<double> result, Span<double> scratch)
    {
        // For each time, first the sum of z over its rows and over its events; then the weight of an event, and its compensator.
        var room = ArrayPool<double>.Shared.Rent(_times.Length);
        Span<double> all = scratch[.._times.Length], events = room.AsSpan(0, _times.Length);
        all.Clear();
        events.Clear();
        for (var row = 0; row < z.Length; row++)
        {
            all[_timeOf[row]] += z[row];
            events[_timeOf[row]] += _events[row] ? z[row] : 0;
        }

        Span<double> ofEvent = all, compensator = events;
        var later = 0.0;
        for (var at = _times.Length - 1; at >= 0; at--)
        {
            later += all[at] * _survival[at] / 2;
            ofEvent[at] = _atRisk[at] > _deaths[at] ? later / (_atRisk[at] - _deaths[at]) : 0;
            later += events[at] * Before(at) / 2;
        }

        var sum = 0.0;
        for (var at = 0; at < _times.Length; at++)
        {
            compensator[at] = sum += ofEvent[at] * _deaths[at] / _atRisk[at];
        }

        for (var row = 0; row < z.Length; row++)
        {
            result[row] = (z[row] * e[row]) + (_events[row] ? ofEvent[_timeOf[row]] : 0) - compensator[_timeOf[row]];
        }

        ArrayPool<double>.Shared.Return(room);
    }

    /// <summary>Harrell's C: how often the row whose event is known to come first has the higher risk. Ties count half.</summary>
    public double Concordance(double[] risks)
    {
        double[] distinct = [.. risks.Distinct().Order()];

        // A Fenwick tree over the risks counts the rows that are known to last longer.
        var tree = new int[distinct.Length + 1];
        double concordant = 0, pairs = 0;
        var rows = Enumerable.Range(0, risks.Length).GroupBy(row => (Time: _timeOf[row], IsEvent: _events[row]));
        foreach (var tied in rows.OrderByDescending(tied => tied.Key.Time).ThenBy(tied => tied.Key.IsEvent))
        {
            int[] ranks = [.. tied.Select(row => Array.BinarySearch(distinct, risks[row]))];
            if (tied.Key.IsEvent)
            {
                concordant += ranks.Sum(rank => (Below(rank) + Below(rank + 1)) / 2.0);
                pairs += (double)ranks.Length * Below(distinct.Length);
            }

            Array.ForEach(ranks, Add);
        }

        return concordant / pairs;

        int Below(int rank) => rank == 0 ? 0 : tree[rank] + Below(rank - (rank & -rank));

        void Add(int rank)
        {
            for (var at = rank + 1; at < tree.Length; at += at & -at)
            {
                tree[at]++;
            }
        }
    }

    private double Before(int time) => time == 0 ? 1 : _survival[time - 1];
}
