namespace Fasim.IO.Tables.Writing;

/// <summary>A named column of one type, to be written.</summary>
internal abstract record OutputColumn(string Name, int Length)
{
    /// <summary>Text; null is written as an empty cell or a null.</summary>
    public static OutputColumn Text(string name, IReadOnlyList<string?> values) => new TextColumn(name, values);

    /// <summary>Numbers; NaN is written as an empty cell or a null.</summary>
    public static OutputColumn Numbers(string name, ReadOnlyMemory<double> values) => new NumberColumn(name, values);

    public static OutputColumn Integers(string name, ReadOnlyMemory<long> values) => new IntegerColumn(name, values);

    public static OutputColumn Integers(string name, IEnumerable<int> values) =>
        new IntegerColumn(name, values.Select(value => (long)value).ToArray());

    public static OutputColumn Booleans(string name, ReadOnlyMemory<bool> values) => new BooleanColumn(name, values);

    /// <summary>The rows of several columns of one type, under the first one's name.</summary>
    public static OutputColumn Concat(IReadOnlyList<OutputColumn> parts) => parts[0] switch
    {
        TextColumn first => Text(first.Name, [.. parts.Cast<TextColumn>().SelectMany(part => part.Values)]),
        NumberColumn first => Numbers(first.Name, parts.Cast<NumberColumn>().SelectMany(part => part.Values.ToArray()).ToArray()),
        IntegerColumn first =>
            Integers(first.Name, parts.Cast<IntegerColumn>().SelectMany(part => part.Values.ToArray()).ToArray().AsMemory()),
        var first => Booleans(first.Name, parts.Cast<BooleanColumn>().SelectMany(part => part.Values.ToArray()).ToArray()),
    };

    internal sealed record TextColumn(string Name, IReadOnlyList<string?> Values) : OutputColumn(Name, Values.Count);

    internal sealed record NumberColumn(string Name, ReadOnlyMemory<double> Values) : OutputColumn(Name, Values.Length);

    internal sealed record IntegerColumn(string Name, ReadOnlyMemory<long> Values) : OutputColumn(Name, Values.Length);

    internal sealed record BooleanColumn(string Name, ReadOnlyMemory<bool> Values) : OutputColumn(Name, Values.Length);
}
