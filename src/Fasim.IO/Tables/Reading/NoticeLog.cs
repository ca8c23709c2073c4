using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Gathers what was changed into one notice for each kind, however many columns or lines it concerns.</summary>
internal sealed class NoticeLog
{
    private const int MostItems = 20;
    private readonly OrderedDictionary<string, Entry> _entries = [];

    public void Add(string code, string message) => _entries.TryAdd(code, new Entry(message));

    /// <summary>Adds an item to the list that follows <paramref name="lead"/> and a colon.</summary>
    public void Add(string code, string lead, string item)
    {
        if (!_entries.TryGetValue(code, out var entry))
        {
            _entries[code] = entry = new Entry(lead);
        }

        if (entry.Count++ < MostItems)
        {
            entry.Items.Add(item);
        }
    }

    public void Clear() => _entries.Clear();

    public IEnumerable<Notice> ToNotices() =>
        _entries.Select(pair => new Notice(pair.Key, pair.Value.Count == 0 ? pair.Value.Lead : $"{pair.Value.Lead}: {Wording.List(pair.Value.Items, pair.Value.Count)}."));

    private sealed class Entry(string lead)
    {
        public string Lead => lead;

        public List<string> Items { get; } = [];

        public int Count { get; set; }
    }
}
