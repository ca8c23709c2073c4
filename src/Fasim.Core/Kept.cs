namespace Fasim.Core;

/// <summary>Values that are made on first use, and then shared by all threads. A stored copy of their owner has none.</summary>
internal sealed class Kept
{
    [NonSerialized]
    private Dictionary<object, object>? _values;

    public T Once<T>(object key, Func<T> make)
        where T : notnull
    {
        var values = LazyInitializer.EnsureInitialized(ref _values, () => []);
        lock (values)
        {
            return (T)(values.TryGetValue(key, out var value) ? value : values[key] = make());
        }
    }
}
