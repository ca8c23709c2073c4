namespace Fasim.IO.Tables;

/// <summary>Finds columns by the names that people type.</summary>
internal sealed class NameIndex
{
    public const int NotFound = -1;
    private const int Ambiguous = -2;
    private const int MostListedNames = 8;

    private readonly IReadOnlyList<string> _names;
    private readonly Dictionary<string, int> _exact = new(StringComparer.Ordinal);
    private readonly Dictionary<string, int> _loose = new(StringComparer.OrdinalIgnoreCase);

    public NameIndex(IReadOnlyList<string> names)
    {
        _names = names;
        for (var i = 0; i < names.Count; i++)
        {
            if (_exact.TryAdd(names[i], i) && !_loose.TryAdd(Fold(names[i]), i))
            {
                _loose[Fold(names[i])] = Ambiguous;
            }
        }
    }

    public string this[int position] => _names[position];

    /// <summary>The position of the exact name, else of the only match in another case, else a negative number.</summary>
    public int TryFind(string name) =>
        _exact.TryGetValue(name, out var index) ? index : _loose.GetValueOrDefault(Fold(name), NotFound);

    public int Find(string name, string table, Opt? option = null)
    {
        var index = TryFind(name);
        if (index >= 0)
        {
            return index;
        }

        if (index == Ambiguous)
        {
            var matches = _names.Where(candidate => Fold(candidate).Equals(Fold(name), StringComparison.OrdinalIgnoreCase));
            var listed = Quoting.Names([.. matches]);
            throw new InputException($"{table}: {Quoting.Quote(name)} could mean any of {listed}. Spell it as the file does.");
        }

        var suggestion = NearestName.Suggest(name, _names);
        var remedy = suggestion.Length > 0 ? suggestion : $" The columns are {Quoting.Names(_names, MostListedNames)}.";
        var origin = option is null ? "" : OptionText.Of($", which {option} names");
        throw new InputException($"{table}: no column is named {Quoting.Quote(name)}{origin}.{remedy}");
    }

    /// <summary>A column of its own for each name, or one error about all that are absent.</summary>
    public int[] FindEach(IReadOnlyList<string> names, string table)
    {
        int[] wanted = [.. names.Select(TryFind)];
        string[] absent = [.. names.Where((_, i) => wanted[i] < 0)];
        if (absent.Length > 0)
        {
            var suggestion = NearestName.Suggest(absent[0], _names.Except(names));
            var remedy = suggestion.Length > 0 ? suggestion : " Add them under these names.";
            var count = Wording.Count(absent.Length, "needed column");
            throw new InputException($"{table}: it lacks {count}: {Quoting.Names(absent, MostListedNames)}.{remedy}");
        }

        if (wanted.Distinct().Count() < wanted.Length)
        {
            var shared = wanted.CountBy(index => index).First(pair => pair.Value > 1).Key;
            throw new InputException(
                $"{table}: column {Quoting.Quote(_names[shared])} matches several needed columns that differ only in case. "
                + "Give each its own column.");
        }

        return wanted;
    }

    /// <summary>The positions of the columns that a flag's values name. Absent ones are no error.</summary>
    public HashSet<int> FindPresent(IEnumerable<string> values) => [.. Split(values).Select(TryFind).Where(j => j >= 0)];

    /// <summary>Splits values at commas, except where the pieces together are a column's name; the longest name wins.</summary>
    public List<string> Split(IEnumerable<string> values)
    {
        var mostPieces = _names.Count == 0 ? 1 : _names.Max(name => name.AsSpan().Count(',')) + 1;
        var names = new List<string>();
        foreach (var pieces in values.Select(value => value.Split(',')))
        {
            for (int start = 0, count; start < pieces.Length; start += count)
            {
                count = Math.Min(mostPieces, pieces.Length - start);
                while (count > 1 && TryFind(string.Join(',', pieces, start, count)) == NotFound)
                {
                    count--;
                }

                if (string.Join(',', pieces, start, count).Trim() is { Length: > 0 } name)
                {
                    names.Add(name);
                }
            }
        }

        return names;
    }

    private static string Fold(string name) => Spelling.Composed(name.Trim());
}
