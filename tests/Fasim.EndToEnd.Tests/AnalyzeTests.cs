using System.Diagnostics;
using System.Text.Json.Nodes;
using Fasim.Core;
using ParquetSharp;

namespace Fasim.EndToEnd.Tests;

public sealed class AnalyzeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_sample_gives_a_verdict_its_true_predictors_and_every_file()
    {
        var outcome = (await _scratch.Run("analyze", Results.Sample, "--target", "Y")).Succeeded();
        Assert.StartsWith("3 predictors matter for y beyond the 2 common factors: x3, x1, x2.", outcome.Output, StringComparison.Ordinal);
        Assert.Equal(["x1", "x2", "x3"], outcome.Output.Split('\n').Where(line => line.TrimEnd().EndsWith('*')).Select(line => line.Trim()[..2]).Order());
        Assert.DoesNotContain('\e', outcome.Output + outcome.Error);
        Assert.Equal(
            [
                "clusters.csv", "clusters.parquet", "coefficients.csv", "coefficients.parquet", "model.json", "report.html", "result.json",
                "rows.csv", "rows.parquet", "run.json",
            ],
            Directory.GetFiles(_scratch["fasim-results"]).Select(Path.GetFileName).Order());

        double[] estimates = [.. _scratch.ReadJson("fasim-results/result.json")["coefficients"].AsArray().Select(c => (double)c["estimate"])];
        using var parquet = new ParquetFileReader(_scratch["fasim-results/coefficients.parquet"]);
        Assert.Equal(estimates, _scratch.ReadRows("fasim-results/coefficients.csv").Select(row => row["estimate"].Number()));
        Assert.Equal(estimates, parquet.RowGroup(0).Column(2).LogicalReader<double?>().ReadAll(60).Select(value => value.Value));
    }

    [Fact]
    public async Task Both_procedures_give_every_key_and_null_where_one_has_no_meaning()
    {
        var calibrated = await _scratch.Json("analyze", Results.Sample, "--target", "y");
        var paper = await _scratch.Json("analyze", Results.Sample, "--target", "y", "--delta", "0.2");
        Assert.Equal(("calibrated", "paper"), ((string)calibrated["procedure"], (string)paper["procedure"]));
        Assert.Equal(["delta", "intervals.debias", "intervals.block_length", "coefficients[0].delta"], Nulls(calibrated));
        Assert.Equal(["clusters"], Nulls(paper));
        Assert.Equal("x1 x2 x3", string.Join(' ', calibrated["intervals"]["selected"].AsArray()));
        Assert.False(File.Exists(_scratch["fasim-results/clusters.csv"]));

        static IEnumerable<string> Nulls(JsonNode result) => new[] { result, result["intervals"], result["coefficients"][0] }
            .SelectMany(node => node.AsObject().Where(member => member.Value is null).Select(member => $"{node.GetPath()}.{member.Key}"[2..]));
    }

    [Theory]
    [InlineData("calibrated", "scores")]
    [InlineData("paper", "clime")]
    public async Task One_and_two_threads_give_the_same_bytes_from_many_shards_and_another_seed_does_not(string procedure, string columns)
    {
        (await _scratch.Run("generate", "wide.parquet", "--n", "80", "--p", "1200", "--rho", "0.5")).Succeeded();
        string[] job = ["wide.parquet", "--target", "y", "--procedure", procedure];
        var one = (await _scratch.Run(["analyze", .. job, "--json", "--threads", "1", "--out", "one"])).Succeeded();
        (await _scratch.Run(["analyze", .. job, "--threads", "2", "--out", "two"])).Succeeded();
        Assert.Equal(File.ReadAllText(_scratch["two/result.json"]), one.Output);
        Assert.All(["model.json", "coefficients.parquet", "report.html"], file => Assert.Equal(File.ReadAllBytes(_scratch["one/" + file]), File.ReadAllBytes(_scratch["two/" + file])));
        var sharded = _scratch.ReadJson("two/run.json")["stages"].AsArray().Where(stage => (int)stage["shards"] >= 8);
        Assert.Equal(["bootstrap", columns, "simultaneous"], sharded.Select(stage => (string)stage["name"]));

        var (first, reseeded) = (_scratch.ReadJson("one/result.json")["test"], (await _scratch.Json(["test", .. job, "--seed", "2"]))["test"]);
        Assert.Equal((double)first["statistic"], (double)reseeded["statistic"]);
        Assert.NotEqual((double)first["critical_value"], (double)reseeded["critical_value"]);
    }

    [Fact]
    public async Task The_command_and_the_library_agree_under_every_flag()
    {
        var rows = Results.Rows(File.ReadAllText(Results.Sample));
        var data = new Dataset(MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(rows.Count, 60, (i, j) => rows[i][$"x{j + 1}"].Number()), rows.Select(row => row["y"].Number()));
        var options = new AnalysisOptions { Factors = 3, Standardize = false, Alpha = 0.1, Bootstrap = 500, Studentize = true, Multiplier = Multiplier.Rademacher, Lambda = 0.04, Seed = 5 };
        string[] flags = [Results.Sample, "--target", "y", "--factors", "3", "--no-standardize", "--alpha", "0.1", "--bootstrap", "500", "--studentize", "--multiplier", "rademacher", "--lambda", "0.04", "--seed", "5"];

        var expected = Analysis.Run(data, options with { Delta = 0.2, Debias = DebiasMethod.Scaled, Coefficients = ["x2", "x7"], Link = LinkLoss.Ls, Dependence = Dependence.Serial });
        var actual = await _scratch.Json(["analyze", .. flags, "--delta", "0.2", "--debias", "scaled", "--coefficients", "X7,x2", "--link", "ls", "--dependence", "serial"]);
        Assert.Equal((expected.Test.Statistic, expected.Test.CriticalValue), ((double)actual["test"]["statistic"], (double)actual["test"]["critical_value"]));
        Assert.Equal(expected.Coefficients.Select(c => (c.Name, c.SimultaneousUpper)), actual["coefficients"].AsArray().Select(c => ((string)c["name"], (double)c["simultaneous_upper"])));
        Assert.Equal(expected.Model.Predict([.. expected.Model.Predictors.Select(name => rows[0][name].Number())]), _scratch.ReadRows("fasim-results/rows.csv")[0]["fitted"].Number(), 1e-10);

        var calibrated = Analysis.Run(data, options).Coefficients.Select(c => (c.PValue, c.SimultaneousUpper));
        var command = (await _scratch.Json(["analyze", .. flags]))["coefficients"].AsArray();
        Assert.Equal(calibrated, command.Select(c => ((double)c["p_value"], (double?)c["simultaneous_upper"] ?? double.NaN)));

        var (linear, test) = (Analysis.Test(data, options with { Method = TestMethod.Fabtest }).Test, (await _scratch.Json(["test", .. flags, "--method", "fabtest"]))["test"]);
        Assert.Equal((linear.Statistic, linear.CriticalValue, "fabtest"), ((double)test["statistic"], (double)test["critical_value"], (string)test["method"]));
        Assert.False(File.Exists(_scratch["fasim-results/model.json"]));
    }

    [Fact]
    public async Task Predict_matches_columns_by_name_and_returns_the_fitted_values()
    {
        (await _scratch.Run("analyze", Results.Sample, "--target", "y")).Succeeded();
        var lines = File.ReadLines(Results.Sample).Take(4).Select(line => line.Split(',').Skip(1).Reverse().ToArray()).ToList();
        (lines[2][0], lines[3][59]) = ("NA", "500");
        _scratch.Write("new.csv", string.Join('\n', lines.Select(cells => string.Join(',', cells))));
        var outcome = (await _scratch.Run("predict", "fasim-results/model.json", "new.csv")).Succeeded();
        var (predicted, fitted) = (Results.Rows(outcome.Output), _scratch.ReadRows("fasim-results/rows.csv"));
        Assert.Equal(fitted[0]["fitted"].Number(), predicted[0]["prediction"].Number(), 1e-10);
        Assert.Equal(fitted[1]["index"].Number(), predicted[1]["index"].Number(), 0.02);
        Assert.Equal(["0 false", "1 false", "0 true"], predicted.Select(row => $"{row["missing"]} {row["outside"].ToLowerInvariant()}"));
        Assert.Contains("extrapolated: 3.", outcome.Error, StringComparison.Ordinal);

        (await _scratch.Run("predict", "fasim-results/model.json", "new.csv", "--out", "saved")).Succeeded();
        Assert.Equal(outcome.Output, File.ReadAllText(_scratch["saved/predictions.csv"]));
        _scratch.Write("short.csv", "x1,x2\n1,2\n");
        var refused = await _scratch.Run("predict", "fasim-results/model.json", "short.csv");
        Assert.Equal((2, true), (refused.ExitCode, refused.Error.Contains("x3", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Ctrl_C_stops_the_job_and_the_same_command_resumes_it()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The test sends a POSIX signal.");
        (await _scratch.Run("generate", "wide.parquet", "--p", "6000", "--rho", "0.5")).Succeeded();
        string[] command = ["analyze", "wide.parquet", "--target", "y", "--threads", "1", "--json"];
        using var process = Process.Start(FasimProcess.StartInfo(_scratch, command));
        var error = process.StandardError.ReadToEndAsync();
        while (!process.HasExited && StoredScoreShards().Length == 0)
        {
            await Task.Delay(20);
        }

        // A test runner in the background ignores SIGINT, and so would its child; SIGTERM takes the same path.
        await Process.Start("kill", ["-TERM", $"{process.Id}"]).WaitForExitAsync();
        await process.WaitForExitAsync();
        Assert.Equal(130, process.ExitCode);
        Assert.Contains("resume", await error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_scratch["fasim-results"]));

        var (kept, stamp) = (StoredScoreShards()[0], File.GetLastWriteTimeUtc(StoredScoreShards()[0]));
        var resuming = _scratch.Run(command);
        while (!resuming.IsCompleted)
        {
            Assert.True(new FileInfo(kept) is var file && (!file.Exists || file.LastWriteTimeUtc == stamp), "A finished shard was computed again.");
            await Task.Delay(20);
        }

        Assert.Equal((await _scratch.Run("analyze", "wide.parquet", "--target", "y", "--json")).Succeeded().Output, (await resuming).Succeeded().Output);
    }

    private string[] StoredScoreShards() => !Directory.Exists(_scratch[".home"]) ? []
        : [.. Directory.GetFiles(_scratch[".home"], "*", SearchOption.AllDirectories).Where(file => file.Contains("scores", StringComparison.Ordinal) && char.IsDigit(Path.GetFileName(file)[0]))];
}
