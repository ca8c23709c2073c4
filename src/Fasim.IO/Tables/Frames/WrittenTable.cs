using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Parquet;
using Fasim.IO.Tables.Writing;

namespace Fasim.IO.Tables.Frames;

/// <summary>Reads back a Parquet table that fasim wrote, with each column as it was and nothing interpreted.</summary>
internal static class WrittenTable
{
    public static OutputColumn[] Read(string name, byte[] parquet, CancellationToken cancellation)
    {
        var part = new TablePart(name, parquet.Length, () => new MemoryStream(parquet, writable: false));
        var fields = ParquetFooter.Read(part.Open()).Fields;
        var context = new ReadContext(name, new ReadOptions(), TableLimits.Default, cancellation) { KeepsSpaces = true };
        var table = ParquetTable.Read([part], context);
        return [.. fields.Zip(table.Columns, (field, column) => field.Element.Type switch
        {
            PhysicalType.ByteArray => OutputColumn.Text(field.Name, TextsOf(column)),
            PhysicalType.Int64 => OutputColumn.Integers(field.Name, Array.ConvertAll(column.Values, value => (long)value)),
            PhysicalType.Boolean => OutputColumn.Booleans(field.Name, Array.ConvertAll(column.Values, value => value != 0)),
            _ => OutputColumn.Numbers(field.Name, column.Values),
        })];
    }

    private static string?[] TextsOf(RawColumn column) =>
        Array.ConvertAll(column.OriginalTexts ?? [], text => text.Length == 0 ? null : text);
}
