using System.Globalization;
using System.Text;
using Fasim.Core;
using Fasim.IO.Tables;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class PropertyTests
{
    private static readonly string[] s_names = ["GS5", "S&P 500", "a,b", "c;d", "e|f", "5\" disk", "Größe", "price €", "two\nlines", "x.1", "net income", "tab\there"];

    [Fact]
    public void Random_tables_come_back_from_every_dialect()
    {
        for (var seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            var (separator, lineEnd, comma) = (Pick(random, ",", ";", "\t", "|"), Pick(random, "\n", "\r\n", "\r"), random.Next(2) == 0);
            var (quoteAll, padding, ending) = (random.Next(4) == 0, Pick(random, "", "", " "), Pick(random, "", "", separator));
            var (format, missing, dateFormat) = (Pick(random, "R", "E16", "N2"), Pick(random, "", "NA", "NaN", "N/A", "#N/A", "null", "."), Pick(random, null, "yyyy-MM-dd", "M/d/yyyy", "dd.MM.yyyy", "MMM yyyy"));
            var (names, rows) = (s_names.OrderBy(_ => random.Next()).Take(random.Next(2, 9)).ToArray(), random.Next(14, 40));
            var values = Array.ConvertAll(names, name => Enumerable.Range(0, rows)
                .Select(row => row > 0 && name != names[0] && random.Next(8) == 0 ? double.NaN : Math.Round((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(8)), format == "N2" ? 2 : random.Next(4, 15))).ToArray());

            string Number(double value) => double.IsNaN(value) ? missing
                : string.Concat(value.ToString(format, CultureInfo.InvariantCulture).Select(c => !comma ? c : c switch { '.' => ',', ',' => '.', _ => c }));
            string Line(IEnumerable<string> cells) => string.Join(separator + padding, cells.Select(cell =>
                quoteAll || cell.AsSpan().ContainsAny(separator + "\"\n") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell)) + ending + lineEnd;
            IEnumerable<string> Date(string cell) => dateFormat is null ? [] : [cell];

            var order = dateFormat is not null && random.Next(2) == 0 ? Enumerable.Range(0, rows).Reverse() : Enumerable.Range(0, rows);
            var text = Pick(random, "", "", "Quarterly report" + lineEnd + lineEnd) + Line([.. Date("date"), .. names])
                + string.Concat(order.Select(row => Line([.. Date(new DateTime(1999, 5, 1).AddMonths(row).ToString(dateFormat, CultureInfo.InvariantCulture)), .. values.Select(column => Number(column[row]))])))
                + Pick(random, "", "", lineEnd, lineEnd + "Figures are provisional.");
            var encoding = Pick(random, new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, CodePagesEncodingProvider.Instance.GetEncoding(1252));
            byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];

            var error = Record.Exception(() =>
            {
                var table = Read(random.Next(5) == 0 ? Gzip(bytes) : bytes);
                Assert.Equal(names, table.ColumnNames());
                Assert.Equal(values, table.Columns.Select(column => column.Values));
                Assert.Equal(dateFormat is null ? null : "1999-05", table.Dates?.Label(0));
            });
            Assert.True(error is null, $"seed {seed}: {error?.Message}\n{text}");
        }
    }

    [Fact]
    public void Rows_are_split_alike_wherever_the_buffer_ends()
    {
        const string Rows = "5,\"a \"\"b\"\"\r\nc\",1.25\r\n-3, \"\" ,7\r\n";
        for (var shift = 0; shift <= Rows.Length; shift++)
        {
            var table = Read($"a,note{new string('s', shift)},b\r\n" + string.Concat(Enumerable.Repeat(Rows, 2500)));
            Assert.Equal(Enumerable.Range(0, 5000).Select(row => row % 2 == 0 ? 1.25 : 7), table.Find("b").Values);
            Assert.Equal(["text-column"], table.Codes());
        }
    }

    [Theory]
    [InlineData("t.csv")]
    [InlineData("t.parquet")]
    public void Any_finite_double_survives_writing_and_reading(string name)
    {
        var random = new Random(2);
        double[] values = [double.Epsilon, double.MaxValue, 1.234, .. Enumerable.Range(0, 20_000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64() * 2)).Where(double.IsFinite)];
        Assert.Equal(values, Read(Written(TableWriter.FormatOf(name), OutputColumn.Numbers("x", values))).Find("x").Values);
    }

    [Theory]
    [InlineData("csv", false)]
    [InlineData("fred", false)]
    [InlineData("utf-16", false)]
    [InlineData("gzip", true)]
    [InlineData("xlsx", true)]
    [InlineData("xls", false)]
    [InlineData("parquet", false)]
    [InlineData("parquet-v2", false)]
    public async Task Damaged_bytes_give_a_table_or_an_input_error(string form, bool hasChecksums)
    {
        var whole = Undamaged(form);
        var refused = 0;
        for (var seed = 0; seed < Trials; seed++)
        {
            var random = new Random(seed);
            var bytes = Damage(whole, random);
            var options = new ReadOptions { Transpose = !hasChecksums && random.Next(8) == 0 };
            try
            {
                var table = await Task.Run(() => Read(bytes, options)).WaitAsync(TimeSpan.FromMinutes(1));
                Assert.All(table.Columns, column => Assert.True(column.Values.Length == table.RowCount && !column.Values.Any(double.IsInfinity)));
                if (hasChecksums)
                {
                    AssertClean(table);
                }
            }
            catch (Exception error)
            {
                Assert.True(error is InputException && error.Message.StartsWith("t.csv", StringComparison.Ordinal), $"seed {seed}: {error}");
                refused++;
            }
        }

        Assert.InRange(refused, Trials / 20, Trials);
    }

    /// <summary>FASIM_FUZZ_TRIALS lengthens the search.</summary>
    private static int Trials => int.TryParse(Environment.GetEnvironmentVariable("FASIM_FUZZ_TRIALS"), out var trials) ? trials : 600;

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static byte[] Undamaged(string form) => form switch
    {
        "csv" => "Title\n\n\"\";date;y;\"a;b\";note\n\"r1\";31.01.2020;1,5;1.234,5;x\n\"r2\";29.02.2020;(2);5 678;y\n\"r3\";31.03.2020;NA;7;z\n\nSource: none\n"u8.ToArray(),
        "fred" => "sasdate,a,b,c\nfactors,1,0,1\ntransform,5,2,7\n3/1/59,2.5,7,1\n6/1/59,5e1,8,2\n9/1/59,9,,3\n12/1/59 10:30,9,1,4\n,,,\n"u8.ToArray(),
        "utf-16" => [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Clean)],
        "gzip" => Gzip(Encoding.UTF8.GetBytes(Clean)),
        "xlsx" or "xls" => WorkbookTests.Book(form, ("Data", WorkbookTests.CleanRows)),
        _ => ArrowParquet.Write(
            properties => form == "parquet" ? properties.Compression(ParquetSharp.Compression.Snappy) : properties.Compression(ParquetSharp.Compression.Uncompressed).DataPageVersion(ParquetSharp.ParquetDataPageVersion.V2)
                .DisableDictionary().Encoding("n", ParquetSharp.Encoding.DeltaBinaryPacked).Encoding("s", ParquetSharp.Encoding.DeltaByteArray),
            3,
            ArrowParquet.Of("date", Enumerable.Range(1, 4).Select(month => new DateTime(2020, month, 1)).ToArray()),
            ArrowParquet.Of<long?>("n", [5, null, -3, 1000]),
            ArrowParquet.Of<string>("s", ["ab", "abc", null, "b"]),
            ArrowParquet.Of<bool>("b", [true, false, true, true]),
            ArrowParquet.Of<decimal>("d", [1.5m, 2, 3, 4], ParquetSharp.LogicalType.Decimal(29, 3)),
            ArrowParquet.Of<double?[]>("x", [[1, 2], null, [3, null], [5, 6]])),
    };

    private static byte[] Damage(byte[] whole, Random random)
    {
        var bytes = whole.ToList();
        for (var left = random.Next(1, 4); left > 0 && bytes.Count > 1; left--)
        {
            var at = random.Next(bytes.Count);
            switch (random.Next(12))
            {
                case 0: bytes.RemoveRange(at, bytes.Count - at); break;
                case 1: bytes.RemoveAt(at); break;
                case 2: bytes.Insert(at, whole[random.Next(whole.Length)]); break;
                case 3 or 4: bytes[at] = Pick<byte>(random, 0, 0x7F, 0x80, 0xFF); break;
                case 5 or 6: bytes[at] = whole[random.Next(whole.Length)]; break;
                default: bytes[at] ^= (byte)(1 << random.Next(8)); break;
            }
        }

        return [.. bytes];
    }
}
