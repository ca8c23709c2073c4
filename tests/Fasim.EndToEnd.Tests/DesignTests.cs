using System.CommandLine.Parsing;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Fasim.EndToEnd.Tests;

/// <summary>Repeated measures, panels, survival, covariates as they come, and the link's shape.</summary>
public sealed class DesignTests : IDisposable
{
    private const string Model = "fasim-results/model.json";

    private readonly Scratch _scratch = new();

    public DesignTests()
    {
        foreach (var file in Directory.GetFiles(Results.Fixture("Cases")))
        {
            File.Copy(file, _scratch[Path.GetFileName(file)]);
        }
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("paired.csv --target post --adjust patient", "grouped-rows", "--unit patient")]
    [InlineData("repeated.csv --samples repeated-sheet.csv --target t3", "grouped-rows", "--unit subject")]
    [InlineData("censored.csv --target time", "censored-time", "--event \"status\"")]
    [InlineData("countries.csv --target y --adjust country", "panel", "with country as its units")]
    [InlineData("countries.csv --target y --exclude country", "unknown-panel", "--unit")]
    [InlineData("slide-expr.csv --samples slide-sheet.csv --target y --adjust Sentrix_ID", "category-covariate", "g07")]
    [InlineData("slide-expr.csv --samples slide-sheet.csv --target y --adjust linear(Sentrix_ID)", "curved-covariate", "g07")]
    [InlineData("typed-expr.csv --samples typed-sheet.csv --target y --adjust site", "merged-levels", "\"North\" = \"north\"")]
    public async Task Every_command_names_what_it_found_out(string words, string code, string text)
    {
        foreach (var command in new[] { "scan", "test", "analyze" })
        {
            var result = await Json($"{command} {words}");
            Assert.Contains(text, Results.Warning(result, code));
            Assert.DoesNotContain("serial-dependence", Codes(result));
        }
    }

    [Theory]
    [InlineData("censored.csv --target time --event status")]
    [InlineData("slide-expr.csv --samples slide-sheet.csv --target y --adjust Sentrix_ID")]
    [InlineData("slide-expr.csv --samples slide-sheet.csv --target y --adjust factor(Slide)")]
    [InlineData("repeated.csv --samples repeated-sheet.csv --target t9 --unit subject")]
    public async Task Nothing_is_found_where_nothing_is(string words)
    {
        var result = await Json($"analyze {words}");
        Assert.Empty(Results.Found(result));
        Assert.Empty(result["signals"].AsArray());
    }

    [Fact]
    public async Task An_effect_within_pairs_stays_on_its_scale()
    {
        var result = await Json("analyze paired.csv --target post --adjust patient --unit patient");
        Assert.Equal(("g1", 40), (Assert.Single(Results.Found(result)), (int)result["units"]["count"]));
        Assert.All(result["coefficients"].AsArray(), one => Assert.InRange((double)one["effect_per_sd"], -0.25, 0.25));
    }

    [Fact]
    public async Task A_panel_is_grouped_unless_it_is_called_a_series()
    {
        var panel = await Json("scan countries.csv --target y --adjust country,factor(date)");
        Assert.Equal(("grouped", "country"), ((string)panel["dependence"], (string)panel["units"]["name"]));
        Assert.Equal([40, 20], panel["covariate_forms"].AsArray().Select(one => one["levels"].AsArray().Count));
        var series = await Json("scan countries.csv --target y --adjust country --dependence serial");
        Assert.Equal(("serial", null), ((string)series["dependence"], series["units"]));
    }

    [Fact]
    public async Task The_states_are_a_panel_whose_years_need_effects()
    {
        string[] guns = ["scan", TestData.External("guns.csv"), "--target", "violent", "--factors", "0", "--adjust"];
        Assert.Contains("--adjust \"factor(year)\"", Results.Warning(await _scratch.Json([.. guns, "state"]), "common-shocks"));
        var result = await _scratch.Json([.. guns, "state,factor(year)"]);
        Assert.Equal(51, (int)result["units"]["count"]);
        Assert.DoesNotContain("common-shocks", Codes(result));
    }

