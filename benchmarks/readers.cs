#:project ../src/Fasim.IO/Fasim.IO.csproj
#:property AssemblyName=Fasim.Benchmarks
#:property PublishAot=false
#:property TieredPGO=false
#:property ConcurrentGarbageCollection=false

// Times writing and reading tables of normal numbers, each shape also at a tenth of its size:
//
//     dotnet run -c Release benchmarks/readers.cs
//
// Every measurement is a process of its own, so its processor time includes compiling the code and its peak memory is its own.
using System.Diagnostics;
using System.Globalization;
using Fasim.IO.Storage;
using Fasim.IO.Tables;

if (args is [var verb, var path, var stem, var rowCount, var columnCount])
{
    var (n, p) = (int.Parse(rowCount, CultureInfo.InvariantCulture), int.Parse(columnCount, CultureInfo.InvariantCulture));
    var seconds = verb == "write" ? Write(path, stem, n, p) : Read(path, n, p);
    Console.Write($"{seconds:F2} s, {Process.GetCurrentProcess().PeakWorkingSet64 >> 20:N0} MB");
    return;
}

// Names x1, x2, … let the writer use one list column; names such as g1_ keep the columns plain.
(string Form, string File, string Stem, int Rows, int Columns)[] cases =
[
    ("CSV", "t.csv", "x{0}", 750, 127),
    ("CSV", "t.csv", "x{0}", 200, 10_000),
    ("CSV", "t.csv", "x{0}", 200, 100_000),
    ("CSV", "t.csv", "x{0}", 10_000, 200),
    ("CSV", "t.csv", "x{0}", 100_000, 200),
    ("CSV", "t.csv", "x{0}", 5000, 5000),
    ("Parquet, one list", "t.parquet", "x{0}", 200, 10_001),
    ("Parquet, one list", "t.parquet", "x{0}", 200, 100_000),
    ("Parquet", "t.parquet", "g{0}_", 200, 10_000),
    ("Parquet", "t.parquet", "g{0}_", 200, 100_000),
    ("Parquet", "t.parquet", "x{0}", 100_000, 20),
    ("Parquet", "t.parquet", "x{0}", 1_000_000, 20),
];
var folder = Directory.CreateTempSubdirectory("fasim-readers-");
Console.WriteLine("| form | rows | columns | file | write | read |\n|---|--:|--:|--:|--:|--:|");
foreach (var (form, name, names, rows, columns) in cases)
{
    var file = Path.Combine(folder.FullName, name);
    var (written, read) = (Child("write", file, names, rows, columns), Child("read", file, names, rows, columns));
    Console.WriteLine($"| {form} | {rows:N0} | {columns:N0} | {new FileInfo(file).Length >> 20:N0} MB | {written} | {read} |");
}

folder.Delete(recursive: true);

static string Child(string verb, string file, string stem, int rows, int columns)
{
    using var child = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, [verb, file, stem, $"{rows}", $"{columns}"]) { RedirectStandardOutput = true })!;
    var output = child.StandardOutput.ReadToEnd();
    child.WaitForExit();
    return child.ExitCode == 0 ? output : throw new InvalidOperationException($"{verb} failed.");
}

static double Time(Action work)
{
    var before = Environment.CpuUsage.TotalTime;
    work();
    return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
}

static double Value(Random random) => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

// Rows go out in batches of at most 10,000, and the time to draw them is not counted.
static double Write(string path, string stem, int n, int p)
{
    using var stream = File.Create(path);
    var (writer, seconds) = (TableWriter.Create(stream, TableWriter.FormatOf(path)), 0.0);
    var (random, values) = (new Random(1), Enumerable.Range(0, p).Select(_ => new double[Math.Min(n, 10_000)]).ToArray());
    var batch = values.Select((column, j) => OutputColumn.Numbers(string.Format(CultureInfo.InvariantCulture, stem, j + 1), column)).ToList();
    for (var written = 0; written < n; written += values[0].Length)
    {
        foreach (var column in values)
        {
            Array.ConvertAll(column, _ => Value(random)).CopyTo(column, 0);
        }

        seconds += Time(() => writer.Append(batch));
    }

    return seconds + Time(writer.Complete);
}

// Every value must come back exactly.
static double Read(string path, int n, int p)
{
    Table table = null!;
    var seconds = Time(() => table = TableReader.Read(TableFinder.Open(path), new ReadOptions()));
    var (random, batch) = (new Random(1), Math.Min(n, 10_000));
    var isRight = table.RowCount == n && table.Columns.Count == p && Enumerable.Range(0, n / batch)
        .All(index => table.Columns.All(column => Enumerable.Range(index * batch, batch).All(row => column.Values[row] == Value(random))));
    return isRight ? seconds : throw new InvalidOperationException("The table did not come back as it was written.");
}
