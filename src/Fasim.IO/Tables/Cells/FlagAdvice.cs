using System.Text.RegularExpressions;

namespace Fasim.IO.Tables.Cells;

/// <summary>The flags for reading apply to the main table alone, so advice to pass one would fail for a second file.</summary>
internal static partial class FlagAdvice
{
    /// <summary>Replaces a message's last sentence by <paramref name="remedy"/> if it names such a flag.</summary>
    public static string Replace(string message, string remedy)
    {
        var lastSentence = message.LastIndexOf(". ", StringComparison.Ordinal) + 1;
        return lastSentence > 0 && ReadingFlag().IsMatch(message.AsSpan(lastSentence))
            ? $"{message[..lastSentence]} {remedy}"
            : message;
    }

    [GeneratedRegex("--(separator|header-row|sheet|encoding|decimal)")]
    private static partial Regex ReadingFlag();
}
