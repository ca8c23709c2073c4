namespace Fasim.IO.Tables.Writing;

/// <summary>The formats that tables are written in.</summary>
internal enum TableFormat
{
    Csv,
    Parquet,
}

/// <summary>
/// Writes a table to a stream, whole or in batches of rows. The same batches give the same bytes. The stream stays open.
/// </summary>
internal abstract class TableWriter
{
    private (string Name, Type Type)[]? _schema;

    /// <summary>The format that a file's extension asks for; <c>-</c>, standard output, is CSV.</summary>
    public static TableFormat FormatOf(string fileName) => Path.GetExtension(fileName).ToUpperInvariant() switch
    {
        ".CSV" => TableFormat.Csv,
        ".PARQUET" or ".PQ" => TableFormat.Parquet,
        _ when fileName == "-" => TableFormat.Csv,
        _ => throw new InputException(
            $"{fileName}: the extension does not say which format to write. End the name with .csv or .parquet."),
    };

    /// <summary>Writes a whole table.</summary>
    public static void Write(
        Stream stream,
        TableFormat format,
        IReadOnlyList<OutputColumn> columns,
        CancellationToken cancellation = default) =>
        WriteBatches(stream, format, [columns], cancellation);

    /// <summary>
    /// Writes batches as they are produced, so that only one is in memory. There must be at least one, which may have no rows.
    /// </summary>
    public static void WriteBatches(
        Stream stream,
        TableFormat format,
        IEnumerable<IReadOnlyList<OutputColumn>> batches,
        CancellationToken cancellation = default)
    {
        var writer = Create(stream, format);
        foreach (var batch in batches)
        {
            writer.Append(batch, cancellation);
        }

        writer.Complete();
    }

    /// <summary>Starts a table that is written by <see cref="Append"/> and ended by <see cref="Complete"/>.</summary>
    public static TableWriter Create(Stream stream, TableFormat format) =>
        format == TableFormat.Csv ? new CsvTableWriter(stream) : ParquetTableWriter.To(stream);

    /// <summary>
    /// Adds rows. Every batch has the names and types of the first; its arrays may be reused once this returns.
    /// </summary>
    public void Append(IReadOnlyList<OutputColumn> batch, CancellationToken cancellation = default)
    {
        if (batch.Count == 0 || batch.Any(column => column.Length != batch[0].Length))
        {
            throw new ArgumentException("A batch needs columns, all of one length.", nameof(batch));
        }

        var schema = batch.Select(column => (column.Name, column.GetType()));
        if (_schema is null)
        {
            _schema = [.. schema];
            Begin(batch);
        }
        else if (!schema.SequenceEqual(_schema))
        {
            throw new ArgumentException("A batch's columns differ from those of the first.", nameof(batch));
        }

        WriteRows(batch, cancellation);
    }

    public void Complete()
    {
        if (_schema is null)
        {
            throw new InvalidOperationException("A table needs at least one batch, even if it has no rows.");
        }

        End();
    }

    protected abstract void Begin(IReadOnlyList<OutputColumn> columns);

    protected abstract void WriteRows(IReadOnlyList<OutputColumn> columns, CancellationToken cancellation);

    protected abstract void End();
}
