using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace Fasim.EndToEnd.Tests.Tables;

public sealed class PrepareTests : IDisposable
{
    private const string Fred = """
        sasdate,RATE,GS5,same,S&P 500
        Transform:,1,2,1,1
        1/1/1959,3,1,7,10
        2/1/1959,1,3,7,50
        3/1/1959,4,2.5,7,20
        4/1/1959,1.5,6,7,90
        5/1/1959,9,,7,30
        ,,,,
        """;

    private const string Prepared = """
        sasdate,RATE,GS5,S&P 500
        1959-02-01,1,2,50
        1959-03-01,4,-0.5,20
        1959-04-01,1.5,3.5,90

        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_table_is_written_as_an_analysis_sees_it_with_every_change_reported()
    {
        _scratch.Write("fred.csv", Fred);
        var outcome = (await Prepare("fred.csv", "out.csv", "--target", "gs5", "--json")).Succeeded();
        Assert.Equal(Prepared, File.ReadAllText(_scratch["out.csv"]));

        var report = JsonElement.Parse(outcome.Output);
        Assert.Equal("GS5", report.GetProperty("target").GetString());
        Assert.Equal((3, 2), (report.GetProperty("n").GetInt32(), report.GetProperty("p").GetInt32()));
        Assert.Equal(2, report.GetProperty("transforms").GetProperty("GS5").GetInt32());
        var codes = report.GetProperty("warnings").EnumerateArray().Select(warning => warning.GetProperty("code").GetString());
        Assert.Equal(["leading-rows", "missing-response", "constant-column"], codes);
        Assert.Contains("same value in every row: same", outcome.Error);
    }

    [Fact]
    public async Task A_folder_of_parquet_parts_is_one_table()
    {
        _scratch.Write("fred.csv", Fred);
        _scratch.Write("parts/_SUCCESS", "");
        _scratch.Write("parts/.part-0.parquet.crc", "crc");
        string[] period = ["--from", "1959-02", "--to", "1959-03"];
        var outcome = (await Prepare(["fred.csv", "parts/part-0.parquet", "--as-read", .. period])).Succeeded();
        Assert.StartsWith("Wrote parts/part-0.parquet: 2 rows of 4 columns, monthly from 1959-02 to 1959-03.", outcome.Output);
        (await Prepare("fred.csv", "parts/part-1.parquet", "--as-read", "--from", "1959-04")).Succeeded();
        Assert.Equal(Prepared, (await Prepare("parts", "-", "--target", "GS5")).Succeeded().Output);
        Assert.Contains("is the input, or part of it", (await Prepare("parts", "parts/all.parquet")).Error);
    }

    [Fact]
    public async Task Gzip_on_standard_input_reads_alike_in_any_locale_and_time_zone()
    {
        const string Table = """
            time,x
            2020-03-08T02:30:00Z,1.5
            2020-03-08T03:30:00Z,-999
            2020-03-07T23:30:00-05:00,"1,234.5"

