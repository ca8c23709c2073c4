namespace Fasim.IO.Tables;

/// <summary>A column of a Parquet file as a table sees it: a value or a list of numbers in each row, or something that is not read.</summary>
/// <param name="Name">Its name; a member of a struct is <c>struct.member</c>.</param>
/// <param name="Leaf">The position of its chunk in each row group.</param>
/// <param name="Element">The type of its values.</param>
/// <param name="MaxDefinition">The definition level of a value that is not null.</param>
/// <param name="ListDefinition">The least definition level at which a list has an element; 0 if this is no list.</param>
/// <param name="UnreadType">The name of its type, if that is not read.</param>
internal sealed record ParquetField(string Name, int Leaf, SchemaElement Element, int MaxDefinition, int ListDefinition, string? UnreadType)
{
    private const int DeepestNesting = 64;

    public bool IsList => ListDefinition > 0;

    public static List<ParquetField> Of(List<SchemaElement> elements)
    {
        ByteReader.Require(elements.Count > 1, "it has no columns");
        var (fields, next, leaf) = (new List<ParquetField>(), 1, 0);
        for (var left = elements[0].Children; left > 0; left--)
        {
            var paths = new List<SchemaElement[]>();
            Collect(elements, ref next, [], paths);
            var top = paths[0][0];
            var repeats = paths.Max(path => path.Count(element => element.IsRepeated));
            if (repeats == 0)
            {
                fields.AddRange(paths.Select((path, i) => Make(string.Join('.', path.Select(element => element.Name)), leaf + i, path)));
            }
            else
            {
                var field = Make(top.Name, leaf, paths[0]);
                var unread = top.Logical == LogicalType.Map ? "map" : paths.Count > 1 ? "struct with lists" : repeats > 1 ? "list of lists"
                    : field.UnreadType is not null || ParquetValues.IsText(field.Element) ? $"list of {field.UnreadType ?? "text"}" : null;
                fields.Add(field with { UnreadType = unread });
            }

            leaf += paths.Count;
        }

        ByteReader.Require(next == elements.Count && fields.Count > 0, "its schema is not valid");
        return fields;
    }

    private static ParquetField Make(string name, int leaf, SchemaElement[] path)
    {
        var listDefinition = path.Take(Array.FindIndex(path, element => element.IsRepeated) + 1).Count(element => !element.IsRequired);
        return new ParquetField(ColumnNames.Clean(name), leaf, path[^1], path.Count(element => !element.IsRequired), listDefinition, ParquetValues.UnreadType(path[^1]));
    }

    /// <summary>Gathers the paths from one top-level node down to each of its leaves.</summary>
    private static void Collect(List<SchemaElement> elements, ref int next, SchemaElement[] above, List<SchemaElement[]> paths)
    {
        ByteReader.Require(next < elements.Count && above.Length < DeepestNesting, "its schema is not valid");
        SchemaElement[] path = [.. above, elements[next++]];
        if (path[^1].Children == 0)
        {
            paths.Add(path);
        }

        for (var left = path[^1].Children; left > 0; left--)
        {
            Collect(elements, ref next, path, paths);
        }
    }
}
