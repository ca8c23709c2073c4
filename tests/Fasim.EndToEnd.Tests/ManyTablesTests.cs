namespace Fasim.EndToEnd.Tests;

/// <summary>Many tables as one job.</summary>
public sealed class ManyTablesTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public ManyTablesTests()
    {
        _scratch.Save("in/t2.csv", Panels.Panel(70));
        _scratch.Save("in/t10.csv", Panels.Panel(60, skip: 50).Select(cells => cells[Panels.YColumn..]));
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("analyze", "in", "coefficients signals associations clusters")]
    [InlineData("analyze --procedure paper", "in/t10.csv in/t2.csv", "coefficients")]
    [InlineData("scan --adjust x11", "in/*.csv", "signals associations")]
    [InlineData("test --bootstrap 300", "in --each", "")]
    public async Task Each_table_has_the_numbers_that_it_has_alone(string command, string inputs, string longTables)
    {
        var many = await _scratch.Json([.. command.Split(' '), .. inputs.Split(' '), "--target", "y"]);
        Assert.Equal(["t2.csv", "t10.csv"], many["tables"].AsArray().Select(table => (string)table["table"]));
        foreach (var table in many["tables"].AsArray())
        {
            var name = (string)table["table"];
            var alone = await _scratch.Json([.. command.Split(' '), $"in/{name}", "--target", "y", "--out", "alone"]);
            Assert.Equal((double?)alone["test"]?["p_value"], (double?)table["p_value"]);
            Assert.Equal(alone["signals"]?.AsArray().Count, (int?)table["signals"]);
            foreach (var file in longTables.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                Assert.Equal(
                    File.ReadLines(_scratch[$"alone/{file}.csv"]).Skip(1).Select(line => $"{name},{line}"),
                    File.ReadLines(_scratch[$"fasim-results/{file}.csv"])
                        .Where(line => line.StartsWith(name, StringComparison.Ordinal)));
            }
        }
    }

    [Fact]
    public async Task A_table_that_fails_does_not_stop_the_rest()
    {
        _scratch.Write("in/t3.csv", "a,b\n1,2\n");
        Assert.Equal(3, (await _scratch.Run("test", "in", "missing.csv", "--each", "--target", "y")).ExitCode);
        var rows = _scratch.ReadRows("fasim-results/tables.csv");
        Assert.Equal(["t2.csv", "t10.csv"], rows.Where(row => row["p_value"] != "").Select(row => row["table"]));
        Assert.Equal(["missing.csv", "t3.csv"], rows.Where(row => row["error"] != "").Select(row => row["table"]));
    }

    [Fact]
    public async Task A_stray_word_is_no_table() =>
        (await _scratch.Run("scan", "in/t2.csv", "--target", "y", "--adjust", "x1", "x2")).Refused(_scratch, "x2", "commas");

    [Fact]
    public async Task Filesets_are_taken_one_by_one_on_request()
    {
        new SimulatedGenomes(100, 220).Write(_scratch["g1"]);
        new SimulatedGenomes(100, 440).Write(_scratch["g2"]);
        var sheet = File.ReadLines(_scratch["g1.tsv"]).First().Split('\t');
        var result = await _scratch.Json("scan", "g*.bed", "--each", "--samples", "g1.tsv", "--target", sheet[^1]);
        Assert.Equal(["g1.bed", "g2.bed"], result["tables"].AsArray().Select(table => (string)table["table"]));
    }

    [Theory]
    [InlineData("nothing", "none of the 2 tables")]
    [InlineData("y,x1", "not both")]
    public async Task A_job_that_no_table_can_do_is_refused(string target, string cause) =>
        (await _scratch.Run("scan", "in", "--target", target)).Refused(_scratch, cause);
}
