namespace Fasim.Jobs.Results;

/// <summary>Aligns rows of cells for the terminal: the first columns to the left, the numbers to the right.</summary>
internal static class TextTable
{
    private const int LongestCell = 40;

    /// <summary>A table within a summary: indented, and with long cells cut.</summary>
    public static IEnumerable<string> Lines(IEnumerable<string[]> rows, int textColumns = 1) =>
        Aligned(rows.Select(row => Array.ConvertAll(row, Shortened)), textColumns).Select(line => "  " + line);

    public static IEnumerable<string> Aligned(IEnumerable<string[]> rows, int textColumns)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, cell => cell.ReplaceLineEndings(" "))).ToList();
        int[] widths = [.. cells[0].Select((_, column) => cells.Max(row => row[column].Length))];
        return cells.Select(row => string.Join("  ", row.Select(Padded)).TrimEnd());

        string Padded(string cell, int column) =>
            column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
    }

    private static string Shortened(string cell)
    {
        if (cell.Length <= LongestCell)
        {
            return cell;
        }

        // A cut must not split a character that takes two UTF-16 units.
        var kept = cell[..(LongestCell - 1)];
        return (char.IsHighSurrogate(kept[^1]) ? kept[..^1] : kept) + "…";
    }
}
