using System.Text.Json.Nodes;
using Fasim.Cluster.Tests.Support;

namespace Fasim.Cluster.Tests;

/// <summary>Passes over a streamed table on several silos, and silos of unequal memory.</summary>
public sealed class PassTests : IDisposable
{
    private const string HeapLimit = "DOTNET_GCHeapHardLimit";

    private static readonly string[] Trait =
        ["--samples", "g.tsv", "--target", "y1", "--adjust", "age", "--json", "--out", "out"];

    private readonly Redis _redis = new();

    public void Dispose() => _redis.Dispose();

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task Silos_share_each_pass_and_give_the_embedded_bytes_though_one_is_killed_in_a_pass()
    {
        using var lab = await _redis.NewLabAsync();
        var starting = lab.StartSilosAsync(3);
        new SimulatedGenomes(1500, 40_000).Write(lab.Files["g"]);
        string[][] commands =
        [
            ["scan", "g.bed", .. Trait],
            ["analyze", "g.bed", .. Trait, "--leading", "10", "--approximate", "always"],
        ];
        await starting;
        await lab.StatusAsync(status => status.ExitCode == 0);
        foreach (var command in commands)
        {
            Assert.Equal(await lab.LocalOutputAsync(command), await lab.OutputAsync(command));
            var stages = JsonNode.Parse(File.ReadAllText(lab.Files["out/run.json"]))["stages"].AsArray();
            Assert.InRange(stages.Count(stage => stage["ranges_by_helper"] is not null), 3, stages.Count);
        }

        string[] scan = [.. commands[0], "--approximate", "always"];
        var expected = await lab.LocalOutputAsync(scan);
        var before = lab.Silos.Values.ToDictionary(silo => silo, RangesOf);
        var client = lab.Start(scan);
        await Child.UntilAsync(() => lab.Silos.Values.Any(HasHelped));
        lab.Silos.Values.First(HasHelped).Kill();
        Assert.False(client.HasExited);
        Assert.Equal(expected.Trim(), (await client.EndAsync()).Succeeded().Output.Trim());

        int RangesOf(Child silo) => lab.Events(silo, "RangeComputed").Count();

        bool HasHelped(Child silo) => RangesOf(silo) > before[silo] + 5;
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task Work_that_a_silo_cannot_hold_is_refused_by_its_name_or_goes_to_a_larger_one()
    {
        using var lab = await _redis.NewLabAsync();
        lab.SiloEnvironment[HeapLimit] = "0x6000000";
        var starting = lab.StartSilosAsync(2);
        new SimulatedGenomes(300, 30_000).Write(lab.Files["g"]);
        await starting;
        string[] command = ["test", "g.bed", .. Trait];
        var refused = await lab.RunAsync(command);
        Assert.Equal(2, refused.ExitCode);
        Assert.Matches(@"on silo silo-[12], 300 rows by [0-9,]+ columns need about 0\.3\d* GB", refused.Error);

        lab.SiloEnvironment[HeapLimit] = "0x40000000";
        await lab.StartSilosAsync(1);
        var status = await lab.StatusAsync(status => status.Output.Contains("of 1.1 GB"));
        Assert.Contains("of 0.1 GB", status.Output);
        for (var seed = 2; seed <= 5; seed++)
        {
            Assert.True((bool)JsonNode.Parse(await lab.OutputAsync([.. command, "--seed", $"{seed}"]))["test"]["reject"]);
        }
    }
}
