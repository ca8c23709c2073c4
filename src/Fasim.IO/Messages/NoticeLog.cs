namespace Fasim.IO.Messages;

/// <summary>Gathers what was changed into one notice for each kind, however many columns or lines it concerns.</summary>
internal sealed class NoticeLog
{
    private const int MostItems = 20;
    private readonly OrderedDictionary<string, Entry> _entries = [];

    public void Add(string code, OptionText message) => _entries.TryAdd(code, new Entry(message));

    /// <summary>Adds an item to the list that follows <paramref name="lead"/> and a colon.</summary>
    public void Add(string code, OptionText lead, OptionText item)
    {
        if (!_entries.TryGetValue(code, out var entry))
        {
            entry = new Entry(lead);
            _entries[code] = entry;
        }

        if (entry.Count++ < MostItems)
        {
            entry.Items.Add(item);
        }
    }

    /// <summary>Adds a column. The message lists only the first ones, but <see cref="Notice.Columns"/> has them all.</summary>
    public void AddColumn(string code, OptionText lead, string column, OptionText? detail = null)
    {
        Add(code, lead, detail is null ? Quoting.Quote(column) : OptionText.Of($"{Quoting.Quote(column)} ({detail})"));
        _entries[code].Columns.Add(column);
    }

    public IEnumerable<Notice> ToNotices() => _entries.Select(pair => pair.Value.ToNotice(pair.Key));

    private sealed class Entry(OptionText lead)
    {
        public List<OptionText> Items { get; } = [];

        public List<string> Columns { get; } = [];

        public int Count { get; set; }

        public Notice ToNotice(string code)
        {
            var more = Count > Items.Count ? $" and {Count - Items.Count:N0} more" : "";
            var message = Count == 0 ? lead : OptionText.Of($"{lead}: {OptionText.Join(Items, ", ")}{more}.");
            return new Notice(code, message) { Columns = Columns };
        }
    }
}
