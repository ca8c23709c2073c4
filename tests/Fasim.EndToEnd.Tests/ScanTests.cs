using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Fasim.EndToEnd.Tests;

/// <summary>Signals, as the commands find, store and word them.</summary>
public sealed class ScanTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task An_effect_among_linked_variants_is_one_signal() =>
        Assert.StartsWith("1 signal for y: snp110.\n", await Summary("analyze", Case("linked.csv")), StringComparison.Ordinal);

    [Fact]
    public async Task A_copy_is_found_with_its_original_and_stays_in_its_group()
    {
        var summary = await Summary("analyze", Case("identical.csv"), "--groups", Case("identical.gmt"));
        Assert.StartsWith("2 signals for y: snp5 or snp30, and snp32.\n", summary, StringComparison.Ordinal);
        var candidates = Table("signals").Where(row => row["signal"] == "1").Select(row => $"{row["trait"]} {row["name"]}");
        Assert.Equal(["y snp5", "y snp30"], candidates);
        var groups = Table("groups").Where(row => row["p_holm"].Number() < 1e-10).Select(row => $"{row["name"]} {row["lead"]}");
        Assert.Equal(["geneA snp5", "geneB snp30"], groups);
        var associations = Table("associations").ToDictionary(row => row["name"]);
        var copy = associations["snp30"];
        Assert.Equal(("snp5", associations["snp5"]["p_mixed"]), (copy["copy_of"], copy["p_mixed"]));
    }

    [Fact]
    public async Task Markers_of_one_cause_are_all_associated_and_their_signals_are_called_correlated()
    {
        var summary = await Summary("analyze", Case("markers.csv"));
        Assert.Contains("The signals of g3, g1, g2, g5 are closely correlated (up to 0.94)", summary, StringComparison.Ordinal);
        Assert.DoesNotContain("luster", summary, StringComparison.Ordinal);
        var associated = Table("associations").Where(row => row["p_marginal"].Number() <= 0.05 / 400).Select(row => row["name"]);
        Assert.Equal(Enumerable.Range(1, 30).Select(j => $"g{j}"), associated);
    }

    [Fact]
    public async Task A_region_gets_no_factor_or_background_for_its_signals_while_other_tests_keep_theirs()
    {
        WriteLinkedVariants(chromosomeOf: _ => 7);
        string[] data = ["x.bed", "--samples", "traits.csv", "--target", "y"];
        var asked = await _scratch.Json(["scan", .. data, "--factors", "0", "--background", "none"]);
        var analysis = await _scratch.Json(["analyze", .. data]);
        var scan = await _scratch.Json(["scan", .. data]);
        Assert.Equal((0, 1), ((int)scan["factors"]["count"], (int)analysis["factors"]["count"]));
        Assert.True(JsonNode.DeepEquals(asked["signals"], scan["signals"]));
        Assert.Equal((double)scan["signals"][0]["p_adjusted"], (double)analysis["signals"][0]["p_adjusted"], 1e-20);
        Assert.Equal("1 signal for y: snp110_A (chromosome 7).", (string)analysis["conclusion"]);
        Assert.Contains("--background always", Results.Warning(analysis, "region"), StringComparison.Ordinal);
        Assert.Equal(("7", "110000"), (Table("signals")[0]["chromosome"], Table("signals")[0]["position"]));

        var always = await _scratch.Json(["scan", .. data, "--background", "always"]);
        Assert.False(JsonNode.DeepEquals(always["associations"], scan["associations"]));
        WriteLinkedVariants(chromosomeOf: j => j <= 200 ? 7 : 8);
        Assert.Equal(1, (int)(await _scratch.Json(["scan", .. data]))["factors"]["count"]);
    }

    [Fact]
    public async Task An_effect_that_a_factor_absorbs_is_named_and_the_advice_finds_it()
    {
        // Twelve of 120 predictors are one tight block, and the response follows the first of them.
        WriteTable(rows: 200, columns: 120, (shared, own, j) => j < 12 ? shared + (0.3 * own) : own, (x, _) => 0.5 * x[0]);
        var summary = await Summary("scan", "t.csv");
        Assert.Matches(@"(?s)^No signal for y beyond the common factor.*Factor 1 goes with y .* rests on 12 predictors", summary);
        Assert.Contains("--factors 0 --background none", summary, StringComparison.Ordinal);
        await Summary("scan", "t.csv", "--factors", "0", "--background", "none");
        Assert.Contains("x1", Table("signals").Select(row => row["name"]));
    }

    [Fact]
    public async Task A_hidden_confounder_is_a_broad_pattern_and_without_the_background_a_signal()
    {
        WriteTable(rows: 150, columns: 300, (shared, own, j) => j < 100 ? (0.5 * shared) + own : own, (_, shared) => shared);
        var summary = await Summary("scan", "t.csv", "--factors", "0");
        Assert.Matches("^No signal, but many predictors share a broad pattern with y, .*\nThe most associated are x", summary);
        Assert.Matches(@"^\d+ signals? for y", await Summary("scan", "t.csv", "--factors", "0", "--background", "none"));
    }

    [Fact]
    public async Task A_predictor_that_only_its_single_test_finds_is_tentative_where_factors_leak()
    {
        // Only x1, x2 and x3 have effects.
        (await _scratch.Run("generate", "t.csv", "--n", "1500", "--p", "50", "--rho", "0.5")).Succeeded();
        Assert.Matches(
            "^3 signals for y: x3, x1 and x2.\n1 further predictor is in no signal, .*: x44. Treat it as tentative",
            await Summary("analyze", "t.csv"));
    }

    [Fact]
    public async Task Several_traits_are_adjusted_across_them_and_keep_their_own_signals()
    {
        string[] study =
        [
            Path.Combine(Results.Study, "expression.tsv"), "--transpose", "--samples", Path.Combine(Results.Study, "samples.csv"),
            "--adjust", "sex,age,batch",
        ];
        var alone = (await _scratch.Json(["scan", .. study, "--target", "insulin"]))["signals"][0];
        var analysed = await _scratch.Json(["analyze", .. study, "--all-targets"]);
        var scanned = await _scratch.Json(["scan", .. study, "--all-targets"]);
        Assert.True(JsonNode.DeepEquals(analysed["signals"], scanned["signals"]));
        var row = Table("signals").First(row => row["trait"] == "insulin");
        Assert.Equal(("G012", (double)alone["p_adjusted"]), (row["lead"], row["p_adjusted"].Number()));
        Assert.Equal(3 * row["p_adjusted"].Number(), row["p_across_traits"].Number());
        Assert.Equal(["insulin", "status", "height"], Table("associations").Select(row => row["trait"]).Distinct());
        Assert.False(File.Exists(_scratch["fasim-results/coefficients.csv"]));
    }

    [Fact]
    public async Task A_pattern_makes_several_values_the_cases()
    {
        var lines = File.ReadAllLines(Results.Sample);
        var kinds = lines.Skip(1).Select((line, i) => (i < 70 ? "B" : "T") + (i % 3) + "," + line);
        File.WriteAllLines(_scratch["t.csv"], kinds.Prepend("kind," + lines[0]));
        string[] scan = ["scan", "t.csv", "--target", "kind", "--exclude", "y"];
        (await _scratch.Run(scan)).Refused(_scratch, "6 different values", "--case");
        (await _scratch.Run([.. scan, "--case", "X*"])).Refused(_scratch, "matches none");
        var result = await _scratch.Json([.. scan, "--case", "t*"]);
        Assert.Equal(("B0, B1, B2", "T0, T1, T2"), ((string)result["coding"]["zero"], (string)result["coding"]["one"]));
        Assert.Equal(lines.Skip(1).Select((_, i) => i < 70 ? "0" : "1"), Table("rows").Select(row => row["response"]));
    }

    [Fact]
    public async Task Above_fifty_thousand_predictors_the_associations_are_in_their_table_only()
    {
        (await _scratch.Run("generate", "t.parquet", "--n", "20", "--p", "50001")).Succeeded();
        Assert.Null((await _scratch.Json("scan", "t.parquet", "--target", "y", "--alpha", "1e-6"))["associations"]);
        Assert.Equal(50_001, Table("associations").Count);
    }

    [Fact]
    public async Task Undated_dependent_rows_get_their_warning()
    {
        (await _scratch.Run("generate", "t.csv", "--n", "200", "--p", "60", "--serial", "0.8", "--s", "0")).Succeeded();
        var result = await _scratch.Json("scan", "t.csv", "--target", "y");
        Assert.Contains("--dependence serial", Results.Warning(result, "serial-dependence"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_study_shows_that_the_background_keeps_a_confounders_false_signals_rare()
    {
        MonteCarlo.AssertErrorRate(0.05, await ErrorUnder("auto", MonteCarlo.Replications));
        Assert.InRange(await ErrorUnder("none", 300), 0.5, 1);

        async Task<double> ErrorUnder(string rule, int replications)
        {
            var study = $"format = 2\nreplications = {replications}\nbackground = '{rule}'\n"
                + "[grid]\nn = 100\np = 60\nrho = 0.8\nomega = 0\nconfounder = 'components(0.7)'";
            var result = await _scratch.Json("simulate", _scratch.Write("study.toml", study));
            return (double)result["cells"][0]["metrics"]["fwer_signals"]["value"];
        }
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_check_of_a_region_measures_its_signals_without_factors()
    {
        WriteLinkedVariants(chromosomeOf: _ => 7);
        var result = await _scratch.Json("check", "x.bed", "--replications", $"{MonteCarlo.Replications}", "--columns", "120");
        var cells = result["cells"].AsArray();
        Assert.NotEqual(0, (int)cells[0]["design"]["k"]);

        // A response with the factor in it would give a signal every time, though no effect is planted.
        MonteCarlo.AssertErrorRate(0.05, (double)cells[0]["metrics"]["fwer_signals"]["value"]);
        Assert.InRange((double)cells[^1]["metrics"]["power_signals"]["value"], 0.9, 1);
        Assert.StartsWith("Signals: ", (string)result["details"][0], StringComparison.Ordinal);
    }

    [Fact]
    public async Task HDL_in_the_mice_has_its_known_locus_and_a_second_signal_beside_it()
    {
        var (bed, traits) = (TestData.External("genotypes/mice.bed"), TestData.External("genotypes/mice-traits.csv"));
        var result = await _scratch.Json("scan", bed, "--samples", traits, "--target", "HDL", "--adjust", "gender");
        const string Expected = "2 signals for HDL: rs13476237_A (chromosome 1), and one of 2 variants near it.";
        Assert.Equal(Expected, (string)result["conclusion"]);
        Assert.InRange((double)result["signals"][0]["p_adjusted"], 5.5e-21, 6.5e-21);
        Assert.InRange((double)result["inflation"]["mixed"], 0.85, 1.1);
        Assert.InRange((double)result["inflation"]["marginal"], 3, 10);
    }

    [Fact]
    public async Task Riboflavin_has_no_signal_but_a_background()
    {
        var summary = await Summary("scan", TestData.External("riboflavin.csv"));
        Assert.Matches("(?s)^No signal, but many predictors share a broad pattern.*a background of 90%", summary);
    }

    private static string Case(string name) => Results.Fixture("Cases/" + name);

    private List<Dictionary<string, string>> Table(string name) => _scratch.ReadRows($"fasim-results/{name}.csv");

    private async Task<string> Summary(params string[] words) =>
        (await _scratch.Run([.. words, "--target", "y"])).Succeeded().Output.ReplaceLineEndings("\n");

    /// <summary>Each row has a shared normal number. A predictor also has its own, and the response has noise.</summary>
    private void WriteTable(int rows, int columns, Func<double, double, int, double> value, Func<double[], double, double> mean)
    {
        var normal = new Normal(new Random(1));
        var lines = Enumerable.Range(0, rows).Select(_ =>
        {
            var shared = normal.Sample();
            double[] x = [.. Enumerable.Range(0, columns).Select(j => value(shared, normal.Sample(), j))];
            return string.Join(',', x.Prepend(mean(x, shared) + normal.Sample()));
        });
        var header = string.Join(',', Enumerable.Range(1, columns).Select(j => $"x{j}").Prepend("y"));
        File.WriteAllLines(_scratch["t.csv"], lines.Prepend(header));
    }

    /// <summary>linked.csv as a PLINK fileset, with variant j at j thousand base pairs.</summary>
    private void WriteLinkedVariants(Func<int, int> chromosomeOf)
    {
        int[] codeOfCount = [3, 2, 0];
        var rows = Results.Rows(File.ReadAllText(Case("linked.csv")));
        var names = rows[0].Keys.Where(name => name != "y").ToList();
        var calls = names.SelectMany(name => rows.Chunk(4).Select(four =>
            (byte)four.Select((row, at) => codeOfCount[(int)row[name].Number()] << (2 * at)).Sum()));
        File.WriteAllBytes(_scratch["x.bed"], [0x6C, 0x1B, 1, .. calls]);
        File.WriteAllLines(_scratch["x.bim"], names.Select((name, j) => $"{chromosomeOf(j + 1)} {name} 0 {(j + 1) * 1000} A C"));
        File.WriteAllLines(_scratch["x.fam"], rows.Select((_, i) => $"0 S{i} 0 0 0 -9"));
        File.WriteAllLines(_scratch["traits.csv"], rows.Select((row, i) => $"S{i},{row["y"]}").Prepend("IID,y"));
    }
}