    [Fact]
    public async Task Families_come_from_the_fam_file_and_passes_absorb_them_as_memory_does()
    {
        new SimulatedGenomes(300, 1500) { MissingShare = 0 }.Write(_scratch["g"]);
        var people = File.ReadAllLines(_scratch["g.fam"]).Select(line => line.Split(' ', '\t')[1]).ToList();
        File.WriteAllLines(_scratch["g.fam"], people.Select((person, i) => $"f{i / 5} {person} 0 0 1 -9"));
        File.WriteAllLines(_scratch["s.tsv"], File.ReadAllLines(_scratch["g.tsv"]).Select(line => line.Split('\t', 2)[1]));
        const string Words = "analyze g.bed --samples s.tsv --target y1 --adjust age,FID --dependence grouped --leading 10";
        var held = await Json($"{Words} --background none --factors 0 --out held");
        var streamed = await Json($"{Words} --background none --factors 0 --approximate always");

        Assert.Equal(("FID", 60), ((string)streamed["units"]["name"], (int)streamed["units"]["count"]));
        Assert.Equal((double)held["test"]["statistic"], (double)streamed["test"]["statistic"], 1e-9);
        Assert.Equal((double)held["fit"]["lambda"], (double)streamed["fit"]["lambda"], 1e-9);
        Assert.Equal((double)held["shape"]["symmetric"]["statistic"], (double)streamed["shape"]["symmetric"]["statistic"], 1e-9);
        await AssertPredictsItsOwnRows("g.bed --samples s.tsv");

        var (exact, iterated) = (await Json($"{Words} --factors 2"), await Json($"{Words} --factors 2 --approximate always"));
        Assert.Equal((double)exact["factors"]["eigenvalues"][0], (double)iterated["factors"]["eigenvalues"][0], 1e-3);
    }

    [Theory]
    [InlineData("#q2:types\tnumeric\tcategorical", 1, "factor")]
    [InlineData("#STRING\tNUMBER\tSTRING", 0, "factor")]
    [InlineData("#STRING\tNUMBER\tNUMBER", 0, "linear")]
    public async Task A_sheets_declared_types_count(string types, int line, string form)
    {
        List<string> lines =
            ["id\ty\tward", .. Sheet("typed-sheet.csv").Select((row, i) => $"{row["sample"]}\t{row["y"]}\t{i % 4}")];
        lines.Insert(line, types);
        File.WriteAllLines(_scratch["s.tsv"], lines);
        var result = await Json("scan typed-expr.csv --samples s.tsv --target y --adjust ward");
        Assert.Equal(form, (string)result["covariate_forms"][0]["form"]);
    }

    [Fact]
    public async Task Levels_can_be_kept_as_written()
    {
        const string Words = "scan typed-expr.csv --samples typed-sheet.csv --target y --adjust";
        var (merged, exact) = (await Json($"{Words} site"), await Json($"{Words} exact(site)"));
        Assert.DoesNotContain("north", Levels(merged));
        Assert.Contains("north", Levels(exact));

        static IEnumerable<string> Levels(JsonNode result) =>
            result["covariate_forms"][0]["levels"].AsArray().GetValues<string>();
    }

    [Fact]
    public async Task Rows_that_are_sorted_by_class_are_not_taken_for_a_series()
    {
        var normal = new Normal(new Random(1));
        Write("t.csv", 200, 30, row =>
            [row / 100, .. normal.Samples().Take(30).Select((x, j) => x + (j < 15 ? 0 : row / 100 * 2))]);
        Assert.DoesNotContain("serial-dependence", Codes(await Json("test t.csv --target y --factors 0")));
    }

    [Fact]
    public async Task A_censored_time_gets_a_risk_score_and_curves()
    {
        (await Run("generate t.csv --censoring 0.4 --link exp")).Succeeded();
        var result = await Json("analyze t.csv --target y --event event");
        Assert.Equal(["x1", "x2", "x3"], Results.Found(result));
        Assert.Equal(120, (int)result["survival"]["events"]);
        Assert.InRange((double)result["survival"]["concordance"], 0.75, 0.95);
        Assert.Null(result["shape"]["linear"]);
        Assert.Contains("Kaplan–Meier curves", File.ReadAllText(_scratch["fasim-results/report.html"]));
        var predicted = await AssertPredictsItsOwnRows("t.csv");
        Assert.Contains("concordance", Results.Warning(predicted, "risk-score"));
        Assert.All(
            predicted["predictions"].AsArray(), row => Assert.Equal(-(double)row["index"], (double)row["prediction"], 1e-12));
    }

