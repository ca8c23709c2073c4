using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Finds columns by the names that people type.</summary>
internal sealed class NameIndex
{
    private const int Ambiguous = -2;
    private static readonly string[] s_composed = ["aàeèiìoòuù", "aáeéiíoóuúyýcćnńsśzź", "aâeêiîoôuû", "aãnñoõ", "aäeëiïoöuüyÿ", "aåuů", "cçsş", "cčeěnňrřsšzž"];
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

    /// <summary>The position of the exact name, else of the only match in another case, else a negative number.</summary>
    public int TryFind(string name) => _exact.TryGetValue(name, out var index) || _loose.TryGetValue(Fold(name), out index) ? index : -1;

    public int Find(string name, string table, string? flag = null)
    {
        var index = TryFind(name);
        if (index >= 0)
        {
            return index;
        }

        if (index == Ambiguous)
        {
            var matches = _names.Where(candidate => Fold(candidate).Equals(Fold(name), StringComparison.OrdinalIgnoreCase));
            throw new InputException($"{table}: {Quoting.Quote(name)} could mean any of {Quoting.Names([.. matches])}. Spell it as the file does.");
        }

        var suggestion = Spelling.Suggest(name, _names);
        var remedy = suggestion.Length > 0 ? suggestion : $" The columns are {Quoting.Names(_names, most: 8)}.";
        throw new InputException($"{table}: no column is named {Quoting.Quote(name)}{(flag is null ? "" : $", which {flag} names")}.{remedy}");
    }

    /// <summary>A column of its own for each name, or one error about all that are absent.</summary>
    public int[] FindEach(IReadOnlyList<string> names, string table)
    {
        int[] wanted = [.. names.Select(TryFind)];
        string[] absent = [.. names.Where((_, i) => wanted[i] < 0)];
        if (absent.Length > 0)
        {
            var suggestion = Spelling.Suggest(absent[0], _names.Except(names));
            throw new InputException($"{table}: it lacks {Wording.Count(absent.Length, "needed column")}: {Quoting.Names(absent, most: 8)}.{(suggestion.Length > 0 ? suggestion : " Add them under these names.")}");
        }

        if (wanted.Distinct().Count() < wanted.Length)
        {
            var shared = wanted.CountBy(index => index).First(pair => pair.Value > 1).Key;
            throw new InputException($"{table}: column {Quoting.Quote(_names[shared])} matches several needed columns that differ only in case. Give each its own column.");
        }

        return wanted;
    }

    /// <summary>Splits values at commas, except where the pieces together are a column's name; the longest name wins.</summary>
    public List<string> Split(IEnumerable<string> values)
    {
        var longest = _names.Count == 0 ? 1 : _names.Max(name => name.AsSpan().Count(',')) + 1;
        var names = new List<string>();
        foreach (var pieces in values.Select(value => value.Split(',')))
        {
            for (int start = 0, count; start < pieces.Length; start += count)
            {
                count = Math.Min(longest, pieces.Length - start);
                while (count > 1 && TryFind(string.Join(',', pieces, start, count)) == -1)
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

    /// <summary>A name without outer spaces and with Latin accents composed, since a file from macOS may hold ö as o and a mark.</summary>
    /// <remarks>String.Normalize does nothing in a program that runs without culture data.</remarks>
    private static string Fold(string name)
    {
        const string Marks = "\u0300\u0301\u0302\u0303\u0308\u030A\u0327\u030C";
        name = name.Trim();
        for (int at; (at = name.AsSpan().IndexOfAnyInRange('\u0300', '\u036F')) > 0 && Marks.Contains(name[at], StringComparison.Ordinal);)
        {
            var pairs = s_composed[Marks.IndexOf(name[at], StringComparison.Ordinal)];
            var letter = pairs.IndexOf(char.ToLowerInvariant(name[at - 1]), StringComparison.Ordinal);
            if (letter < 0 || letter % 2 == 1)
            {
                break;
            }

            name = name[..(at - 1)] + pairs[letter + 1] + name[(at + 1)..];
        }

        return name;
    }
}
