namespace Fasim.Core;

/// <summary>Tells when two texts are spellings of one.</summary>
/// <remarks>String.Normalize does nothing in a program that runs without culture data.</remarks>
internal static class Spelling
{
    // The ends of Unicode's block of combining diacritical marks, and of the wide forms of ASCII.
    private const char FirstMark = '\u0300', LastMark = '\u036F';
    private const char FirstWide = '\uFF01', LastWide = '\uFF5E';

    /// <summary>For each combining mark, pairs of a plain letter and the same letter with that mark.</summary>
    private static readonly Dictionary<char, string> LetterPairs = new()
    {
        ['\u0300'] = "aàeèiìoòuù", // grave
        ['\u0301'] = "aáeéiíoóuúyýcćnńsśzź", // acute
        ['\u0302'] = "aâeêiîoôuû", // circumflex
        ['\u0303'] = "aãnñoõ", // tilde
        ['\u0308'] = "aäeëiïoöuüyÿ", // diaeresis
        ['\u030A'] = "aåuů", // ring
        ['\u0327'] = "cçsş", // cedilla
        ['\u030C'] = "cčeěnňrřsšzž", // caron
    };

    /// <summary>A text with Latin accents composed, since a file from macOS may hold ö as o and a mark.</summary>
    public static string Composed(string text)
    {
        while (text.AsSpan().IndexOfAnyInRange(FirstMark, LastMark) is > 0 and var mark
            && LetterPairs.TryGetValue(text[mark], out var pairs)
            && pairs.IndexOf(char.ToLowerInvariant(text[mark - 1]), StringComparison.Ordinal) is >= 0 and var letter
            && letter % 2 == 0)
        {
            text = text[..(mark - 1)] + pairs[letter + 1] + text[(mark + 1)..];
        }

        return text;
    }

    /// <summary>The same for texts that differ only in case, spacing or Unicode form. A space between digits counts.</summary>
    public static string Key(string text)
    {
        var narrow = string.Concat(text.Select(c => c is >= FirstWide and <= LastWide ? (char)(c - FirstWide + '!') : c));
        var words = Composed(narrow).ToUpperInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return words.Aggregate(
            "", (key, word) => key is [.., >= '0' and <= '9'] && char.IsDigit(word[0]) ? $"{key} {word}" : key + word);
    }
}
