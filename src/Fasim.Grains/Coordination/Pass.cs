using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Fasim.Grains.Coordination;

/// <summary>
/// One pass over a table: ranges that any thread or silo may compute, and whose results its shard takes in order.
/// </summary>
/// <remarks>
/// The shard's own thread computes ranges too, and takes over any that a helper fails or is slow to deliver. So a pass ends
/// whatever becomes of its helpers, and its result does not depend on them.
/// </remarks>
/// <param name="count">The number of ranges.</param>
/// <param name="compute">Computes a range on this silo.</param>
/// <param name="threads">This silo's threads.</param>
/// <param name="changed">Called when another range may be free to take.</param>
internal sealed class Pass(int count, Func<int, object?> compute, int threads, Action changed)
{
    // The results that may wait for their turn, beyond one for each helper.
    private const int SpareResults = 2;

    // A range on another silo is overdue after this long, and this many times as long as one takes here.
    private const int OverdueRatio = 4;
    private static readonly TimeSpan LeastOverdue = TimeSpan.FromSeconds(2), Poll = TimeSpan.FromMilliseconds(100);

    private readonly object _gate = new();
    private readonly SortedSet<int> _free = [.. Enumerable.Range(0, count)];
    private readonly Dictionary<int, object?> _results = [];
    private readonly Dictionary<int, long> _lentSince = [];
    private TaskCompletionSource _advanced = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TimeSpan _longest;
    private int _next, _window = threads + SpareResults;

    /// <summary>The ranges that nobody has taken.</summary>
    public int Free
    {
        get
        {
            lock (_gate)
            {
                return _free.Count;
            }
        }
    }

    /// <summary>Makes room for the results of more helpers.</summary>
    public void Widen(int helpers)
    {
        lock (_gate)
        {
            _window += helpers;
        }
    }

    /// <summary>A range for a thread of this silo, which must then call <see cref="Help"/>; null if none is free now.</summary>
    public int? Take()
    {
        lock (_gate)
        {
            var range = _free.Count > 0 && _free.Min < _next + _window ? _free.Min : -1;
            return _free.Remove(range) ? range : null;
        }
    }

    public void Help(int range)
    {
        try
        {
            Deliver(range, Timed(range));
        }
        catch (Exception error)
        {
            Deliver(range, ExceptionDispatchInfo.Capture(error));
        }
    }

    /// <summary>A range for another silo, which must be delivered or given back; null once all are taken.</summary>
    public async Task<int?> LendAsync()
    {
        while (true)
        {
            Task advanced;
            lock (_gate)
            {
                if (Take() is { } range)
                {
                    _lentSince[range] = Stopwatch.GetTimestamp();
                    return range;
                }

                if (_free.Count == 0)
                {
                    return null;
                }

                advanced = _advanced.Task;
            }

            await advanced;
        }
    }

    public void Deliver(int range, object? result)
    {
        lock (_gate)
        {
            _lentSince.Remove(range);
            if (range >= _next)
            {
                _results.TryAdd(range, result);
            }

            Monitor.PulseAll(_gate);
        }
    }

    public void GiveBack(int range)
    {
        lock (_gate)
        {
            if (_lentSince.Remove(range) && range >= _next)
            {
                _free.Add(range);
            }

            Monitor.PulseAll(_gate);
        }

        changed();
    }

    /// <summary>The results in order, on the shard's thread.</summary>
    public IEnumerable<object?> Results(CancellationToken cancellation)
    {
        try
        {
            while (_next < count)
            {
                var result = Next(cancellation);
                (result as ExceptionDispatchInfo)?.Throw();
                yield return result;
                AdvanceTo(_next + 1);
            }
        }
        finally
        {
            AdvanceTo(count);
        }
    }

    private object? Next(CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            int range;
            lock (_gate)
            {
                if (_results.Remove(_next, out var result))
                {
                    return result;
                }

                if ((Take() ?? Overdue()) is not { } taken)
                {
                    Monitor.Wait(_gate, Poll);
                    continue;
                }

                range = taken;
            }

            Deliver(range, Timed(range));
        }
    }

    private int? Overdue() => _lentSince.TryGetValue(_next, out var since)
        && Stopwatch.GetElapsedTime(since) > LeastOverdue + (OverdueRatio * _longest) && _lentSince.Remove(_next)
            ? _next
            : null;

    private object? Timed(int range)
    {
        var start = Stopwatch.GetTimestamp();
        var result = compute(range);
        var time = Stopwatch.GetElapsedTime(start);
        lock (_gate)
        {
            _longest = time > _longest ? time : _longest;
        }

        return result;
    }

    private void AdvanceTo(int next)
    {
        lock (_gate)
        {
            _results.Remove(_next);
            _next = next;
            _free.RemoveWhere(range => range < next);
            _advanced.SetResult();
            _advanced = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }

        changed();
    }
}
