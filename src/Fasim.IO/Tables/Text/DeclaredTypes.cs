namespace Fasim.IO.Tables.Text;

/// <summary>A comment line that gives each column's type, as in the sheets of cBioPortal and QIIME 2.</summary>
internal static class DeclaredTypes
{
    private static readonly Dictionary<string, bool> AreCategories = new(StringComparer.OrdinalIgnoreCase)
    {
        ["string"] = true,
        ["boolean"] = true,
        ["categorical"] = true,
        ["number"] = false,
        ["numeric"] = false,
    };

    /// <summary>For each column, whether it is a category, where the line says; null for any other line.</summary>
    public static bool?[]? Read(RowCursor cursor)
    {
        if (cursor.Count < 2 || !cursor[0].StartsWith('#'))
        {
            return null;
        }

        var cells = Array.ConvertAll(cursor.ToArray(), cell => cell.TrimStart('#').Trim());
        var types =
            Array.ConvertAll(cells, cell => AreCategories.TryGetValue(cell, out var isCategory) ? isCategory : (bool?)null);
        var areTypes =
            types.Any(type => type is not null) && cells.Zip(types).Skip(1).All(one => one is ("", _) or (_, not null));
        return areTypes ? types : null;
    }
}