    [Theory]
    [InlineData("status", "1", "2", "status")]
    [InlineData("status", "0:LIVING", "1:DECEASED", "status")]
    [InlineData("status", "Alive", "Dead", "status")]
    [InlineData("censored", "1", "0", "censored=0")]
    public async Task Events_come_in_many_codings(string name, string censored, string seen, string flag)
    {
        var lines = File.ReadAllLines(_scratch["censored.csv"]).Select(line => line.Split(',')).ToList();
        lines.ForEach(cells => cells[1] = cells[1] switch { "0" => censored, "1" => seen, _ => name });
        File.WriteAllLines(_scratch["t.csv"], lines.Select(cells => string.Join(',', cells)));
        if (flag != name)
        {
            (await Run($"scan t.csv --target time --event {name}")).Refused(_scratch, "Say which marks an event");
        }

        Assert.Equal(57, (int)(await Json($"scan t.csv --target time --event {flag}"))["survival"]["events"]);
    }

    [Fact]
    public async Task A_horizon_finds_what_leads_the_target_beyond_its_own_past()
    {
        // x1 leads y by two months. x2 only repeats y.
        var normal = new Normal(new Random(1));
        List<double[]> rows = [new double[21], new double[21]];
        Write("t.csv", 300, 20, _ =>
        {
            rows.Add([(0.6 * rows[^1][0]) + rows[^2][1] + normal.Sample(), .. normal.Samples().Take(20)]);
            rows[^1][2] += rows[^1][0];
            return rows[^1];
        }, dated: true);
        var result = await Json("analyze t.csv --target y --horizon 2");
        Assert.Equal(["x1"], Results.Found(result));
        Assert.Equal((2, "y (t)"), ((int)result["horizon"], (string)result["covariates"][0]));
        Assert.Equal(rows[^1][0], _scratch.ReadRows("fasim-results/rows.csv")[^1]["response"].Number());
        Assert.NotNull((await AssertPredictsItsOwnRows("t.csv"))["predictions"].AsArray()[^1]["prediction"]);
    }

    [Fact]
    public async Task Counts_get_a_warning_and_log_cpm_takes_out_the_depth()
    {
        var random = new Random(1);
        Write("t.csv", 80, 40, _ =>
        {
            var (depth, y) = (1 + (9 * random.NextDouble()), random.NextDouble());
            return [y, .. Enumerable.Range(1, 40)
                .Select(j => (double)Poisson.Sample(random, depth * (20 + j) * (j == 1 ? 1 + (3 * y) : 1)))];
        });
        Assert.Contains("--transform log-cpm", Results.Warning(await Json("scan t.csv --target y --out raw"), "raw-counts"));
        var counts = Sheet("t.csv")[0].Where(cell => cell.Key != "y").Select(cell => cell.Value.Number()).ToList();
        var prepared = Results.Rows((await Run("prepare t.csv - --target y --transform log-cpm")).Succeeded().Output);
        Assert.Equal(Math.Log2((counts[0] + 0.5) / (counts.Sum() + 1) * 1e6), prepared[0]["x1"].Number(), 1e-12);

        var result = await Json("analyze t.csv --target y --transform log-cpm --factors 0");
        Assert.Equal("x1", (string)result["signals"][0]["lead"]);
        Assert.DoesNotContain("raw-counts", Codes(result));
        await AssertPredictsItsOwnRows("t.csv");
    }

    [Fact]
    public async Task A_check_imitates_the_units_and_the_censoring_of_its_table()
    {
        (await Run("generate t.csv --p 40 --unit-size 5 --shared 0.6 --censoring 0.3")).Succeeded();
        await Json("check t.csv --target y --unit unit --event event --replications 4");
        var cell = _scratch.ReadRows("fasim-results/cells.csv")[0];
        Assert.Equal(("0.3", "0"), (cell["censoring"], cell["failed"]));

        // Censoring adds noise of its own, which no unit shares.
        (await Run("generate u.csv --n 1000 --p 100 --unit-size 5 --shared 0.6")).Succeeded();
        await Json("check u.csv --target y --unit unit --replications 1");
        Assert.Equal(0.6, _scratch.ReadRows("fasim-results/cells.csv")[0]["shared"].Number(), 0.15);
    }

    [Fact]
    public async Task A_U_shape_is_the_headline_and_a_straight_link_gets_no_word()
    {
        var even = await Json("analyze even.csv --target y --index even --robust-factors");
        Assert.Contains("in a U shape", (string)even["conclusion"]);
        Assert.Equal(["x1", "x2"], even["shape"]["even_index"].AsArray().Select(one => (string)one["name"]));
        Assert.Contains("How does the response follow x1?", File.ReadAllText(_scratch["fasim-results/report.html"]));
        await AssertPredictsItsOwnRows("even.csv");

        (await Run("generate t.csv --p 50")).Succeeded();
        var straight = (await Run("analyze t.csv --target y")).Succeeded().Output;
        Assert.DoesNotContain("curved", straight);
        Assert.DoesNotContain("U shape", straight);
        Assert.Null((await Json("analyze t.csv --target y --no-shape"))["shape"]);
    }

