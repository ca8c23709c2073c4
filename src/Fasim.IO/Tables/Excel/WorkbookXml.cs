using System.IO.Compression;
using System.Xml;

namespace Fasim.IO.Tables.Excel;

/// <summary>What ExcelDataReader does not tell of an .xlsx file.</summary>
/// <param name="CountsFrom1904">Whether its days count from 1904.</param>
/// <param name="Errors">
/// The text of each error value in one sheet, by row and column from 1. The library drops newer ones.
/// </param>
internal sealed record WorkbookXml(bool CountsFrom1904, Dictionary<(int Row, int Column), string> Errors)
{
    private const int Letters = 26;

    // The library's time goes with a sheet's extent, which may be so large, and so many times its filled cells.
    private const long UsualExtent = 20_000_000, ExtentForEachCell = 100;

    /// <summary>The last row and column of a sheet that is far larger than its content; null for any other.</summary>
    public string? StrayCell { get; private init; }

    public static WorkbookXml None => new(CountsFrom1904: false, Errors: []);

    public static WorkbookXml Read(ZipArchive archive, int sheet, CancellationToken cancellation)
    {
        const string Book = "xl/workbook.xml";
        var dateSystem = Elements(archive, Book, "workbookPr").Select(xml => xml.GetAttribute("date1904")).FirstOrDefault();
        var id = Elements(archive, Book, "sheet").Select(RelationId).ElementAtOrDefault(sheet);
        var target = Elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
            .Where(xml => xml.GetAttribute("Id") == id)
            .Select(xml => xml.GetAttribute("Target"))
            .FirstOrDefault();
        var errors = new Dictionary<(int Row, int Column), string>();
        var (row, column) = (0, 0);
        var (rows, columns, filled) = (0, 0, 0L);
        foreach (var xml in Elements(archive, target is ['/', .. var rooted] ? rooted : $"xl/{target}", "row", "c"))
        {
            if (xml.LocalName == "row")
            {
                cancellation.ThrowIfCancellationRequested();
                (row, column) = (int.TryParse(xml.GetAttribute("r"), out var number) ? number : row + 1, 0);
                continue;
            }

            column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
            if (!xml.IsEmptyElement)
            {
                (rows, columns, filled) = (Math.Max(rows, row), Math.Max(columns, column), filled + 1);
            }

            if (xml.GetAttribute("t") == "e")
            {
                errors[(row, column)] = ValueOf(xml);
            }
        }

        var isVast = (long)rows * columns > UsualExtent + (ExtentForEachCell * filled);
        return new(dateSystem is "1" or "true", errors)
        {
            StrayCell = isVast ? $"row {rows:N0} and column {ColumnName(columns)}" : null,
        };
    }

    /// <summary>A column's letters, such as AB for the 28th.</summary>
    public static string ColumnName(int column) =>
        column == 0 ? "" : ColumnName((column - 1) / Letters) + (char)('A' + ((column - 1) % Letters));

    private static int ColumnOf(string reference) =>
        reference.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0, (column, letter) => (Letters * column) + letter - 'A' + 1);

    private static string? RelationId(XmlReader xml)
    {
        while (xml.MoveToNextAttribute())
        {
            if (xml.LocalName == "id")
            {
                return xml.Value;
            }
        }

        return null;
    }

    private static string ValueOf(XmlReader cell)
    {
        using var xml = cell.ReadSubtree();
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "v" })
            {
                return xml.ReadElementContentAsString();
            }
        }

        return "#VALUE!";
    }

    /// <summary>Stops at each element of a part that has one of these names. An absent part has none.</summary>
    private static IEnumerable<XmlReader> Elements(ZipArchive archive, string path, params string[] names)
    {
        var entry = archive.Entries.FirstOrDefault(
            entry => entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));
        if (entry is null)
        {
            yield break;
        }

        using var stream = entry.Open();
        using var xml = XmlReader.Create(stream);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && names.Contains(xml.LocalName))
            {
                yield return xml;
            }
        }
    }
}
