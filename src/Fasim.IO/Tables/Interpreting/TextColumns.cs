using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>Codes a column of two texts as 0 and 1.</summary>
internal static class TextColumns
{
    /// <summary>A column's distinct texts, in ordinal order.</summary>
    public static string[] Levels(RawColumn column) =>
    [
        .. Enumerable.Range(0, column.Values.Length)
            .Where(row => !column.IsMissing(row))
            .Select(row => column.Text(row).Trim())
            .Distinct()
            .Order(StringComparer.Ordinal),
    ];

    public static double[] Code(RawColumn column, string name, (string Zero, string One) coding, NoticeLog notices)
    {
        var detail = $"{Quoting.Quote(coding.Zero)} is 0, {Quoting.Quote(coding.One)} is 1";
        notices.AddColumn("coded-column", "Text was coded as numbers in", name, detail);
        return [.. Enumerable.Range(0, column.Values.Length).Select(CodeOf)];

        double CodeOf(int row) => column.IsMissing(row) ? double.NaN : column.Text(row).Trim() == coding.One ? 1 : 0;
    }
}
