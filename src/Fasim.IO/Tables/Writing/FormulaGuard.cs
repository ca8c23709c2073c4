namespace Fasim.IO.Tables;

/// <summary>Keeps text in a CSV file from being run as a formula by a spreadsheet.</summary>
internal static class FormulaGuard
{
    /// <summary>Whether text needs an apostrophe before it. Text that already looks guarded gets another, so that reading can take one off.</summary>
    public static bool IsNeeded(ReadOnlySpan<char> text) =>
        text is ['\t' or '\r', ..]
        || (text.TrimStart('\'').TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] && !NumberSyntax.TryParsePlain(text, out _, out _));
}
