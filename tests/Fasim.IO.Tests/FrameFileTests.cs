using Fasim.Core;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Frames;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Writing;

namespace Fasim.IO.Tests;

public class FrameFileTests
{
    private static readonly double[] Numbers = [0.1 + 0.2, double.NaN, -1e-300, 7];

    private static readonly OutputColumn[] Columns =
    [
        OutputColumn.Numbers("a, \"b\"", Numbers),
        OutputColumn.Text("level", ["2", "None", null, "2"]),
        OutputColumn.Text("name", [" padded ", "=1", "NA", "007"]),
        OutputColumn.Integers("count", [3, 1, 4, 1]),
        OutputColumn.Booleans("flag", new[] { true, false, false, true }),
    ];

    [Fact]
    public void Numbers_arrive_exactly_and_text_stays_text()
    {
        var table = Read(Written(Columns));
        Assert.Equal(["a, \"b\"", "count", "flag"], table.Columns.Select(column => column.Name));
        Assert.Equal(Numbers, table.Columns[0].Values);
        Assert.Equal(["2", "None", null, "2"], table.FindVariable("level").Texts);
    }

    [Fact]
    public void A_written_parquet_table_becomes_the_same_frame()
    {
        var parquet = new MemoryStream();
        TableWriter.Write(parquet, TableFormat.Parquet, Columns, default);
        Assert.Equal(Written(Columns), Written(WrittenTable.Read("table", parquet.ToArray(), default)));
    }

    [Fact]
    public void Every_cut_is_refused_and_every_changed_byte_gives_a_table_or_a_refusal()
    {
        var whole = Written(Columns);
        for (var at = FrameFile.Magic.Length; at < whole.Length; at++)
        {
            Assert.Throws<InputException>(() => Read(whole[..at]));
            foreach (var value in "\0 1-\"[n"u8.ToArray().Append(byte.MaxValue))
            {
                byte[] changed = [.. whole[..at], value, .. whole[(at + 1)..]];
                Assert.True(Record.Exception(() => Read(changed)) is null or InputException, $"byte {at} as {value}");
            }
        }
    }

    private static byte[] Written(OutputColumn[] columns)
    {
        var stream = new MemoryStream();
        FrameFile.Write(stream, columns);
        return stream.ToArray();
    }

    private static Table Read(byte[] bytes) => TableReader.Read(
        new TableSource("data", [new TablePart("data", bytes.Length, () => new MemoryStream(bytes))]),
        new ReadOptions { Variables = ["level"] });
}
