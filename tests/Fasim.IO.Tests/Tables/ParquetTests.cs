using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using ParquetSharp;
using static Fasim.IO.Tests.Tables.ArrowParquet;
using static Fasim.IO.Tests.Tables.Sample;
using Logical = ParquetSharp.LogicalType;

namespace Fasim.IO.Tests.Tables;

public sealed class ParquetTests
{
    private const double Missing = double.NaN;

    [Fact]
    public void Every_numeric_type_gives_its_values()
    {
        var table = Sample.Read(Write(
            Of<sbyte?>("i8", [sbyte.MinValue, null]),
            Of<byte?>("u8", [byte.MaxValue, null]),
            Of<short?>("i16", [short.MinValue, null]),
            Of<ushort?>("u16", [ushort.MaxValue, null]),
            Of<int?>("i32", [int.MinValue, null]),
            Of<uint?>("u32", [uint.MaxValue, null]),
            Of<long?>("i64", [long.MinValue, null]),
            Of<ulong?>("u64", [ulong.MaxValue, null]),
            Of<Half?>("f16", [(Half)(-1.5), null]),
            Of<float>("f32", [0.1f, float.NaN]),
            Of<double>("f64", [0.1, double.NaN]),
            Of<decimal?>("dec", [-12345678901234567.891m, null], Logical.Decimal(29, 3)),
            Of<bool?>("flag", [true, null]),
            Of<string>("quoted", ["2.5", null]),
            Of<double>("full", [5, 2])));
        double[] expected =
        [
            -128, 255,
            -32768, 65535,
            -2147483648, 4294967295,
            -9223372036854775808.0, 18446744073709551615.0,
            -1.5, 0.1f, 0.1,
            -12345678901234567.891,
            1,
            2.5,
        ];
        Assert.Equal([.. expected.Select(value => new[] { value, Missing }), [5, 2]], table.ColumnValues());
    }

    [Theory]
    [InlineData(Compression.Uncompressed)]
    [InlineData(Compression.Snappy)]
    [InlineData(Compression.Gzip)]
    [InlineData(Compression.Brotli)]
    [InlineData(Compression.Zstd)]
    [InlineData(Compression.Lz4)]
    [InlineData(Compression.Lz4Hadoop)]
    public void Random_tables_are_read_under_every_codec_encoding_and_page_version(Compression codec)
    {
        var random = new Random((int)codec);
        for (var trial = 0; trial < 24; trial++)
        {
            var rows = random.Next(20, 700);
            var nullShare = random.NextDouble() * (trial % 3) / 2.2;
            var bits = random.Next(1, 64);
            T?[] Draw<T>(Func<T> next) where T : struct =>
                [.. Enumerable.Range(0, rows).Select(row => row > 0 && random.NextDouble() < nullShare ? (T?)null : next())];

            var reals = Draw(random.NextDouble);
            var longs = Draw(() => (random.NextInt64() << 1) >> (63 - bits));
            var ints = Draw(() => random.Next() * 2);
            var flags = Draw(() => random.Next(2) == 0);
            var texts = Array.ConvertAll(Draw(() => random.Next(1000, 1100)), value => value is null ? null : $"{value}");
            var rowsPerGroup = random.Next(10, 800);
            var bytes = Write(
                properties => Encode(properties, trial % 4)
                    .Compression(codec)
                    .DataPagesize(200)
                    .WriteBatchSize(50 + (trial * 10))
                    .DataPageVersion(trial / 4 % 2 == 0 ? ParquetDataPageVersion.V1 : ParquetDataPageVersion.V2),
                rowsPerGroup,
                Of("real", reals),
                Of("long", longs),
                Of("int", ints),
                Of("flag", flags),
                Of("text", texts),
                Of("whole", Enumerable.Repeat(7.0, rows).ToArray()));
            var expected = new Array[] { reals, longs, ints, flags, texts }.Select(values => Numbers(values.Cast<object>()));
            Assert.Equal(expected, Sample.Read(bytes).ColumnValues().SkipLast(1));
        }

        static WriterPropertiesBuilder Encode(WriterPropertiesBuilder properties, int style) => style switch
        {
            0 => properties.DictionaryPagesizeLimit(800),
            1 => properties.DisableDictionary().EnablePageChecksum(),
            2 => properties.DisableDictionary()
                .Encoding("real", Encoding.ByteStreamSplit)
                .Encoding("long", Encoding.DeltaBinaryPacked)
                .Encoding("int", Encoding.DeltaBinaryPacked)
                .Encoding("flag", Encoding.Rle)
                .Encoding("text", Encoding.DeltaByteArray),
            _ => properties.DisableDictionary()
                .Encoding("long", Encoding.ByteStreamSplit)
                .Encoding("text", Encoding.DeltaLengthByteArray),
        };
    }