    [Theory]
    [InlineData("scan paired.csv --target post --unit patient --dependence none", "would ignore the units")]
    [InlineData("scan censored.csv --target time --dependence grouped", "needs the rows' units")]
    [InlineData("scan paired.csv --target post --adjust spline(patient)", "holds text")]
    [InlineData("scan paired.csv --target post --adjust g2,spline(g2)", "two forms")]
    [InlineData("scan paired.csv --target post --unit post", "is a target")]
    [InlineData("scan paired.csv --target post --horizon 1", "one row for each date")]
    [InlineData("scan paired.csv --target post --transform log-cpm", "needs counts")]
    [InlineData("scan censored.csv --target time,g1 --event status", "belongs to one target")]
    [InlineData("scan censored.csv --target time --event status=dead", "has no value")]
    [InlineData("analyze censored.csv --target time --event status --link ls", "censored time does not allow")]
    [InlineData("analyze even.csv --target y --index even --no-shape", "Leave out --no-shape")]
    [InlineData("forecast countries.csv --target y --dependence grouped", "no use in a forecast")]
    [InlineData("generate t.csv --white-noise 0.5", "independent anyway")]
    [InlineData("generate t.csv --twin 0.9 --s 0", "none gets a twin")]
    [InlineData("generate t.csv --effects 1,2 --omega 3", "takes the place")]
    [InlineData("generate t.csv --link \"t^2 + * e\"", "At character 7")]
    [InlineData("generate t.csv --link \"t^2 + x\"", "At character 7")]
    [InlineData("generate t.csv --link log(t)", "no finite number")]
    public async Task What_cannot_be_done_is_refused(string command, string cause) =>
        (await Run(command)).Refused(_scratch, cause);

    [Fact]
    public async Task A_formula_is_the_link_that_it_spells()
    {
        var (named, spelled) = (await Ys("--link exp"), await Ys("--link \"2^0 * exp(-t^2 / -t - -e)\""));
        Assert.All(named.Zip(spelled), pair => Assert.Equal(1, pair.First / pair.Second, 1e-12));
        Assert.All((await Ys("--s 2 --omega 0.3")).Zip(await Ys("--effects 0.3,0.3")), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-12));

        async Task<IEnumerable<double>> Ys(string flags) =>
            Results.Rows((await Run($"generate - --p 5 {flags}")).Succeeded().Output).Select(row => row["y"].Number());
    }

    [Fact]
    public async Task Intervals_cover_the_simulated_truth_of_ones_own_design()
    {
        _scratch.Write("s.toml", """
            replications = 250
            [[grid]]
            link = "2 * tanh(t) + e"
            effects = "0.6 -0.4 0.3"
            gamma = 1
            strength = 2
            [[grid]]
            garch = 0.2
            """);
        await Json("simulate s.toml");
        Assert.All(
            _scratch.ReadRows("fasim-results/cells.csv"), cell => MonteCarlo.AssertCoverage(0.95, cell["cp_s"].Number(), 750));
    }

    private static IEnumerable<string> Codes(JsonNode result) => result["warnings"].AsArray().Select(one => (string)one["code"]);

    private async Task<JsonNode> AssertPredictsItsOwnRows(string data)
    {
        var result = await Json($"predict {Model} {data}");
        var predictions = result["predictions"].AsArray().ToDictionary(row => (string)row["row"], row => row["prediction"]);
        Assert.All(
            _scratch.ReadRows("fasim-results/rows.csv"), row =>
                Assert.Equal(row["fitted"].Number(), (double)predictions[row["row"]], 1e-7));
        return result;
    }

    private void Write(string name, int rows, int predictors, Func<int, double[]> values, bool dated = false)
    {
        var header = string.Join(',', Enumerable.Range(1, predictors).Select(j => $"x{j}").Prepend("y"));
        var lines = Enumerable.Range(0, rows)
            .Select(row => (dated ? $"{new DateTime(1990, 1, 1).AddMonths(row):yyyy-MM}," : "") + string.Join(',', values(row)));
        File.WriteAllLines(_scratch[name], lines.Prepend(dated ? $"date,{header}" : header));
    }

    private List<Dictionary<string, string>> Sheet(string name) => _scratch.ReadRows(name);

    private Task<Outcome> Run(string command) => _scratch.Run([.. CommandLineParser.SplitCommandLine(command)]);

    private Task<JsonNode> Json(string command) => _scratch.Json([.. CommandLineParser.SplitCommandLine(command)]);
}
