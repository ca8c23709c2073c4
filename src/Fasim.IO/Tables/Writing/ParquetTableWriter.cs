using System.Globalization;
using Fasim.IO.Tables.Parquet;
using Parquet;
using Parquet.Schema;

namespace Fasim.IO.Tables.Writing;

/// <summary>Writes Parquet with Snappy compression, in row groups of bounded size.</summary>
/// <remarks>
/// A column costs every reader far more than a value does. So more than <see cref="MostPlainColumns"/> last columns named
/// x1, x2, … are stored as one list column x, from which reading restores those names.
/// </remarks>
internal sealed class ParquetTableWriter(Stream stream) : TableWriter
{
    public const int MostPlainColumns = 10_000;
    private const int CellsPerGroup = 1 << 21;
    private const int FewestRowsPerGroup = 1024;
    private ParquetWriter? _writer;
    private DataField[] _fields = [];
    private int _plainCount;

    /// <summary>Keeps this type, and with it the Parquet library, from being loaded by callers that write CSV.</summary>
    public static TableWriter To(Stream stream) => new ParquetTableWriter(stream);

    protected override void Begin(IReadOnlyList<OutputColumn> columns)
    {
        var stem = ListStem(columns, out _plainCount);
        var fields = columns.Take(_plainCount).Select(Field (column) => column switch
        {
            OutputColumn.TextColumn => new DataField<string>(column.Name),
            OutputColumn.NumberColumn => new DataField<double?>(column.Name),
            OutputColumn.IntegerColumn => new DataField<long>(column.Name),
            _ => new DataField<bool>(column.Name),
        });
        if (stem is not null)
        {
            fields = fields.Append(new ListField(stem, new DataField<double?>("element")));
        }

        var schema = new ParquetSchema([.. fields]);
        _fields = schema.GetDataFields();
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy };
        _writer = ParquetWriter.CreateAsync(schema, stream, options).GetAwaiter().GetResult();
    }

    protected override void WriteRows(IReadOnlyList<OutputColumn> columns, CancellationToken cancellation)
    {
        var hasList = _plainCount < columns.Count;
        var rowsPerGroup = Math.Max(hasList ? 1 : FewestRowsPerGroup, CellsPerGroup / columns.Count);
        for (var start = 0; start < columns[0].Length; start += rowsPerGroup)
        {
            var count = Math.Min(rowsPerGroup, columns[0].Length - start);
            using var group = _writer!.CreateRowGroup();
            for (var j = 0; j < _plainCount; j++)
            {
                cancellation.ThrowIfCancellationRequested();
                WriteColumn(group, _fields[j], columns[j], start, count).GetAwaiter().GetResult();
            }

            if (hasList)
            {
                var listField = _fields[^1];
                var elements = columns.Skip(_plainCount).Cast<OutputColumn.NumberColumn>().ToArray();
                WriteNumbers(group, listField, elements, start, count).GetAwaiter().GetResult();
            }

            group.CompleteValidate();
        }
    }

    protected override void End() => _writer!.DisposeAsync().AsTask().GetAwaiter().GetResult();

    /// <summary>The name x, if the last columns are x1, x2, … and enough to be stored as a list; otherwise null.</summary>
    private static string? ListStem(IReadOnlyList<OutputColumn> columns, out int plainCount)
    {
        plainCount = columns.Count;
        var lastName = columns[^1].Name;
        var stem = lastName.TrimEnd("0123456789".ToCharArray());
        if (stem.Length == 0 || !int.TryParse(lastName.AsSpan(stem.Length), CultureInfo.InvariantCulture, out var length))
        {
            return null;
        }

        if (length <= MostPlainColumns || length > columns.Count)
        {
            return null;
        }

        var first = columns.Count - length;
        var isStemTaken = columns.Take(first).Any(column => column.Name == stem);
        if (isStemTaken || !Enumerable.Range(0, length).All(index => IsElement(columns[first + index], index)))
        {
            return null;
        }

        plainCount = first;
        return stem;

        bool IsElement(OutputColumn column, int index) =>
            column is OutputColumn.NumberColumn && column.Name == ParquetTable.ElementName(stem, index);
    }

    private static Task WriteColumn(
        ParquetRowGroupWriter group,
        DataField field,
        OutputColumn column,
        int start,
        int count) => column switch
        {
            OutputColumn.TextColumn text => group.WriteAsync(field, text.Values.Skip(start).Take(count).ToArray()),
            OutputColumn.IntegerColumn integers => group.WriteAsync(field, integers.Values.Slice(start, count)),
            OutputColumn.BooleanColumn booleans => group.WriteAsync(field, booleans.Values.Slice(start, count)),
            _ => WriteNumbers(group, field, [(OutputColumn.NumberColumn)column], start, count),
        };

    /// <summary>Writes one plain column, or the columns of a list row by row.</summary>
    private static Task WriteNumbers(
        ParquetRowGroupWriter group,
        DataField field,
        OutputColumn.NumberColumn[] columns,
        int start,
        int count)
    {
        var values = new double[count * columns.Length];
        var definitions = new int[values.Length];
        var repetitions = field.MaxRepetitionLevel > 0 ? new int[values.Length] : null;
        var present = 0;
        for (int row = start, at = 0; row < start + count; row++)
        {
            for (var j = 0; j < columns.Length; j++, at++)
            {
                // A missing value is not stored: the next value takes its place.
                var value = columns[j].Values.Span[row];
                var isMissing = double.IsNaN(value);
                values[present] = value;
                present += isMissing ? 0 : 1;
                definitions[at] = field.MaxDefinitionLevel - (isMissing ? 1 : 0);
                repetitions?[at] = j == 0 ? 0 : 1;
            }
        }

        // A null array would convert to empty memory, not to null.
        var repetitionLevels = repetitions is null ? default(ReadOnlyMemory<int>?) : repetitions;
        var presentValues = values.AsMemory(0, present);
        return group.WriteAllPartsAsync<double>(field, presentValues, definitions, repetitionLevels, CancellationToken.None);
    }
}
