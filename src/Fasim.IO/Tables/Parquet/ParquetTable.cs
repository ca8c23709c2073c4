using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Reads a Parquet file, or the part files of a folder as one table.</summary>
/// <remarks>Every footer is read first, and then the columns in file order, in batches if some may be set aside.</remarks>
internal static class ParquetTable
{
    private const int MostListedColumns = 5;

    /// <summary>Stands for a null in the name of a partition's folder.</summary>
    private const string NullPartition = "__HIVE_DEFAULT_PARTITION__";

    /// <summary>A control character follows the magic number within this many bytes.</summary>
    private const int BinaryWithin = 16;

    public static BinaryFormat Format { get; } = new("Parquet", head => HasMagic(head, "PAR1"u8), Read)
    {
        ListedAs = "Parquet",
        Extensions = [".parquet", ".pq"],
        HasParts = true,
    };

    public static bool IsEncrypted(byte[] head) => HasMagic(head, "PARE"u8);

    /// <summary>The name of one position of a list column: x gives x1, x2, …, and pc2 gives pc2_1, pc2_2, ….</summary>
    public static string ElementName(string list, int index)
    {
        var endsWithDigit = list is [.., >= '0' and <= '9'];
        return endsWithDigit ? $"{list}_{index + 1}" : $"{list}{index + 1}";
    }

    public static RawColumn Unread(string name, string type) => new(name, [], null) { UnreadType = type };

    public static RawTable Read(IReadOnlyList<TablePart> parts, ReadContext context)
    {
        var footers = parts.Select(part => ReadFooter(part, isOneOfMany: parts.Count > 1, context)).ToList();
        var fields = footers[0].Fields;
        long[] partRows = [.. footers.Select(footer => footer.RowCount)];
        var totalRows = partRows.Sum();
        context.CheckStoredSize(totalRows, fields.Count);
        context.CheckSize(totalRows, context.SetsAside ? 1 : fields.Count);
        var rowCount = (int)totalRows;
        var partFields = footers.Select((footer, i) => Align(fields, footer.Fields, parts[0], parts[i], context)).ToList();
        RequireUsableColumn(fields, context);

        var unreadTypes = UnreadTypes(partFields, context);
        var parser = new CellParser(context.Options.MissingMarkers);
        var aside = new ColumnsAside(context, rowCount);
        var batchSize = context.SetsAside
            ? Math.Max(1, context.Limits.CellsBeforeSettingAside / Math.Max(1, rowCount))
            : fields.Count;
        var rawColumns = new List<RawColumn>();
        foreach (var batch in Enumerable.Range(0, fields.Count).Chunk((int)Math.Min(batchSize, fields.Count)))
        {
            var columns = CreateColumns(partFields, batch, unreadTypes, rowCount, context);
            for (var i = 0; i < parts.Count; i++)
            {
                ReadPart(parts[i], footers[i].Groups, Array.ConvertAll(batch, j => partFields[i][j]), columns, context);
            }

            rawColumns.AddRange(
                batch.SelectMany((j, at) => ToRawColumns(fields[j], columns[at], unreadTypes[j])).Select(aside.Take));
        }

        aside.Flush();
        rawColumns.AddRange(Partitions(parts, partRows, fields, parser));
        return new RawTable(rowCount, rawColumns, Places(parts, partRows));

        IEnumerable<RawColumn> ToRawColumns(ParquetField field, ParquetColumn? column, string? unreadType)
        {
            if (rowCount == 0)
            {
                return [Unread(field.Name, "empty")];
            }

            var read = column?.ToColumns(parser) ?? [Unread(field.Name, unreadType!)];
            if (!field.Element.IsInUtc)
            {
                return read;
            }

            var zone = footers[0].ArrowSchema is { } schema ? ArrowZones.Find(schema, field.Name) : null;
            return read.Select(column => column with { IsInUtc = true, Zone = zone });
        }
    }

