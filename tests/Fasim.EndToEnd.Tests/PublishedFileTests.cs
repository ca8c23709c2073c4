using System.CommandLine.Parsing;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Fasim.EndToEnd.Tests;

/// <summary>Files in the forms of statistical offices and laboratories, with the values that a person reads in them.</summary>
public sealed partial class PublishedFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public PublishedFileTests()
    {
        foreach (var file in Directory.GetFiles(Results.Fixture("Reading")))
        {
            File.Copy(file, _scratch[Path.GetFileName(file)]);
        }
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("weo.tsv --transpose", 45, 9, "LandA", 0.398)]
    [InlineData("stacked-header.csv", 120, 8, "CAPE", 31.42)]
    [InlineData("stacked-header.csv --header-row 1..3", 120, 8, "Real Price", 1237.54)]
    [InlineData("yf-three.csv", 130, 13, "High BBB", 106.15)]
    [InlineData("fed-download.csv", 130, 5, "RATE10_N.B", 3.31)]
    [InlineData("fed-download.csv --header-row 1", 130, 5, "Yield at 10 years", 3.31)]
    [InlineData("ons-months.csv", 120, 4, "BBBB", 4.4)]
    [InlineData("ons-months.csv --target Inflation", 120, 4, "Inflation", 4.4)]
    [InlineData("bls-m13.tsv --series-column series_id --exclude footnote_codes", 120, 4, "CUUR0002SA0", 258.06)]
    [InlineData("sdmx-two.csv --series-column REF_AREA,MEASURE", 120, 7, "DEU.BCI.OBS_VALUE", 99.93)]
    [InlineData("htseq.tsv --transpose", 60, 41, "g01", 11)]
    public async Task A_table_has_its_rows_and_columns(string words, int rows, int columns, string column, double last)
    {
        var table = Results.Rows((await Run($"prepare {words} - --as-read")).Succeeded().Output);
        Assert.Equal((rows, columns), (table.Count, table[0].Count));
        Assert.Equal(last, table[^1][column].Number());
    }

    [Fact]
    public async Task Years_and_quarters_above_months_are_skipped()
    {
        var lines = File.ReadAllLines(_scratch["ons-months.csv"]);
        string[] coarser = ["2010,4,4,4", "2011,5,5,5", "2010 Q1,6,6,6", "2010 Q2,7,7,7"];
        File.WriteAllLines(_scratch["all.csv"], [.. lines[..7], .. coarser, .. lines[7..]]);
        var outcome = (await Run("prepare all.csv - --as-read")).Succeeded();
        Assert.Equal((await Run("prepare ons-months.csv - --as-read")).Output, outcome.Output);
        Assert.Contains("line 8 (\"2010\")", outcome.Error);
    }

    [Theory]
    [InlineData("htseq.tsv --transpose --samples sheet.csv --target bmi", "g05")]
    [InlineData("cbio-expr.txt --transpose --samples sheet.csv --target bmi", "152")]
    [InlineData("expr.tsv --transpose --samples cbio-clinical.txt --target BMI", "g05")]
    [InlineData("expr.tsv --transpose --samples cbio-clinical.txt --samples-header-row 5 --target BMI", "g05")]
    [InlineData("expr.tsv --transpose --samples qtl-covariates.txt --target bmi --adjust age", "g05")]
    public async Task The_planted_gene_is_found(string words, string lead) =>
        Assert.Equal([lead], (await Json($"scan {words}"))["signals"].AsArray().Select(signal => (string)signal["lead"]));

    [Theory]
    [InlineData("proteinGroups.txt --transpose --samples proteinGroups-sheet.csv --target bmi", "missing-code", "--na 0")]
    [InlineData("geno.vcf --samples pheno.txt --all-targets", "sheet-zero-status", "\"status\"")]
    public async Task A_doubt_is_named(string words, string code, string text) =>
        Assert.Contains(text, Results.Warning(await Json($"scan {words}"), code));

    [Fact]
    public async Task A_total_below_the_genes_is_no_gene()
    {
        File.AppendAllText(_scratch["expr.tsv"], $"Total\t{string.Join('\t', Enumerable.Range(300, 60))}\n");
        var result = await Json("scan expr.tsv --transpose --samples sheet.csv --target bmi");
        Assert.Equal(40, (int)result["p"]);
        Assert.EndsWith("\"Total\".", Results.Warning(result, "summary-column"));
    }

    [Theory]
    [InlineData("geo-two-values.txt", "sex,age")]
    [InlineData("geo-quote.txt", "height")]
    public async Task Each_characteristic_of_a_series_is_a_variable(string file, string covariates) => Assert.Equal(
        covariates.Split(','),
        (await Json($"scan {file} --target y --adjust {covariates}"))["covariates"].AsArray().GetValues<string>());

    [Theory]
    [InlineData("prepare zeroed-512.xls -", "its records break off")]
    [InlineData("prepare far.xlsx -", "as far as row 1,048,576 and column XFD")]
    [InlineData("prepare tiny.dta -", "a Stata file")]
    [InlineData("scan proteinGroups.txt --transpose --samples sheet.csv --target bmi", "\"LFQ intensity \" before them")]
    [InlineData("scan beta-sentrix.csv --transpose --samples illumina-sheet.csv --target bmi", "\"Sentrix_ID\" and \"Sentrix_P")]
    [InlineData("prepare sdmx-two.csv - --series-column REF_AREA", "REF_AREA,MEASURE")]
    public async Task A_refusal_names_the_cause(string command, string words) => (await Run(command)).Refused(_scratch, words);

    [Fact]
    public async Task Any_flag_that_a_refusal_suggests_leads_on()
    {
        string[] starts = ["", "--transpose", "--header-row 1", "--header-row 2", "--series-column REF_AREA", "--separator bar"];
        var followed = 0;
        foreach (var file in Directory.GetFiles(_scratch.Root).Select(Path.GetFileName))
        {
            foreach (var start in starts)
            {
                var refusal = await Run($"prepare {file} - --as-read {start}");
                var suggestions = Suggestion().Matches(refusal.ExitCode == 2 ? refusal.Error : "");
                foreach (var flag in suggestions.Select(match => match.Groups[1].Value))
                {
                    var kept = start.Split(' ')[0] == flag.Split(' ')[0] ? "" : start;
                    var next = await Run($"prepare {file} - --as-read {kept} {flag}");
                    Assert.True(next.ExitCode == 0 || (next.ExitCode == 2 && next.Error != refusal.Error), refusal.Error);
                    followed++;
                }
            }
        }

        Assert.NotEqual(0, followed);
    }

    // A flag with its value, or one that takes none.
    [GeneratedRegex("""(?:[Pp]ass|with|or) (--transpose|--[a-z-]+ (?:"[^"]*"|\d+|none|comma|point))""")]
    private static partial Regex Suggestion();

    private Task<Outcome> Run(string command) => _scratch.Run([.. CommandLineParser.SplitCommandLine(command)]);

    private Task<JsonNode> Json(string command) => _scratch.Json([.. CommandLineParser.SplitCommandLine(command)]);
}
