using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>The faults on Azure Storage, and a job whose inputs are several files.</summary>
public sealed class AzureFaultTests(AzureCluster cluster) : FaultTests(cluster), IClassFixture<AzureCluster>
{
    /// <summary>Every run of the tests has this fault on Redis, where it takes less time.</summary>
    [Fact, Trait(Duration.Name, Duration.Long)]
    public override Task A_workers_silo_is_killed() => base.A_workers_silo_is_killed();

    [Fact]
    public async Task A_study_with_a_sheet_groups_and_packed_genotypes_gives_the_embedded_bytes()
    {
        const int Samples = 160, Variants = 300, CallsPerByte = 4;
        var study = Path.Combine(TestData.Repository, "examples", "study");
        byte[] patterns = [0b00_10_11_10, 0b11_11_10_00, 0b10_00_11_11];
        var calls = new Random(1).GetItems(patterns, Variants * Samples / CallsPerByte);
        File.WriteAllBytes(Lab.Files["x.bed"], [0x6C, 0x1B, 1, .. calls]);
        File.WriteAllLines(Lab.Files["x.bim"], Enumerable.Range(1, Variants).Select(j => $"1 G{j:D3} 0 {j} A C"));
        File.WriteAllLines(Lab.Files["x.fam"], Enumerable.Range(1, Samples).Select(i => $"0 S{i:D3} 0 0 0 -9"));
        string[] sheet = ["--samples", Path.Combine(study, "samples.csv"), "--adjust", "age,batch"];
        string[] groups = ["--groups", Path.Combine(study, "pathways.gmt")];
        string[][] jobs =
        [
            [Path.Combine(study, "expression.tsv"), "--transpose", "--all-targets"],
            ["x.bed", "--target", "status"],
        ];
        foreach (var job in jobs)
        {
            string[] words = ["analyze", .. job, .. sheet, .. groups, "--json", "--out", "out"];
            var expected = await Lab.LocalOutputAsync(words);
            var coefficients = File.ReadAllText(Lab.Files["out/coefficients.csv"]);
            Directory.Delete(Lab.Files["out"], recursive: true);
            Assert.Equal(expected, await Lab.OutputAsync(words));
            Assert.Equal(coefficients, File.ReadAllText(Lab.Files["out/coefficients.csv"]));
        }
    }
}
