using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Parquet;

/// <summary>
/// A column of a Parquet file as a table sees it: a value or a list of numbers in each row, or something that is not read.
/// </summary>
/// <param name="Name">Its name; a member of a struct is <c>struct.member</c>.</param>
/// <param name="Leaf">The position of its chunk in each row group.</param>
/// <param name="Element">The type of its values.</param>
/// <param name="MaxDefinition">The definition level of a value that is not null.</param>
/// <param name="ListDefinition">The least definition level at which a list has an element; 0 if this is no list.</param>
/// <param name="UnreadType">The name of its type, if that is not read.</param>
internal sealed record ParquetField(
    string Name,
    int Leaf,
    SchemaElement Element,
    int MaxDefinition,
    int ListDefinition,
    string? UnreadType)
{
    private const int DeepestNesting = 64;

    public bool IsList => ListDefinition > 0;

    public static List<ParquetField> Of(List<SchemaElement> elements)
    {
        ByteReader.Require(elements.Count > 1, "it has no columns");
        var fields = new List<ParquetField>();
        var root = elements[0];
        var next = 1;
        var leaf = 0;
        for (var left = root.Children; left > 0; left--)
        {
            var paths = new List<SchemaElement[]>();
            Collect(elements, ref next, above: [], paths);
            var listDepth = paths.Max(path => path.Count(element => element.IsRepeated));
            if (listDepth == 0)
            {
                fields.AddRange(paths.Select((path, i) => FromPath(DottedName(path), leaf + i, path)));
            }
            else
            {
                fields.Add(FromRepeated(leaf, paths, listDepth));
            }

            leaf += paths.Count;
        }

        ByteReader.Require(next == elements.Count && fields.Count > 0, "its schema is not valid");
        return fields;
    }

    private static string DottedName(SchemaElement[] path) => string.Join('.', path.Select(element => element.Name));

    private static ParquetField FromPath(string name, int leaf, SchemaElement[] path)
    {
        var leafElement = path[^1];
        var firstRepeated = Array.FindIndex(path, element => element.IsRepeated);
        return new ParquetField(
            ColumnNames.Clean(name),
            leaf,
            leafElement,
            MaxDefinition: path.Count(element => !element.IsRequired),
            ListDefinition: path.Take(firstRepeated + 1).Count(element => !element.IsRequired),
            ParquetValues.UnreadType(leafElement));
    }

    /// <summary>One field for a top-level node with repeated parts. Of these, only a plain list of numbers is read.</summary>
    private static ParquetField FromRepeated(int leaf, List<SchemaElement[]> paths, int listDepth)
    {
        var firstPath = paths[0];
        var top = firstPath[0];
        var field = FromPath(top.Name, leaf, firstPath);
        var unreadType =
            top.Logical == LogicalType.Map ? "map"
            : paths.Count > 1 ? "struct with lists"
            : listDepth > 1 ? "list of lists"
            : field.UnreadType is not null ? $"list of {field.UnreadType}"
            : ParquetValues.IsText(field.Element) ? "list of text"
            : null;
        return field with { UnreadType = unreadType };
    }

    /// <summary>Gathers the paths from one top-level node down to each of its leaves.</summary>
    private static void Collect(List<SchemaElement> elements, ref int next, SchemaElement[] above, List<SchemaElement[]> paths)
    {
        ByteReader.Require(next < elements.Count && above.Length < DeepestNesting, "its schema is not valid");
        var node = elements[next++];
        SchemaElement[] path = [.. above, node];
        if (node.Children == 0)
        {
            paths.Add(path);
        }

        for (var left = node.Children; left > 0; left--)
        {
            Collect(elements, ref next, path, paths);
        }
    }
}
