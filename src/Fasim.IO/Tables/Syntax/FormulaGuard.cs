namespace Fasim.IO.Tables.Syntax;

/// <summary>Keeps text in a CSV file from being run as a formula by a spreadsheet.</summary>
internal static class FormulaGuard
{
    /// <summary>Whether text needs an apostrophe before it.</summary>
    /// <remarks>Text that already looks guarded gets another, so that reading can take one off.</remarks>
    public static bool IsNeeded(ReadOnlySpan<char> text)
    {
        if (text is ['\t' or '\r', ..])
        {
            return true;
        }

        var startsLikeFormula = text.TrimStart('\'').TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        return startsLikeFormula && !NumberSyntax.TryParsePlain(text, out _, out _);
    }
}
