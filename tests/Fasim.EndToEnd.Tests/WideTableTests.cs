using Fasim.Jobs.Analysis;

namespace Fasim.EndToEnd.Tests;

/// <summary>--leading, and the early word about a long step.</summary>
public sealed class WideTableTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Leading_leaves_the_others_null_and_says_what_it_allowed_for()
    {
        var outcome = (await _scratch.Run("analyze", Results.Sample, "--target", "y", "--leading", "7")).Succeeded();
        Assert.Contains("Only the 10 leading predictors were tested singly", outcome.Output, StringComparison.Ordinal);
        Assert.Contains("after allowing for 60 tests", outcome.Output, StringComparison.Ordinal);
        var result = _scratch.ReadJson("fasim-results/result.json");
        var coefficients = result["coefficients"].AsArray();
        Assert.Equal((60, 50), (coefficients.Count, (int)result["intervals"]["untested"]));
        Assert.Equal(50, coefficients.Count(c => c["p_value"] is null && c["estimate"] is null && c["sd"] is not null));
        var strongest = coefficients.Where(c => c["p_value"] is not null).MinBy(c => (double)c["p_value"]);
        Assert.Equal(60 * (double)strongest["p_value"], (double)strongest["p_holm"]);
    }

    [Theory]
    [InlineData("calibrated", "scores")]
    [InlineData("paper", "clime")]
    public async Task A_wide_tables_longest_step_is_estimated(string procedure, string stage)
    {
        (await _scratch.Run("generate", "wide.parquet", "--n", "40", "--p", "1001")).Succeeded();
        (await _scratch.Run("analyze", "wide.parquet", "--target", "y", "--procedure", procedure)).Succeeded();
        Assert.Equal(stage, (string)_scratch.ReadJson("fasim-results/run.json")[LongStep.RunMember]["stage"]);
    }

    [Theory]
    [InlineData("clime", 100, 2, "")]
    [InlineData("clime", 800, 2, "CLIME will take about 400 s, to judge by a few columns. Faster: the default procedure")]
    [InlineData("scores", 38, 2, "")]
    [InlineData("scores", 60, 2, "about 30 s, to judge by a few columns. 'fasim scan' gives the signals")]
    [InlineData("scores", 1300, 2, "With --leading 1000")]
    [InlineData("backgrounds", 100, 2, "The background of the signals will take about 50 s. ")]
    [InlineData("scores", 700, null, "about 700 s, divided by the cluster's cores")]
    public void A_long_wait_gets_its_estimate_and_the_alternatives(string stage, int seconds, int? threads, string expected)
    {
        var estimate = $$"""{"stage": "{{stage}}", "compute_seconds": {{seconds}}}""";
        var advice = LongStep.Advice(estimate, threads, time => $"{time} s");
        Assert.Equal(expected.Length == 0, advice is null);
        Assert.Contains(expected, advice?.ToString() ?? "", StringComparison.Ordinal);
    }
}