    [Fact]
    public void Dates_and_timestamps_of_every_unit_date_the_table()
    {
        DateTime[] days = [new(1969, 12, 1), new(1970, 1, 1), new(1970, 2, 1)];
        (Column, Array)[] columns =
        [
            Of("when", Array.ConvertAll(days, day => new Date(day))),
            Of("when", days, Logical.Timestamp(true, TimeUnit.Millis)),
            Of("when", days, Logical.Timestamp(false, TimeUnit.Micros)),
            Of("__index_level_0__", Array.ConvertAll(days, day => new DateTimeNanos(day))),
            Of<int>("date", [196912, 197001, 197002]),
        ];
        Assert.All(columns, column => Assert.Equal(days, Sample.Read(Write(Of<double>("x", [5, 2, 3]), column)).Dates.Values));
    }

    [Fact]
    public void Indexes_all_null_columns_and_other_types_are_left_out_by_name()
    {
        var table = Sample.Read(Write(
            Of<double>("x", [5, 2]),
            Of<double?>("void", [null, null]),
            Of<TimeSpan>("clock", [TimeSpan.Zero, TimeSpan.FromHours(1)]),
            Of<string[]>("tags", [["a"], ["b"]]),
            Of<long>("__index_level_0__", [17, 4])));
        Assert.Equal(["x"], table.ColumnNames());
        Assert.EndsWith("\"clock\" (time), \"tags\" (list of text).", table.Notice("unread-column"));
        Assert.EndsWith("\"void\".", table.Notice("empty-column"));
        Assert.Equal(["17", "4"], table.RowLabels);
    }

    [Fact]
    public void A_list_column_gives_one_predictor_for_each_position()
    {
        var bytes = Write(
            properties => properties,
            rowsPerGroup: 2,
            Of<double>("y", [5, 2, 3, 9]),
            Of<float?[]>("x", [null, [1, null, 3], [], [4, 5, 6]]));
        var table = Sample.Read(bytes, new() { Exclude = ["x3"] });
        Assert.Equal(["y", "x1", "x2"], table.ColumnNames());
        Assert.Equal([[Missing, 1, Missing, 4], [Missing, Missing, Missing, 5]], table.ColumnValues().Skip(1));
        Assert.Equal([Missing, 3, Missing, 6], TableReader.ReadColumns(Source(bytes), new(), ["x3"]).Columns[0].Values);
    }

    [Fact]
    public void Lists_that_span_pages_and_row_groups_keep_their_rows()
    {
        const int ListLength = 30;
        var random = new Random(1);
        double[] RandomList() => [.. Enumerable.Range(0, ListLength).Select(_ => random.NextDouble())];
        double[][] rows = [.. Enumerable.Range(0, 100).Select(row => row % 7 == 3 ? null : RandomList())];
        var bytes = Write(
            properties => properties.DisableDictionary().DataPagesize(100).WriteBatchSize(7),
            rowsPerGroup: 41,
            Of("x", rows));
        var expected = Enumerable.Range(0, ListLength).Select(j => Array.ConvertAll(rows, row => row?[j] ?? Missing));
        Assert.Equal(expected, Sample.Read(bytes).ColumnValues());
        AsideTests.AssertSameWhenSetAside(bytes, new());
    }

