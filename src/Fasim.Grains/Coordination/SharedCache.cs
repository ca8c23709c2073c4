namespace Fasim.Grains.Coordination;

/// <summary>Values made once however many threads ask. A failure is not remembered.</summary>
/// <param name="capacity">How many evictable values are kept.</param>
internal sealed class SharedCache(int capacity)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Entry> _entries = [];
    private readonly List<string> _recent = [];

    public T Get<T>(string key, Func<T> create, bool evictable)
    {
        Entry entry;
        lock (_gate)
        {
            entry = _entries.GetValueOrDefault(key) ?? (_entries[key] = new Entry());
            if (evictable)
            {
                _recent.Remove(key);
                _recent.Add(key);
                if (_recent.Count > capacity)
                {
                    _entries.Remove(_recent[0]);
                    _recent.RemoveAt(0);
                }
            }
        }

        lock (entry)
        {
            if (!entry.HasValue)
            {
                entry.Value = create();
                entry.HasValue = true;
            }

            return (T)entry.Value!;
        }
    }

    public void Evict()
    {
        lock (_gate)
        {
            _recent.ForEach(key => _entries.Remove(key));
            _recent.Clear();
        }
    }

    private sealed class Entry
    {
        public object? Value { get; set; }

        public bool HasValue { get; set; }
    }
}