            """;
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(Table));
        }

        var start = FasimProcess.StartInfo(_scratch, "prepare", "-", "-", "--as-read", "--na", "-999");
        start.Environment["TZ"] = "America/New_York";
        start.Environment["LC_ALL"] = "de_DE.UTF-8";
        var outcome = (await FasimProcess.RunAsync(start, packed.ToArray())).Succeeded();
        Assert.Equal("time,x\n2020-03-08T02:30:00,1.5\n2020-03-08T03:30:00,\n2020-03-08T04:30:00,1234.5\n", outcome.Output);
    }

    [Fact]
    public async Task Outlying_predictors_become_missing_but_the_response_stays()
    {
        _scratch.Write("t.csv", "y,x\n5,2\n900,4\n3,1\n4,500\n6,3\n2,5\n");
        var outcome = (await Prepare("t.csv", "-", "--target", "y", "--outliers", "--missing", "drop-rows")).Succeeded();
        Assert.Equal("y,x\n5,2\n900,4\n3,1\n6,3\n2,5\n", outcome.Output);
    }

    [Fact]
    public async Task A_file_is_replaced_only_by_force_and_the_input_never()
    {
        _scratch.Write("fred.csv", Fred);
        _scratch.Write("out.csv", "mine");
        AssertRefused(await Prepare("fred.csv", "out.csv"), "--force");
        Assert.Equal("mine", File.ReadAllText(_scratch["out.csv"]));
        (await Prepare("fred.csv", "out.csv", "--target", "GS5", "--force")).Succeeded();
        Assert.Equal(Prepared, File.ReadAllText(_scratch["out.csv"]));

        AssertRefused(await Prepare("fred.csv", "./fred.csv", "--force"), "is the input");
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(_scratch["link.csv"], "fred.csv");
            AssertRefused(await Prepare("link.csv", "fred.csv", "--force"), "is the input");
        }

        Assert.Equal(Fred, File.ReadAllText(_scratch["fred.csv"]));
    }

    [Fact]
    public async Task A_part_of_the_input_is_not_replaced_through_a_linked_folder()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege on Windows.");
        _scratch.Write("t.csv", "y,x\n5,2\n3,1\n4,7\n");
        (await Prepare("t.csv", "parts/a.parquet")).Succeeded();
        var part = File.ReadAllBytes(_scratch["parts/a.parquet"]);
        Directory.CreateSymbolicLink(_scratch["link"], "parts");

        AssertRefused(await Prepare("parts", "link/a.parquet", "--exclude", "x", "--force"), "is the input");
        Assert.Equal(part, File.ReadAllBytes(_scratch["parts/a.parquet"]));
    }

    [Theory]
    [InlineData("y,x\n5,2\n3,oops\n4,1\n", "t.csv, line 3, column \"x\": \"oops\" is not a number")]
    [InlineData("PAR1\u0015 cut short", "the file is damaged or incomplete")]
    [InlineData("PK\u0003\u0004 cut short", "cannot be read as an Excel workbook")]
    [InlineData("y,x\n5,2\n3,1\n", "--missing has no effect with --as-read", "--as-read", "--missing", "error")]
    [InlineData("y,x\n5,2\n3,1\n", "--from \"May\" is not a date", "--from", "May")]
    public async Task Bad_input_exits_2_with_one_line_and_writes_nothing(string text, string message, params string[] flags)
    {
        _scratch.Write("t.csv", text);
        AssertRefused(await Prepare(["t.csv", "out.csv", .. flags]), message);
        Assert.Equal([_scratch["t.csv"]], Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public async Task The_quarterly_fred_file_analyses_as_published()
    {
        var table = TestData.External("fred/fred-qd-2023q3.csv");
        var outcome = await _scratch.Run("analyze", table, "--target", "GDPC1", "--json");
        var result = JsonElement.Parse(outcome.Succeeded().Output);

        // 1959Q1 to 2023Q3 is 259 quarters, of which second differences take two.
        Assert.Equal(257, result.GetProperty("n").GetInt32());

        // In some series the quarters of 2020 dominate. Their intervals are unbounded, and a warning names them.
        var unbounded = result.GetProperty("warnings").EnumerateArray()
            .Single(warning => warning.GetProperty("code").ValueEquals("unbounded-interval"))
            .GetProperty("columns").EnumerateArray().Select(name => name.GetString());
        var bounded = result.GetProperty("coefficients").EnumerateArray().ExceptBy(unbounded, Name).ToList();
        Assert.InRange(bounded.Count, 200, 230);
        Assert.All(bounded, c => Assert.True(c.GetProperty("lower").GetDouble() < c.GetProperty("upper").GetDouble()));
    }

    [Fact]
    public async Task Names_stay_text_in_every_output_of_an_analysis()
    {
        string[] names = ["../../y", "=1+1", "</script><img src=x>", "\u001B[31m[red]", "S&P 500, total", "価格"];
        var random = new Random(1);
        var header = string.Join(',', names.Select(name => $"\"{name}\""));
        var rows = Enumerable.Range(0, 60).Select(_ => RandomRow(random));
        _scratch.Write("a/b/t.csv", string.Join('\n', rows.Prepend(header)));
        string[] command = ["analyze", "a/b/t.csv", "--target", names[0], "--factors", "0", "--out", "a/b/out"];
        var outcome = (await _scratch.Run(command)).Succeeded();

        Assert.Contains("[31m[red]", outcome.Output);
        Assert.DoesNotContain('\u001B', outcome.Output + outcome.Error);
        var result = JsonElement.Parse(File.ReadAllText(_scratch["a/b/out/result.json"]));
        Assert.Equal(names[1..], result.GetProperty("coefficients").EnumerateArray().Select(Name));
        var table = File.ReadAllText(_scratch["a/b/out/coefficients.csv"]);
        Assert.All(["\n'=1+1,", "\n\"S&P 500, total\",", "\n価格,"], cell => Assert.Contains(cell, table));
        var report = File.ReadAllText(_scratch["a/b/out/report.html"]);
        Assert.DoesNotContain("<img src=x>", report);
        Assert.Contains("&lt;img src=x&gt;", report);
        Assert.Equal(["b"], Directory.GetFileSystemEntries(_scratch["a"]).Select(Path.GetFileName));
        Assert.Equal(["out", "t.csv"], Directory.GetFileSystemEntries(_scratch["a/b"]).Select(Path.GetFileName).Order());

        (await _scratch.Run("predict", "a/b/out/model.json", "a/b/t.csv", "--out", "predicted")).Succeeded();
    }

    /// <summary>A line of CSV with y and five uniform predictors, where y is their sum plus a little noise.</summary>
    private static string RandomRow(Random random)
    {
        var x = Enumerable.Range(1, 5).Select(_ => random.NextDouble()).ToArray();
        var y = x.Sum() + (0.1 * random.NextDouble());
        return string.Join(',', x.Prepend(y).Select(value => value.ToString("R", CultureInfo.InvariantCulture)));
    }

    private static string Name(JsonElement coefficient) => coefficient.GetProperty("name").GetString();

    private static void AssertRefused(Outcome outcome, string message)
    {
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(message, Assert.Single(outcome.Error.Trim().Split('\n')));
    }

    private Task<Outcome> Prepare(params string[] arguments) => _scratch.Run(["prepare", .. arguments]);
}
