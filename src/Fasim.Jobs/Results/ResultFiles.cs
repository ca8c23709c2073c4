using Fasim.IO.Tables.Writing;

namespace Fasim.Jobs.Results;

/// <summary>Writes one named file of a job's results.</summary>
internal delegate void ResultWriter(string fileName, Action<Stream> write);

/// <summary>The files that every kind of job writes.</summary>
internal static class ResultFiles
{
    public const string Report = "report.html";

    private const int RowsPerBatch = 32_768;

    /// <summary>result.json, the report, and each table in both formats.</summary>
    public static string[] Names(params string[] tables) =>
        [ResultJson.FileName, Report, .. tables.SelectMany(table => (string[])[table + ".csv", table + ".parquet"])];

    /// <summary>Writes a table as CSV and as Parquet, going through the batches once.</summary>
    public static void Table(
        this ResultWriter write,
        string name,
        IEnumerable<IReadOnlyList<OutputColumn>> batches,
        CancellationToken cancellation)
    {
        write(name + ".csv", csv => write(name + ".parquet", parquet => WriteBoth(csv, parquet)));

        void WriteBoth(Stream csv, Stream parquet)
        {
            var csvWriter = TableWriter.Create(csv, TableFormat.Csv);
            var parquetWriter = TableWriter.Create(parquet, TableFormat.Parquet);
            foreach (var batch in batches)
            {
                csvWriter.Append(batch, cancellation);
                parquetWriter.Append(batch, cancellation);
            }

            csvWriter.Complete();
            parquetWriter.Complete();
        }
    }

    /// <summary>Groups rows into batches of columns. There is always at least one batch.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> Batches<T>(
        IEnumerable<T> rows,
        Func<T[], IEnumerable<OutputColumn>> columns) =>
        rows.Chunk(RowsPerBatch).DefaultIfEmpty([]).Select(batch => (IReadOnlyList<OutputColumn>)[.. columns(batch)]);

    /// <summary>Joins small batches, each of which would be a row group of a Parquet file.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> Merged(this IEnumerable<IReadOnlyList<OutputColumn>> batches)
    {
        var held = new List<IReadOnlyList<OutputColumn>>();
        var rows = 0;
        foreach (var batch in batches)
        {
            if (rows >= RowsPerBatch)
            {
                yield return Joined();
                (held, rows) = ([], 0);
            }

            held.Add(batch);
            rows += batch[0].Length;
        }

        yield return Joined();

        OutputColumn[] Joined() => [.. held[0].Select((_, j) => OutputColumn.Concat(held.ConvertAll(batch => batch[j])))];
    }

    /// <summary>With a first column that says whose rows they are.</summary>
    public static IEnumerable<IReadOnlyList<OutputColumn>> Labelled(
        this IEnumerable<IReadOnlyList<OutputColumn>> batches, string name, string label) =>
        batches.Select(IReadOnlyList<OutputColumn> (batch) =>
            [OutputColumn.Text(name, [.. Enumerable.Repeat(label, batch[0].Length)]), .. batch]);

    public static OutputColumn Numbers<T>(this T[] rows, string name, Converter<T, double> value) =>
        OutputColumn.Numbers(name, Array.ConvertAll(rows, value));

    public static OutputColumn Integers<T>(this T[] rows, string name, Converter<T, long> value) =>
        OutputColumn.Integers(name, Array.ConvertAll(rows, value));

    public static OutputColumn Booleans<T>(this T[] rows, string name, Converter<T, bool> value) =>
        OutputColumn.Booleans(name, Array.ConvertAll(rows, value));

    public static OutputColumn Texts<T>(this T[] rows, string name, Converter<T, string?> value) =>
        OutputColumn.Text(name, Array.ConvertAll(rows, value));
}