    /// <summary>A text file's header may begin with PAR1 or PARENT too, but no control character follows it there.</summary>
    private static bool HasMagic(byte[] head, ReadOnlySpan<byte> magic) =>
        head.AsSpan().StartsWith(magic)
        && head.Take(BinaryWithin).Any(value => (char)value is < ' ' and not ('\t' or '\n' or '\r'));

    private static void RequireUsableColumn(List<ParquetField> fields, ReadContext context)
    {
        if (fields.TrueForAll(field => field.UnreadType is not null || ParquetValues.IsTemporal(field.Element)))
        {
            var types = fields
                .Take(MostListedColumns)
                .Select(field => $"{Quoting.Quote(field.Name)} ({field.UnreadType ?? "timestamp or date"})");
            var listed = Wording.FirstOf([.. types], fields.Count);
            throw context.Error(
                $"no column has a type that holds numbers: {listed}. "
                + "Save the variables as numeric columns, or as one list of numbers.");
        }
    }

    /// <summary>An empty column for each field of a batch that is read, and null for each other.</summary>
    private static ParquetColumn?[] CreateColumns(
        List<List<ParquetField>> partFields,
        int[] batch,
        string?[] unreadTypes,
        int rowCount,
        ReadContext context)
    {
        var fields = partFields[0];
        var columnCount = batch.Length;
        return Array.ConvertAll(batch, j => unreadTypes[j] is null ? Create(fields[j], j) : null);

        ParquetColumn Create(ParquetField field, int j)
        {
            var isTextInSomePart = partFields.Exists(part => ParquetValues.IsText(part[j].Element));
            var asText = isTextInSomePart || (!field.IsList && IsIdOrDate(field, context));
            return new ParquetColumn(field.Name, rowCount, asText, context, OnColumnAdded);
        }

        void OnColumnAdded() => context.CheckSize(rowCount, ++columnCount);
    }

    private static void ReadPart(
        TablePart part,
        List<RowGroup> groups,
        ParquetField[] fields,
        ParquetColumn?[] columns,
        ReadContext context)
    {
        using var reader = new ChunkReader(part.Open(), context);
        int[] fileOrder = [.. Enumerable.Range(0, fields.Length).OrderBy(j => fields[j].Leaf)];
        foreach (var group in groups.Where(group => group.RowCount > 0))
        {
            foreach (var j in fileOrder)
            {
                columns[j]?.Read(reader, group.Chunks[fields[j].Leaf], fields[j], group.RowCount);
            }
        }
    }

    /// <summary>
    /// Floating-point columns are left as numbers: their text would say no more, and 1.125 could be mistaken for 1,125.
    /// </summary>
    private static bool IsIdOrDate(ParquetField field, ReadContext context) =>
        context.KeepsOriginalText(field.Name)
        && field.Element is { Type: PhysicalType.Int32 or PhysicalType.Int64, Logical: not LogicalType.Decimal };

