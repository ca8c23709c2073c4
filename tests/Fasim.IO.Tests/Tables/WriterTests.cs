using System.Text;
using Fasim.IO.Tables.Writing;
using nietras.SeparatedValues;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class WriterTests
{
    private static readonly OutputColumn[] s_typed =
    [
        OutputColumn.Text("name", ["a, \"b\"", null, "日本"]),
        OutputColumn.Numbers("S&P 500", new[] { 0.1 + 0.2, double.NaN, -1e-300 }),
        OutputColumn.Integers("count", [7, -1, 3]),
        OutputColumn.Booleans("reject", new[] { true, false, true }),
    ];

    [Fact]
    public void Csv_has_shortest_numbers_and_quotes_only_where_needed() => Assert.Equal(
        "name,S&P 500,count,reject\n\"a, \"\"b\"\"\",0.30000000000000004,7,true\n,,-1,false\n日本,-1E-300,3,true\n",
        Encoding.UTF8.GetString(Written(TableFormat.Csv, s_typed)));

    [Fact]
    public void Parquet_has_types_and_nulls_that_arrow_reads()
    {
        var columns = ArrowParquet.Read(Written(TableFormat.Parquet, s_typed));
        Assert.Equal(["a, \"b\"", null, "日本"], columns["name"]);
        Assert.Equal([0.1 + 0.2, null, -1e-300], columns["S&P 500"]);
        Assert.Equal([7.0, -1.0, 3.0], columns["count"]);
        Assert.Equal([true, false, true], columns["reject"]);
    }

    [Fact]
    public void A_point_in_a_name_does_not_nest_a_parquet_column()
    {
        var sepal = OutputColumn.Numbers("Sepal", new[] { 1.5 });
        var sepalLength = OutputColumn.Numbers("Sepal.Length", new[] { 5.1 });
        var bytes = Written(TableFormat.Parquet, sepal, sepalLength);
        Assert.Equal([5.1], ArrowParquet.Read(bytes)["Sepal.Length"]);
        Assert.Equal(["Sepal", "Sepal.Length"], Read(bytes).ColumnNames());
    }

    [Theory]
    [InlineData("=1+1")]
    [InlineData("+cmd|' /C calc'!A0")]
    [InlineData("-2+3")]
    [InlineData("@SUM(A1;A2)")]
    [InlineData("'=already")]
    public void Text_is_never_a_formula_and_a_name_comes_back_as_it_was(string text)
    {
        var bytes = Written(TableFormat.Csv, OutputColumn.Numbers(text, new[] { 5.0 }), OutputColumn.Text("note", [text]));
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).From(bytes);
        Assert.True(reader.MoveNext());
        Assert.Equal(("'" + text, "'" + text), (reader.Header.ColNames[0], reader.Current[1].ToString()));
        Assert.Equal([text], Read(bytes).ColumnNames());
    }

    [Theory]
    [InlineData("t.csv")]
    [InlineData("t.PARQUET")]
    public void Batches_make_one_table_and_always_the_same_bytes(string name)
    {
        static List<OutputColumn> Batch(Range rows) =>
            [.. Names.Select((column, j) => OutputColumn.Numbers(column, Columns[j][rows]))];

        byte[] Write()
        {
            var stream = new MemoryStream();
            TableWriter.WriteBatches(stream, TableWriter.FormatOf(name), new[] { 0..1, 1..1, 1..4 }.Select(Batch));
            return stream.ToArray();
        }

        AssertClean(Read(Write()));
        Assert.Equal(Write(), Write());
    }

    [Theory]
    [InlineData("t.csv")]
    [InlineData("t.parquet")]
    public void A_very_wide_table_comes_back_under_its_names(string name)
    {
        var random = new Random(1);
        string[] names = ["y", .. Enumerable.Range(1, ParquetTableWriter.MostPlainColumns + 1).Select(j => $"x{j}")];
        var values = Array.ConvertAll(names, _ => new[]
        {
            random.NextDouble(),
            random.Next(9) == 0 ? double.NaN : random.NextDouble(),
            random.NextDouble(),
        });
        var columns = names.Select((column, j) => OutputColumn.Numbers(column, values[j]));
        var bytes = Written(TableWriter.FormatOf(name), [.. columns]);
        var table = Read(bytes);
        Assert.Equal(names, table.ColumnNames());
        Assert.Equal(values, table.ColumnValues());
        if (name == "t.parquet")
        {
            var secondRow = (List<object>)ArrowParquet.Read(bytes)["x"][1];
            Assert.Equal(values.Skip(1).Select(column => column[1]), ArrowParquet.Numbers(secondRow));
        }
    }

    [Fact]
    public void A_table_without_rows_is_still_a_parquet_file() =>
        Assert.Empty(ArrowParquet.Read(Written(TableFormat.Parquet, OutputColumn.Numbers("x", Array.Empty<double>()))));

    [Fact]
    public void An_unknown_extension_is_refused() =>
        Assert.Contains(".csv or .parquet", Refusal(() => TableWriter.FormatOf("t.xlsx")));
}
