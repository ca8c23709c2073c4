using System.Globalization;
using System.Text;
using Fasim.Core;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Writing;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class PropertyTests
{
    private const int DefaultTrials = 600;

    private static readonly string[] s_names =
        ["GS5", "S&P 500", "a,b", "c;d", "e|f", "5\" disk", "Größe", "price €", "two\nlines", "x.1", "net income", "tab\there"];

    private static readonly Encoding[] s_encodings =
    [
        new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        CodePagesEncodingProvider.Instance.GetEncoding(Windows1252),
    ];

    [Fact]
    public void Random_tables_come_back_from_every_dialect()
    {
        for (var seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            var dialect = new Dialect(random);
            var names = s_names.OrderBy(_ => random.Next()).Take(random.Next(2, 9)).ToArray();
            var rows = random.Next(14, 40);
            var values = names.Select((_, j) => RandomColumn(random, rows, dialect, mayHaveMissing: j > 0)).ToArray();
            var text = RandomLayout(random, dialect, names, values);
            var encoding = Pick(random, s_encodings);
            byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];

            var error = Record.Exception(() =>
            {
                var table = Read(random.Next(5) == 0 ? Gzip(bytes) : bytes);
                Assert.Equal(names, table.ColumnNames());
                Assert.Equal(values, table.ColumnValues());
                Assert.Equal(dialect.IsDated ? "1999-05" : null, table.Dates?.Label(0));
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
        var anyBits = Enumerable.Range(0, 20_000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64() * 2));
        double[] values = [double.Epsilon, double.MaxValue, 1.234, .. anyBits.Where(double.IsFinite)];
        Assert.Equal(values, Read(Written(TableWriter.FormatOf(name), OutputColumn.Numbers("x", values))).Find("x").Values);
    }

    [Theory]
    [InlineData("csv", false)]
    [InlineData("fred", false)]
    [InlineData("offices", false)]
    [InlineData("parquet-zoned", false)]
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
                var table = await ReadWithinBoundsAsync(bytes, options);
                Assert.All(table.Columns, column =>
                {
                    Assert.Equal(table.RowCount, column.Values.Length);
                    Assert.DoesNotContain(column.Values, double.IsInfinity);
                });
                if (hasChecksums)
                {
                    AssertClean(table);
                }
            }
            catch (Exception error)
            {
                var isRefusal = error is InputException && error.Message.StartsWith("t.csv", StringComparison.Ordinal);
                Assert.True(isRefusal, $"seed {seed}: {error}");
                refused++;
            }
        }

        Assert.InRange(refused, Trials / 20, Trials);
    }

    [Theory]
    [InlineData("xls")]
    [InlineData("xlsx")]
    [InlineData("t.csv")]
    [InlineData("gzip")]
    [InlineData("t.parquet")]
    public async Task A_file_with_a_zeroed_block_is_refused_or_keeps_all_its_rows(string form)
    {
        const int Rows = 80;
        var random = new Random(1);
        double[][] columns = [.. Names.Select(_ => Enumerable.Range(0, Rows).Select(_ => random.NextDouble()).ToArray())];
        OutputColumn[] named = [.. Names.Zip(columns, (name, values) => OutputColumn.Numbers(name, values))];
        object[][] cells = [Names, .. Enumerable.Range(0, Rows).Select(i => columns.Select(one => (object)one[i]).ToArray())];
        var whole = form switch
        {
            "xls" or "xlsx" => WorkbookTests.Book(form, ("Data", cells)),
            "gzip" => Gzip(Written(TableFormat.Csv, named)),
            _ => Written(TableWriter.FormatOf(form), named),
        };
        for (var trial = 0; trial < Trials / 3; trial++)
        {
            var (bytes, size) = ((byte[])whole.Clone(), Pick(random, 16, 64, 512, 4096));
            var first = random.Next(whole.Length) / size * size;
            bytes.AsSpan(first, Math.Min(size, whole.Length - first)).Clear();
            var error = await Record.ExceptionAsync(
                async () => Assert.Equal(Rows, (await ReadWithinBoundsAsync(bytes, new())).RowCount));
            Assert.True(error is null or InputException, $"{size} zeros at {first}: {error}");
        }
    }

    [Theory]
    [InlineData("\0\0\0\0\0\0\0\0\0\0\0\0\u00C2\u00EA\u0081`", "a SAS file")]
    [InlineData("$FL2@(#) IBM SPSS", "an SPSS file")]
    [InlineData("RDX2\nX\n", "an R data file")]
    [InlineData("\u0089HDF\r\n\u001A\n", "an HDF5 file")]
    public void A_known_format_is_not_called_damaged(string start, string words) =>
        Assert.Contains(words, Refusal([.. Encoding.Latin1.GetBytes(start), .. new byte[40]]));

    [Fact]
    public async Task Any_column_of_datelike_cells_gives_a_table_or_an_input_error()
    {
        string[] numbers = ["2020", "1999", "9000", "0999", "2200", "1", "4", "00", "02", "12", "13", "31", "53", "43831", "1e9"];
        string[] marks = ["", "", "-", "/", ".", ":", " ", "Q", "W", "-W", "M", "H", "FY", "IV", " Jan ", "T23:00Z", " 00:00+14"];
        string[] names = ["date", "year", "t", "yyyyq", "week", ""];
        for (var seed = 0; seed < 10 * Trials; seed++)
        {
            // The cells share a pattern, so that the rules for whole columns apply.
            var random = new Random(seed);
            var pattern = random.GetItems(marks, random.Next(1, 4));
            var year = random.Next(1490, 2210);
            var cells = Enumerable.Range(0, random.Next(1, 9)).Select(_ => string.Concat(pattern.Select((mark, at) =>
                (at == 0 && seed % 2 == 0 ? $"{year + random.Next(3)}" : Pick(random, numbers)) + mark)).TrimEnd('-', '/', ':'));
            var text = $"{Pick(random, names)},y\n" + string.Concat(cells.Select((cell, i) => $"{cell},{i}.5\n"));
            var options = new ReadOptions
            {
                DateOrigin = Pick(random, null, null, null, "1960-01-01", "9000-12-31"),
                DateZone = Pick(random, null, null, null, null, "Pacific/Apia"),
                IsTimeSeries = random.Next(2) == 0,
            };
            var error = await Record.ExceptionAsync(async () =>
            {
                var table = await ReadWithinBoundsAsync(Encoding.UTF8.GetBytes(text), options);
                Assert.NotEqual("", table.Dates?.LabelAfter(table.RowCount - 1, steps: 1000));
            });
            Assert.True(error is null or InputException, $"seed {seed}: {error}\n{text}");
        }
    }

    /// <summary>
    /// A file of a few kilobytes may take neither a minute nor more memory than the limit on what it unpacks to.
    /// </summary>
    private static Task<Table> ReadWithinBoundsAsync(byte[] bytes, ReadOptions options) => Task.Run(() =>
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            return Read(bytes, options);
        }
        finally
        {
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, TableLimits.Default.RatioExemptBytes);
        }
    }).WaitAsync(TimeSpan.FromMinutes(1));

    /// <summary>FASIM_FUZZ_TRIALS lengthens the search.</summary>
    private static int Trials =>
        int.TryParse(Environment.GetEnvironmentVariable("FASIM_FUZZ_TRIALS"), out var trials) ? trials : DefaultTrials;

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>Numbers of many magnitudes that the dialect writes exactly. The first is never missing.</summary>
    private static double[] RandomColumn(Random random, int rows, Dialect dialect, bool mayHaveMissing)
    {
        var column = new double[rows];
        for (var row = 0; row < rows; row++)
        {
            if (row > 0 && mayHaveMissing && random.Next(8) == 0)
            {
                column[row] = double.NaN;
                continue;
            }

            var value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(8));
            var decimals = dialect.HasTwoDecimals ? 2 : random.Next(4, 15);
            column[row] = Math.Round(value, decimals);
        }

        return column;
    }

    /// <summary>The table as text, which may have a title, a footnote, and its newest row first.</summary>
    private static string RandomLayout(Random random, Dialect dialect, string[] names, double[][] columns)
    {
        var isNewestFirst = dialect.IsDated && random.Next(2) == 0;
        var title = Pick(random, "", "", "Quarterly report" + dialect.LineEnd + dialect.LineEnd);
        var footnote = Pick(random, "", "", dialect.LineEnd, dialect.LineEnd + "Figures are provisional.");

        var firstMonth = new DateTime(1999, 5, 1);
        var lines = Enumerable.Range(0, columns[0].Length)
            .Select(row => dialect.Row(firstMonth.AddMonths(row), columns.Select(column => column[row])));
        return title + dialect.Header(names) + string.Concat(isNewestFirst ? lines.Reverse() : lines) + footnote;
    }

    private static byte[] Undamaged(string form) => form switch
    {
        "csv" => Encoding.UTF8.GetBytes(
            "Title\n\n"
            + "\"\";date;y;\"a;b\";note\n"
            + "\"r1\";31.01.2020;1,5;1.234,5;x\n"
            + "\"r2\";29.02.2020;(2);5 678;y\n"
            + "\"r3\";31.03.2020;NA;7;z\n"
            + "\nSource: none\n"),
        "fred" => Encoding.UTF8.GetBytes(
            "sasdate,a,b,c\nfactors,1,0,1\ntransform,5,2,7\n"
            + "3/1/59,2.5,7,1\n6/1/59,5e1,8,2\n9/1/59,9,,3\n12/1/59 10:30,9,1,4\n,,,\n"),
        "offices" => Encoding.UTF8.GetBytes(
            "year,quarter,a,b\n-,-,kg,-\n2000,Q3,6.7 b,-999\n2000,Q4,:,2\n2001,Q1,7(p),3\n2001,Q2,8,-999\n"
            + "\nAnnual\nyear,a,b\n2000,1,2\n"),
        "parquet-zoned" => PeriodTests.ZonedParquet("Europe/Berlin", hours: 1, daysApart: 1),
        "utf-16" => [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Clean)],
        "gzip" => Gzip(Encoding.UTF8.GetBytes(Clean)),
        "xlsx" or "xls" => WorkbookTests.Book(form, ("Data", WorkbookTests.CleanRows)),
        "parquet" => ParquetOfManyTypes(properties => properties.Compression(ParquetSharp.Compression.Snappy)),
        _ => ParquetOfManyTypes(properties => properties
            .Compression(ParquetSharp.Compression.Uncompressed)
            .DataPageVersion(ParquetSharp.ParquetDataPageVersion.V2)
            .DisableDictionary()
            .Encoding("n", ParquetSharp.Encoding.DeltaBinaryPacked)
            .Encoding("s", ParquetSharp.Encoding.DeltaByteArray)),
    };

    private static byte[] ParquetOfManyTypes(
        Func<ParquetSharp.WriterPropertiesBuilder, ParquetSharp.WriterPropertiesBuilder> configure) =>
        ArrowParquet.Write(
            configure,
            rowsPerGroup: 3,
            ArrowParquet.Of("date", Enumerable.Range(1, 4).Select(month => new DateTime(2020, month, 1)).ToArray()),
            ArrowParquet.Of<long?>("n", [5, null, -3, 1000]),
            ArrowParquet.Of<string>("s", ["ab", "abc", null, "b"]),
            ArrowParquet.Of<bool>("b", [true, false, true, true]),
            ArrowParquet.Of<decimal>("d", [1.5m, 2, 3, 4], ParquetSharp.LogicalType.Decimal(29, 3)),
            ArrowParquet.Of<double?[]>("x", [[1, 2], null, [3, null], [5, 6]]));

    /// <summary>Makes one to three changes: cuts the end off, or removes, inserts or replaces a byte, or flips a bit.</summary>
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

    /// <summary>One way to write a table as text, drawn at random.</summary>
    private sealed class Dialect
    {
        private readonly string _separator;
        private readonly bool _hasDecimalCommas;
        private readonly bool _quotesEveryCell;
        private readonly string _padding;
        private readonly string _trailingSeparator;
        private readonly string _numberFormat;
        private readonly string _missingMarker;
        private readonly string _dateFormat;

        public Dialect(Random random)
        {
            _separator = Pick(random, ",", ";", "\t", "|");
            LineEnd = Pick(random, "\n", "\r\n", "\r");
            _hasDecimalCommas = random.Next(2) == 0;
            _quotesEveryCell = random.Next(4) == 0;
            _padding = Pick(random, "", "", " ");
            _trailingSeparator = Pick(random, "", "", _separator);
            _numberFormat = Pick(random, "R", "E16", "N2");
            _missingMarker = Pick(random, "", "NA", "NaN", "N/A", "#N/A", "null", ".");
            _dateFormat = Pick(random, null, "yyyy-MM-dd", "M/d/yyyy", "dd.MM.yyyy", "MMM yyyy");
        }

        public string LineEnd { get; }

        public bool IsDated => _dateFormat is not null;

        public bool HasTwoDecimals => _numberFormat == "N2";

        public string Header(string[] names) => Line(IsDated ? names.Prepend("date") : names);

        public string Row(DateTime date, IEnumerable<double> values)
        {
            var cells = values.Select(Number);
            return Line(IsDated ? cells.Prepend(date.ToString(_dateFormat, CultureInfo.InvariantCulture)) : cells);
        }

        private static char SwapPointAndComma(char c) => c switch { '.' => ',', ',' => '.', _ => c };

        private string Number(double value)
        {
            if (double.IsNaN(value))
            {
                return _missingMarker;
            }

            var text = value.ToString(_numberFormat, CultureInfo.InvariantCulture);
            return _hasDecimalCommas ? string.Concat(text.Select(SwapPointAndComma)) : text;
        }

        private string Line(IEnumerable<string> cells) =>
            string.Join(_separator + _padding, cells.Select(Cell)) + _trailingSeparator + LineEnd;

        private string Cell(string text)
        {
            var isQuoted = _quotesEveryCell || text.AsSpan().ContainsAny(_separator + "\"\n");
            return isQuoted ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
        }
    }
}
