namespace Fasim.IO.Messages;

/// <summary>Puts users' names and cells into messages of bounded length.</summary>
internal static class Quoting
{
    private const int LongestText = 60;
    private const int MostNames = 20;

    public static string Quote(string text) => $"\"{Shorten(text)}\"";

    public static string Shorten(string text)
    {
        if (text.Length > LongestText)
        {
            var length = char.IsHighSurrogate(text[LongestText - 1]) ? LongestText - 1 : LongestText;
            text = string.Concat(text.AsSpan(0, length), "…");
        }

        return text.ReplaceLineEndings(" ");
    }

    /// <summary>The first names in quotes, and a count of the rest.</summary>
    public static string Names(IReadOnlyList<string> names, int most = MostNames) =>
        Wording.FirstOf([.. names.Take(most).Select(Quote)], names.Count);
}
