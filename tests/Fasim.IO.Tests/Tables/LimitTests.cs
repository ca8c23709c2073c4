using System.Text;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class LimitTests
{
    private static readonly Dictionary<string, TableLimits> s_limits = new()
    {
        ["limit of 2 columns"] = new() { Columns = 2 },
        ["limit of 3 rows"] = new() { Rows = 3 },
        ["do not fit in this machine's"] = new() { MemoryBytes = 100 },
    };

    public static TheoryData<string> Limits => [.. s_limits.Keys];

    [Theory]
    [MemberData(nameof(Limits))]
    public void Every_format_is_refused_beyond_a_limit_on_its_shape(string message)
    {
        byte[][] files =
        [
            Encoding.UTF8.GetBytes(Clean),
            WorkbookTests.Book("xlsx", ("Data", WorkbookTests.CleanRows)),
            ArrowParquet.Write([.. Names.Select((name, j) => ArrowParquet.Of(name, Columns[j]))]),
            ArrowParquet.Write(ArrowParquet.Of("x", Enumerable.Range(0, 4).Select(CleanRow).ToArray())),
        ];
        Assert.All(files, bytes => Assert.Contains(message, RefusalUnder(s_limits[message], bytes)));
    }

    [Fact]
    public void Too_many_columns_are_not_taken_for_one_long_name()
    {
        var bytes = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("a,", 1000)) + "\n1,2\n");
        Assert.Contains("limit of 100 columns", RefusalUnder(new() { Columns = 100 }, bytes));
    }

    [Fact]
    public void An_endless_run_of_blank_lines_is_refused()
    {
        var bytes = Encoding.UTF8.GetBytes(Clean + new string('\n', 99));
        var message = RefusalUnder(new() { BlankLines = 10 }, bytes);
        Assert.Contains("line 16: it follows more than the limit of 10 blank lines", message);
    }

    [Fact]
    public void A_table_exactly_at_the_limits_is_read()
    {
        var limits = new TableLimits { Columns = 3, Rows = 4, LineLength = "-2.25,2345.25,-4".Length };
        AssertClean(TableReader.Read(Source(Clean), new(), limits));
    }

    [Fact]
    public void An_endless_line_is_refused_without_being_read_to_its_end()
    {
        var streams = new List<Stream>();
        var bytes = Encoding.UTF8.GetBytes("a,b\n5,2\n\"" + new string('x', 20_000_000));
        var part = new TablePart("t.csv", bytes.Length, () =>
        {
            streams.Add(new Unclosed(bytes));
            return streams[^1];
        });
        var source = new TableSource("t.csv", [part]);
        var message = Refusal(() => TableReader.Read(source, new(), new TableLimits { LineLength = 100_000 }));
        Assert.Contains("line 3: it is longer than the limit of 100,000 characters", message);
        Assert.InRange(streams.Sum(stream => stream.Position), 1, 1_000_000);
    }

    [Fact]
    public void Packed_files_are_refused_beyond_the_limit_on_unpacked_size()
    {
        byte[][] files =
        [
            Gzip(Encoding.UTF8.GetBytes(Clean + new string('\n', 100_000))),
            WorkbookTests.Book("xlsx", ("Data", [.. WorkbookTests.CleanRows, [new string('x', 30_000)]])),
            ArrowParquet.Write(
                properties => properties.DisableDictionary().Compression(ParquetSharp.Compression.Zstd),
                ArrowParquet.OneRowGroup,
                ArrowParquet.Of("x", new double[20_000])),
        ];
        var limits = new TableLimits { RatioExemptBytes = 1000, UnpackedRatio = 5 };
        Assert.All(files, bytes => Assert.Contains("unpacks to more than the limit", RefusalUnder(limits, bytes)));
    }

    [Fact]
    public void Reading_stops_when_cancelled()
    {
        var cancelled = new CancellationToken(canceled: true);
        Assert.Throws<OperationCanceledException>(() => TableReader.Read(Source(Clean), new(), cancelled));
    }

    private static string RefusalUnder(TableLimits limits, byte[] bytes) =>
        Refusal(() => TableReader.Read(Source(bytes), new(), limits));

    /// <summary>Still tells its position after the reader has disposed it.</summary>
    private sealed class Unclosed(byte[] bytes) : MemoryStream(bytes)
    {
        public override void Close()
        {
        }
    }
}