    [Fact]
    public void Lists_of_differing_length_are_refused_unless_excluded()
    {
        var bytes = Write(Of<double>("y", [5, 2]), Of<double[]>("x", [[1, 2], [3, 4, 5]]));
        Assert.Contains("list column \"x\" has 3 values in row 2, but 2 in the rows before", Refusal(bytes));
        Assert.Equal(["y"], Sample.Read(bytes, new() { Exclude = ["x"] }).ColumnNames());
    }

    [Fact]
    public void Part_files_are_one_table_whatever_the_order_and_width_of_their_columns()
    {
        var firstBytes = Write(Of("y", Columns[0][..2]), Of("Größe", Columns[1][..2]), Of<int>("b", [3, -4]));
        var secondBytes = Write(Of("b", Columns[2][2..]), Of("y", Columns[0][2..]), Of("Größe", Columns[1][2..]));
        var first = Part("firm=a%20b/part-0.parquet", firstBytes);
        var second = Part("firm=c/part-0.parquet", secondBytes);
        var source = new TableSource("t.parquet", [first, second]);
        AssertClean(TableReader.Read(source, new()));
        Assert.Equal(["a b", "c"], TableReader.ReadPanels(source, new(), "firm").Select(panel => panel.Name));

        var other = new TableSource("t.parquet", [first, Part("part-1.parquet", Write(Of<double>("y", [1])))]);
        Assert.Contains("differ in their columns: \"Größe\", \"b\"", Refusal(() => TableReader.Read(other, new())));
    }

    [Fact]
    public void Infinity_is_an_error_with_its_row()
    {
        var bytes = Write(Of<double>("x", [5, double.PositiveInfinity]));
        Assert.Contains("row 2, column \"x\": \"Infinity\" is not a finite number", Refusal(bytes));
    }

    [Fact]
    public void Variables_in_rows_are_read_with_transpose()
    {
        var samples = Enumerable.Range(0, 4).Select(i => Of($"s{i}", CleanRow(i)));
        var bytes = Write([.. samples, Of("__index_level_0__", Names)]);
        AssertClean(Sample.Read(bytes, new() { Transpose = true }));
    }

    [Fact]
    public void A_codec_that_is_not_read_is_refused_by_name()
    {
        // In the footer, the column's path "x" is followed by its codec as a zigzag number: 2 for Snappy, 6 for LZO.
        const byte Lzo = 6;
        var pathAndSnappy = "\u0001x\u0015\u0002"u8;
        var bytes = Write(properties => properties.Compression(Compression.Snappy), rowsPerGroup: 2, Of<double>("x", [5, 2]));
        var codecAt = bytes.AsSpan().IndexOf(pathAndSnappy) + pathAndSnappy.Length - 1;
        bytes[codecAt] = Lzo;
        Assert.Contains("column \"x\" is compressed with the codec LZO", Refusal(bytes));
    }

    [Fact]
    public void Files_from_many_writers_give_the_numbers_that_arrow_reads()
    {
        var withoutNumbers = new List<string>();
        var paths = Directory.GetFiles(TestData.External("parquet"), "*.parquet");
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            var bytes = File.ReadAllBytes(path);
            var expected = ArrowParquet.Read(bytes).Where(column => column.Value.TrueForAll(IsNumeric)).ToList();
            if (expected.Count == 0)
            {
                withoutNumbers.Add(Path.GetFileName(path));
                return;
            }

            var table = TableReader.ReadColumns(Source(bytes), new(), expected.ConvertAll(column => column.Key));
            Assert.Equal(expected.Select(column => Numbers(column.Value)), table.ColumnValues());
        });
        Assert.Equal(["int96_from_spark.parquet", "list_columns.parquet"], withoutNumbers.Order());

        static bool IsNumeric(object value) => value is null or double or bool;
    }
}
