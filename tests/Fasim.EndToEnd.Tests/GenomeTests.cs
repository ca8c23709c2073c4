using System.Text.Json.Nodes;
using Fasim.Core;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Reading;
using MathNet.Numerics.Distributions;

namespace Fasim.EndToEnd.Tests;

/// <summary>Studies of genotypes: streamed, approximated, in several files, and predicted from other files.</summary>
public sealed class GenomeTests : IDisposable
{
    private const string Model = "fasim-results/model.json";

    private static readonly string[] Trait = ["--samples", "g.tsv", "--target", "y1", "--adjust", "age"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task A_streamed_table_gives_the_numbers_of_the_library_which_holds_it()
    {
        new SimulatedGenomes(500, 43_000) { TraitsWithGaps = 1, MissingShare = 0 }.Write(_scratch["g"]);
        var result = await _scratch.Json(["analyze", "g.bed", .. Trait, "--leading", "20"]);
        var held = Analysis.Run(InMemory(), new() { Leading = 20 });

        Assert.InRange((long)held.N * held.P, Core.Steps.Sizes.MostHeldCells, int.MaxValue);
        Assert.Equal(held.Test.Statistic, (double)result["test"]["statistic"], 1e-9);
        Assert.Equal(held.Test.CriticalValue, (double)result["test"]["critical_value"], 1e-5);
        Assert.Equal(held.Scan.Signals.Select(signal => signal.Lead), Leads(result));
        foreach (var (expected, row) in held.Scan.Associations.Zip(Associations().Where(row => row["copy_of"] == "")))
        {
            Assert.Equal(Math.Log(expected.PMarginal), Math.Log(row["p_marginal"].Number()), 1e-9);
            Assert.Equal(Math.Log(expected.PMixed), Math.Log(row["p_mixed"].Number()), 1e-4);
        }

        var tested = result["coefficients"].AsArray().Where(one => one["std_error"] is not null).ToList();
        Assert.InRange(tested.Count, 20, 100);
        foreach (var coefficient in tested)
        {
            var expected = held.Coefficients.Single(one => one.Name == (string)coefficient["name"]);
            Assert.Equal(expected.Estimate, (double)coefficient["estimate"], 1e-7);
            Assert.Equal(expected.StdError, (double)coefficient["std_error"], 1e-7);
        }

        // So many cells are predicted column by column.
        var predicted = (await _scratch.Run("predict", Model, "g.bed", "--samples", "g.tsv")).Succeeded();
        var indexOf = Results.Rows(predicted.Output).ToDictionary(row => row["row"], row => row["index"].Number());
        Assert.All(
            _scratch.ReadRows("fasim-results/rows.csv"), row => Assert.Equal(row["index"].Number(), indexOf[row["row"]], 1e-9));
    }

    [Fact]
    public async Task The_approximation_keeps_the_simulated_leads_and_finds_none_in_a_placebo()
    {
        var genomes = new SimulatedGenomes(900, 6000);
        genomes.Write(_scratch["g"]);
        var leads = await AssertApproximationHolds(["g.bed", .. Trait]);
        Assert.Equal(genomes.Causal.Select(j => SimulatedGenomes.Id(j) + "_A").Order(), leads.Order());
        Assert.Empty(await AssertApproximationHolds(["g.bed", "--samples", "g.tsv", "--target", "age"]));
    }

    [Theory, Trait(Duration.Name, Duration.Long)]
    [InlineData("HDL", "rs13476237_A")]
    [InlineData("ALP", "rs13478010_T")]
    public async Task The_approximation_keeps_the_leads_of_the_mice(string trait, string lead)
    {
        string[] data = [TestData.External("genotypes/mice.bed"), "--samples", TestData.External("genotypes/mice-traits.csv")];
        Assert.Equal(lead, (await AssertApproximationHolds([.. data, "--target", trait, "--adjust", "gender"]))[0]);
    }

    [Fact]
    public async Task Summary_statistics_have_the_columns_of_GWAS_SSF_and_effects_that_fit_their_p_values()
    {
        new SimulatedGenomes(600, 440).Write(_scratch["g"]);
        await _scratch.Json(["scan", "g.bed", .. Trait]);
        var lines = File.ReadAllLines(_scratch["fasim-results/gwas-ssf.tsv"]);
        Assert.Equal(
            "chromosome base_pair_location effect_allele other_allele beta standard_error effect_allele_frequency p_value rsid n",
            lines[0].Replace('\t', ' '));
        var columns = Variants().Columns;
        Assert.Equal(columns.Count, lines.Length - 1);
        var rows = Results.Rows(string.Join('\n', lines).Replace('\t', ','));
        string[] keys = ["chromosome", "base_pair_location", "effect_allele", "other_allele", "rsid", "n"];
        foreach (var (column, row, association) in columns.Zip(rows, Associations()))
        {
            Assert.Equal([.. column.Locus.Label.Split(':'), "A", "G", column.VariantId, "600"], keys.Select(key => row[key]));
            Assert.Equal(column.Values.Where(double.IsFinite).Average() / 2, row["effect_allele_frequency"].Number(), 1e-6);
            Assert.Equal(1, row["p_value"].Number() / association["p_mixed"].Number(), 1e-5);
            var z = -Normal.InvCDF(0, 1, row["p_value"].Number() / 2) * Math.Sign(association["effect_per_sd"].Number());
            Assert.Equal(z, row["beta"].Number() / row["standard_error"].Number(), 0.1 + (0.1 * Math.Abs(z)));
        }
    }

    [Fact]
    public async Task Several_filesets_and_sheets_give_the_result_of_one()
    {
        new SimulatedGenomes(200, 440).Write(_scratch["g"]);
        var expected = await _scratch.Json(["scan", "g.bed", .. Trait]);
        var (bed, bim) = (File.ReadAllBytes(_scratch["g.bed"]), File.ReadAllLines(_scratch["g.bim"]));
        WriteFileset("part2", [.. bed[..(3 + (100 * 50))]], bim[..100]);
        WriteFileset("part10", [.. bed[..3], .. bed[(3 + (100 * 50))..]], bim[100..]);
        var sheet = File.ReadAllLines(_scratch["g.tsv"]).Select(line => line.Split('\t')).ToList();
        File.WriteAllLines(_scratch["y.txt"], sheet.Select(cells => $"{cells[0]} {cells[1]} {cells[3]}"));
        File.WriteAllLines(_scratch["c.csv"], sheet[1..].Select(cells => $"{cells[1]},{cells[2]}").Reverse().Prepend("id,age"));

        foreach (var files in (string[][])[["part*.bed"], ["part10.bed", "part2.bed"], ["part2,part10"]])
        {
            var result = await _scratch.Json(["scan", .. files, "--samples", "y.txt", "--samples", "c.csv", .. Trait[2..]]);
            Assert.Equal(expected.ToJsonString(), result.ToJsonString());
        }
    }

    [Fact]
    public async Task A_model_finds_variants_without_ids_by_position_and_alleles()
    {
        const int Size = 50;
        new SimulatedGenomes(4 * Size, 220).Write(_scratch["g"]);
        var bed = File.ReadAllBytes(_scratch["g.bed"]);
        var bim = File.ReadAllLines(_scratch["g.bim"]).Select(line => line.Replace(line.Split('\t')[1], ".")).ToArray();
        WriteFileset("fitted", bed, bim);
        await _scratch.Json(["analyze", "fitted.bed", .. Trait, "--leading", "5"]);
        var expected = (await Predict("fitted.bed")).Succeeded().Output;

        // The other file has its variants in reverse, and counts their other alleles.
        var calls = bed[3..].Chunk(Size).Reverse().SelectMany(variant => variant).Select(Swapped);
        WriteFileset("other", [.. bed[..3], .. calls], [.. bim.Reverse().Select(line => "chr" + line.Replace("A\tG", "G\tA"))]);
        var other = (await Predict("other.bed")).Succeeded();
        Assert.Equal(expected, other.Output);
        Assert.Contains("counts the other allele", other.Error);

        WriteFileset("moved", bed, [bim[0].Replace("5000", "5001"), bim[1].Replace("A\tG", "T\tC"), .. bim[2..]]);
        var moved = await Predict("moved.bed");
        Assert.Equal(2, moved.ExitCode);
        Assert.Contains("it lacks 2 of the model's 220 variants", moved.Error);

        Task<Outcome> Predict(string file) => _scratch.Run("predict", Model, file, "--samples", "g.tsv");

        static byte Swapped(byte four) => (byte)(four ^ (3 * (~(four ^ (four >> 1)) & 0x55)));
    }

    [Fact]
    public async Task All_traits_are_those_of_the_sheet_in_the_order_of_their_summary_statistics()
    {
        new SimulatedGenomes(200, 440) { Traits = 2, TraitsWithGaps = 1 }.Write(_scratch["g"]);
        var result = await _scratch.Json("scan", "g.bed", "--samples", "g.tsv", "--all-targets", "--adjust", "age");
        var traits = result["traits"].AsArray();
        Assert.Equal(2, traits.Count);
        foreach (var (at, trait) in traits.Index())
        {
            Assert.EndsWith($"\t{trait["n"]}", File.ReadLines(_scratch[$"fasim-results/gwas-ssf-{at + 1}.tsv"]).Last());
        }
    }

    private static string[] Leads(JsonNode result) => [.. result["signals"].AsArray().Select(signal => (string)signal["lead"])];

    /// <summary>A lead's p-value must stay within 0.1 in log₁₀, or 2% of that.</summary>
    private async Task<string[]> AssertApproximationHolds(string[] data)
    {
        var exact = await _scratch.Json(["scan", .. data]);
        Assert.Null(_scratch.ReadJson("fasim-results/run.json")["approximated"]);
        var result = await _scratch.Json(["scan", .. data, "--approximate", "always"]);
        var approximated = _scratch.ReadJson("fasim-results/run.json")["approximated"];
        Assert.Equal(["factors", "background", "p_mixed"], approximated.AsArray().GetValues<string>());
        Assert.Equal(Leads(exact), Leads(result));
        foreach (var (one, other) in exact["signals"].AsArray().Zip(result["signals"].AsArray()))
        {
            var log = Math.Log10((double)one["p_adjusted"]);
            Assert.Equal(log, Math.Log10((double)other["p_adjusted"]), Math.Max(0.1, -0.02 * log));
            Assert.Equal((double)one["candidates"][0]["probability"], (double)other["candidates"][0]["probability"], 0.01);
        }

        return Leads(result);
    }

    private List<Dictionary<string, string>> Associations() => _scratch.ReadRows("fasim-results/associations.csv");

    private IO.Tables.Table Variants() => TableReader.Read(TableFinder.Open(_scratch["g.bed"]), new());

    private Dataset InMemory()
    {
        var columns = Variants().Columns;
        var sheet = Results.Rows(File.ReadAllText(_scratch["g.tsv"]).Replace('\t', ',').Replace("NA", "NaN"));
        var x = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfColumnArrays(columns.Select(column => column.Values));
        return new Dataset(x, sheet.Select(row => row["y1"].Number()), columns.Select(column => column.Name))
            .WithCovariate("age", sheet.Select(row => row["age"].Number()));
    }

    private void WriteFileset(string prefix, byte[] bed, string[] bim)
    {
        File.WriteAllBytes(_scratch[$"{prefix}.bed"], bed);
        File.WriteAllLines(_scratch[$"{prefix}.bim"], bim);
        File.Copy(_scratch["g.fam"], _scratch[$"{prefix}.fam"]);
    }
}
