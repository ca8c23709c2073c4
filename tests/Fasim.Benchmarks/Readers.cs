using System.Diagnostics;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Writing;

namespace Fasim.Benchmarks;

/// <summary>Reading tables of random numbers with 17 digits, each shape also at a tenth of its size.</summary>
/// <remarks>Each table is read in a process of its own, so that the peak memory is the reader's.</remarks>
internal static class Readers
{
    public const string ReadArgument = "--read";
    private const int Batch = 10_000;
    private const int Seed = 1;

    public static void Measure(string folder)
    {
        // Names x1, x2, … let the writer use one list column; other names keep the columns plain.
        (string Form, string File, string Suffix, int Rows, int Columns)[] shapes =
        [
            ("CSV", "t.csv", "", 200, 100_000),
            ("CSV", "t.csv", "", 100_000, 200),
            ("Parquet with one list column", "t.parquet", "", 200, 101_000),
            ("Parquet", "t.parquet", "_", 200, 100_000),
            ("Parquet", "t.parquet", "", 1_000_000, 20),
        ];
        foreach (var (form, name, suffix, rows, columns) in shapes)
        {
            var file = Path.Combine(folder, name);
            var whole = Time(rows, columns);
            var tenth = rows > columns ? Time(rows / 10, columns) : Time(rows, columns / 10);
            Report.Row($"reading {form}, n={rows:N0}, p={columns:N0}", whole, $"a tenth of it, {tenth}", "");

            string Time(int n, int p)
            {
                Write(file, suffix, n, p);
                var start = new ProcessStartInfo(Environment.ProcessPath, [ReadArgument, file]) { RedirectStandardOutput = true };
                using var child = Process.Start(start);
                var output = child.StandardOutput.ReadToEnd();
                child.WaitForExit();
                return child.ExitCode == 0 ? output : throw new InvalidOperationException($"{name} was not read.");
            }
        }
    }

    /// <summary>Prints the time and the peak memory, provided that every value comes back exactly.</summary>
    public static void Read(string path)
    {
        var clock = Stopwatch.StartNew();
        var table = TableReader.Read(TableFinder.Open(path), new ReadOptions());
        var usage = $"{Timing.Text(clock.Elapsed.TotalSeconds)}, {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:N0} MB";
        var random = new Random(Seed);
        var isExact = Enumerable.Range(0, table.RowCount)
            .Chunk(Batch)
            .All(rows => table.Columns.All(column => rows.All(row => column.Values[row] == random.NextDouble())));
        if (!isExact)
        {
            throw new InvalidOperationException("The table did not come back as it was written.");
        }

        Console.Write(usage);
    }

    private static void Write(string path, string suffix, int n, int p)
    {
        using var stream = File.Create(path);
        var writer = TableWriter.Create(stream, TableWriter.FormatOf(path));
        var random = new Random(Seed);
        foreach (var rows in Enumerable.Range(0, n).Chunk(Batch))
        {
            var columns = Enumerable.Range(1, p)
                .Select(j => OutputColumn.Numbers($"x{j}{suffix}", Array.ConvertAll(rows, _ => random.NextDouble())));
            writer.Append([.. columns]);
        }

        writer.Complete();
    }
}