    private static ParquetFooter ReadFooter(TablePart part, bool isOneOfMany, ReadContext context)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        using var stream = part.Open();
        try
        {
            return ParquetFooter.Read(stream);
        }
        catch (InvalidDataException error) when (isOneOfMany)
        {
            throw context.Error(
                $"{part.Name} is not a sound Parquet file ({error.Message}). "
                + "A folder is read as the parts of one Parquet table; name a single file, or remove this one.",
                error);
        }
    }

    /// <summary>A part's fields in the order of the first part's.</summary>
    private static List<ParquetField> Align(
        List<ParquetField> firstFields,
        List<ParquetField> fields,
        TablePart firstPart,
        TablePart part,
        ReadContext context)
    {
        var expected = firstFields.ConvertAll(field => (field.Name, field.IsList));
        var actual = fields.ConvertAll(field => (field.Name, field.IsList));
        if (expected.SequenceEqual(actual))
        {
            return fields;
        }

        var unmatched = expected.Except(actual).Concat(actual.Except(expected)).Select(field => field.Name).Distinct().ToList();
        if (unmatched.Count > 0 || expected.Distinct().Count() != actual.Count || expected.Count != actual.Count)
        {
            var names = Quoting.Names(unmatched.Count > 0 ? unmatched : ["a repeated name"], MostListedColumns);
            throw context.Error(
                $"{part.Name} and {firstPart.Name} differ in their columns: {names}. Keep the parts of one table in a folder.");
        }

        var byName = fields.ToDictionary(field => (field.Name, field.IsList));
        return expected.ConvertAll(key => byName[key]);
    }

    /// <summary>Why each field is not read: its type, or because nothing will look at it.</summary>
    private static string?[] UnreadTypes(List<List<ParquetField>> partFields, ReadContext context)
    {
        var fields = partFields[0];
        var index = new NameIndex(fields.ConvertAll(field => field.Name));
        var excluded = index.Split(context.Options.Exclude).Select(index.TryFind).ToHashSet();
        var wanted = context.WantedColumns?.Select(index.TryFind).ToHashSet();
        return [.. fields.Select((field, j) => IsIgnored(field, j) ? "ignored" : FirstUnreadType(j))];

        bool IsIgnored(ParquetField field, int j)
        {
            // A list's elements may be wanted under their own names, and text may label the rows.
            var isUnwanted = wanted?.Contains(j) == false && !field.IsList && !ParquetValues.IsText(field.Element);
            return (excluded.Contains(j) || isUnwanted) && !context.Options.Transpose && !context.KeepsOriginalText(field.Name);
        }

        string? FirstUnreadType(int j) => partFields.Select(part => part[j].UnreadType).FirstOrDefault(type => type is not null);
    }

    /// <summary>
    /// Spark and Arrow keep a partition's value in the names of its folders, as in <c>country=DE/part-0.parquet</c>.
    /// </summary>
    private static IEnumerable<RawColumn> Partitions(
        IReadOnlyList<TablePart> parts,
        long[] partRows,
        List<ParquetField> fields,
        CellParser parser)
    {
        var partFolders = parts.Select(PartitionFolders).ToList();
        var keys = partFolders
            .SelectMany(folders => folders)
            .Select(folder => folder.Key)
            .Distinct()
            .Except(fields.Select(field => field.Name));
        foreach (var key in keys)
        {
            var cells = partFolders.SelectMany((folders, i) => Enumerable.Repeat(PartitionValue(folders, key), (int)partRows[i]));
            yield return parser.Column(Uri.UnescapeDataString(key), [.. cells]);
        }
    }

    private static List<PartitionFolder> PartitionFolders(TablePart part)
    {
        var folders = new List<PartitionFolder>();
        foreach (var name in part.Name.Split('/', '\\')[..^1])
        {
            if (name.Split('=', 2) is [var key, var value])
            {
                folders.Add(new PartitionFolder(key, value));
            }
        }

        return folders;
    }

    private static string PartitionValue(List<PartitionFolder> folders, string key)
    {
        var value = folders.Find(folder => folder.Key == key)?.Value;
        return value is null or NullPartition ? "" : Uri.UnescapeDataString(value);
    }

    /// <summary>A method of its own, so that the table does not hold on to the footers.</summary>
    private static Func<int, int, string> Places(IReadOnlyList<TablePart> parts, long[] partRows) =>
        (row, _) => Place(row, parts, partRows);

    private static string Place(long row, IReadOnlyList<TablePart> parts, long[] partRows)
    {
        var part = 0;
        for (; row >= partRows[part]; part++)
        {
            row -= partRows[part];
        }

        return parts.Count == 1 ? $"row {row + 1}" : $"row {row + 1} of {parts[part].Name}";
    }

    /// <summary>A folder named <c>key=value</c>, with both still escaped.</summary>
    private sealed record PartitionFolder(string Key, string Value);
}
