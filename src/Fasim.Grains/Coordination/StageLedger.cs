using System.Diagnostics;

namespace Fasim.Grains.Coordination;

/// <summary>The progress of one stage, restored from and saved as a <see cref="StageStatus"/>.</summary>
internal sealed class StageLedger(StageStatus saved)
{
    private readonly HashSet<int> _open = [.. saved.Open];
    private readonly Dictionary<string, int> _silos = new(saved.Silos);
    private readonly Dictionary<string, int> _helpers = new(saved.Helpers ?? []);
    private int _handedOut = saved.Done + saved.Open.Length;
    private double _computeSeconds = saved.ComputeSeconds;

    public string Name => saved.Name;

    public int? Shards { get; set; } = saved.Shards;

    public Stopwatch Clock { get; } = new();

    /// <summary>The shards that no worker has been given yet.</summary>
    public int Unassigned => Shards!.Value - _handedOut;

    /// <summary>The shards still to do: those that were open when the status was saved, then the rest in order.</summary>
    public IEnumerable<int> Remaining()
    {
        foreach (var shard in saved.Open.Order())
        {
            yield return shard;
        }

        while (_handedOut < Shards)
        {
            _open.Add(_handedOut);
            yield return _handedOut++;
        }
    }

    public void Record(int shard, Receipt receipt)
    {
        _open.Remove(shard);
        _silos[receipt.Silo] = _silos.GetValueOrDefault(receipt.Silo) + 1;
        _computeSeconds += receipt.Seconds;
        foreach (var (silo, ranges) in receipt.Helpers ?? [])
        {
            _helpers[silo] = _helpers.GetValueOrDefault(silo) + ranges;
        }
    }

    public StageStatus Snapshot()
    {
        var done = _handedOut - _open.Count;
        var seconds = saved.Seconds + Clock.Elapsed.TotalSeconds;
        return new StageStatus(Name, saved.Label, Shards, done, [.. _open], seconds, _computeSeconds, new(_silos))
        {
            Helpers = _helpers.Count > 0 ? new(_helpers) : null,
        };
    }
}
