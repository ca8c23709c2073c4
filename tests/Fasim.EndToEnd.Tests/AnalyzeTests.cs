using System.Diagnostics;
using System.Text.Json.Nodes;
using Fasim.Core;
using MathNet.Numerics.LinearAlgebra;
using ParquetSharp;

namespace Fasim.EndToEnd.Tests;

public sealed class AnalyzeTests : IDisposable
{
    private const int SamplePredictors = 60;
    private const int PollMilliseconds = 20;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_sample_gives_a_verdict_its_true_predictors_and_every_file()
    {
        var outcome = (await FasimProcess.RunAsync(_scratch, "analyze", Results.Sample, "--target", "Y")).Succeeded();
        const string Verdict = "3 signals for y: x3, x1 and x2.";
        var starredLines = outcome.Output.Split('\n').Where(line => line.TrimEnd().EndsWith('*'));
        Assert.StartsWith(Verdict, outcome.Output, StringComparison.Ordinal);
        Assert.Equal(["x1", "x2", "x3"], starredLines.Select(line => line.Trim()[..2]).Order());
        Assert.DoesNotContain('\e', outcome.Output + outcome.Error);
        Assert.Equal(
            [
                "associations.csv", "associations.parquet",
                "clusters.csv", "clusters.parquet",
                "coefficients.csv", "coefficients.parquet",
                "model.json", "report.html", "result.json",
                "rows.csv", "rows.parquet",
                "run.json",
                "signals.csv", "signals.parquet",
            ],
            Directory.GetFiles(_scratch["fasim-results"]).Select(Path.GetFileName).Order());

        const int EstimateColumn = 2;
        var coefficients = _scratch.ReadJson("fasim-results/result.json")["coefficients"].AsArray();
        double[] estimates = [.. coefficients.Select(c => (double)c["estimate"])];
        using var parquet = new ParquetFileReader(_scratch["fasim-results/coefficients.parquet"]);
        var inParquet = parquet.RowGroup(0).Column(EstimateColumn).LogicalReader<double?>().ReadAll(SamplePredictors);
        Assert.Equal(estimates, _scratch.ReadRows("fasim-results/coefficients.csv").Select(row => row["estimate"].Number()));
        Assert.Equal(estimates, inParquet.Select(value => value.Value));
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
            .SelectMany(NullMembers);

        static IEnumerable<string> NullMembers(JsonNode node) => node.AsObject()
            .Where(member => member.Value is null)
            .Select(member => $"{node.GetPath()}.{member.Key}"["$.".Length..]);
    }

    [Theory]
    [InlineData("calibrated", "scores")]
    [InlineData("paper", "clime")]
    public async Task One_and_two_threads_give_the_same_bytes_from_many_shards_and_another_seed_does_not(
        string procedure,
        string columnStage)
    {
        (await _scratch.Run("generate", "wide.parquet", "--n", "80", "--p", "1200", "--rho", "0.5")).Succeeded();
        string[] job = ["wide.parquet", "--target", "y", "--procedure", procedure];
        var one = (await _scratch.Run(["analyze", .. job, "--json", "--threads", "1", "--out", "one"])).Succeeded();
        (await _scratch.Run(["analyze", .. job, "--threads", "2", "--out", "two"])).Succeeded();
        Assert.Equal(File.ReadAllText(_scratch["two/result.json"]), one.Output);
        Assert.All(
            ["model.json", "coefficients.parquet", "report.html"],
            file => Assert.Equal(File.ReadAllBytes(_scratch["one/" + file]), File.ReadAllBytes(_scratch["two/" + file])));
        const int ManyShards = 8;
        var sharded = _scratch.ReadJson("two/run.json")["stages"].AsArray().Where(stage => (int)stage["shards"] >= ManyShards);
        Assert.Equal(["bootstrap", columnStage, "simultaneous"], sharded.Select(stage => (string)stage["name"]));

        var first = _scratch.ReadJson("one/result.json")["test"];
        var reseeded = (await _scratch.Json(["test", .. job, "--seed", "2"]))["test"];
        Assert.Equal((double)first["statistic"], (double)reseeded["statistic"]);
        Assert.NotEqual((double)first["critical_value"], (double)reseeded["critical_value"]);
    }

    [Fact]
    public async Task The_command_and_the_library_agree_under_every_flag()
    {
        var rows = Results.Rows(File.ReadAllText(Results.Sample));
        var predictors = CreateMatrix.Dense(rows.Count, SamplePredictors, (i, j) => rows[i][$"x{j + 1}"].Number());
        var data = new Dataset(predictors, rows.Select(row => row["y"].Number()));
        var options = new AnalysisOptions
        {
            Factors = 3,
            Standardize = false,
            Alpha = 0.1,
            Bootstrap = 500,
            Studentize = true,
            Multiplier = Multiplier.Rademacher,
            Lambda = 0.04,
            Seed = 5,
        };
        string[] flags =
        [
            Results.Sample,
            "--target", "y",
            "--factors", "3",
            "--no-standardize",
            "--alpha", "0.1",
            "--bootstrap", "500",
            "--studentize",
            "--multiplier", "rademacher",
            "--lambda", "0.04",
            "--seed", "5",
        ];

        var paperOptions = options with
        {
            Delta = 0.2,
            Debias = DebiasMethod.Scaled,
            Coefficients = ["x2", "x7"],
            Link = LinkLoss.Ls,
            Dependence = Dependence.Serial,
        };
        string[] paperFlags =
        [
            "--delta", "0.2",
            "--debias", "scaled",
            "--coefficients", "X7,x2",
            "--link", "ls",
            "--dependence", "serial",
        ];
        var expected = Analysis.Run(data, paperOptions);
        var actual = await _scratch.Json(["analyze", .. flags, .. paperFlags]);
        Assert.Equal(expected.Test.Statistic, (double)actual["test"]["statistic"]);
        Assert.Equal(expected.Test.CriticalValue, (double)actual["test"]["critical_value"]);
        Assert.Equal(
            expected.Coefficients.Select(c => (c.Name, c.SimultaneousUpper)),
            actual["coefficients"].AsArray().Select(c => ((string)c["name"], (double)c["simultaneous_upper"])));
        var firstPrediction = expected.Model.Predict([.. expected.Model.Predictors.Select(name => rows[0][name].Number())]);
        Assert.Equal(firstPrediction, _scratch.ReadRows("fasim-results/rows.csv")[0]["fitted"].Number(), 1e-10);

        var calibrated = Analysis.Run(data, options).Coefficients.Select(c => (c.PValue, c.SimultaneousUpper));
        var command = (await _scratch.Json(["analyze", .. flags]))["coefficients"].AsArray();
        Assert.Equal(calibrated, command.Select(c => ((double)c["p_value"], (double?)c["simultaneous_upper"] ?? double.NaN)));

        var linear = Analysis.Test(data, options with { Method = TestMethod.Fabtest }).Test;
        var test = (await _scratch.Json(["test", .. flags, "--method", "fabtest"]))["test"];
        Assert.Equal(linear.Statistic, (double)test["statistic"]);
        Assert.Equal(linear.CriticalValue, (double)test["critical_value"]);
        Assert.Equal("fabtest", (string)test["method"]);
        Assert.False(File.Exists(_scratch["fasim-results/model.json"]));
    }

    [Fact]
    public async Task Predict_matches_columns_by_name_and_returns_the_fitted_values()
    {
        (await _scratch.Run("analyze", Results.Sample, "--target", "y")).Succeeded();

        // The header and three rows, without y and with the predictors in reverse order.
        const int X60 = 0;
        const int X1 = SamplePredictors - 1;
        var lines = File.ReadLines(Results.Sample).Take(4).Select(line => line.Split(',').Skip(1).Reverse().ToArray()).ToList();
        lines[2][X60] = "NA";
        lines[3][X1] = "500";
        _scratch.Write("new.csv", string.Join('\n', lines.Select(cells => string.Join(',', cells))));
        var outcome = (await _scratch.Run("predict", "fasim-results/model.json", "new.csv")).Succeeded();
        var predicted = Results.Rows(outcome.Output);
        var fitted = _scratch.ReadRows("fasim-results/rows.csv");
        Assert.Equal(fitted[0]["fitted"].Number(), predicted[0]["prediction"].Number(), 1e-10);
        Assert.Equal(fitted[1]["index"].Number(), predicted[1]["index"].Number(), 0.02);
        var missingAndOutside = predicted.Select(row => $"{row["missing"]} {row["outside"].ToLowerInvariant()}");
        Assert.Equal(["0 false", "1 false", "0 true"], missingAndOutside);
        Assert.Contains("extrapolated: 3.", outcome.Error, StringComparison.Ordinal);

        (await _scratch.Run("predict", "fasim-results/model.json", "new.csv", "--out", "saved")).Succeeded();
        Assert.Equal(outcome.Output, File.ReadAllText(_scratch["saved/predictions.csv"]));
        _scratch.Write("short.csv", "x1,x2\n1,2\n");
        var refused = await _scratch.Run("predict", "fasim-results/model.json", "short.csv");
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("x3", refused.Error, StringComparison.Ordinal);
    }

    [Fact, Trait(Duration.Name, Duration.Long)]
    public async Task Ctrl_C_stops_the_job_and_the_same_command_resumes_it()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The test sends a POSIX signal.");
        (await _scratch.Run("generate", "wide.parquet", "--p", "4000", "--rho", "0.5")).Succeeded();
        string[] command = ["analyze", "wide.parquet", "--target", "y", "--threads", "1", "--json"];
        using var process = Process.Start(FasimProcess.StartInfo(_scratch, command));
        var error = process.StandardError.ReadToEndAsync();
        while (!process.HasExited && StoredScoreShards().Length == 0)
        {
            await Task.Delay(PollMilliseconds);
        }

        // A test runner in the background ignores SIGINT, and so would its child; SIGTERM takes the same path.
        await Process.Start("kill", ["-TERM", $"{process.Id}"]).WaitForExitAsync();
        await process.WaitForExitAsync();
        Assert.Equal(130, process.ExitCode);
        Assert.Contains("resume", await error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_scratch["fasim-results"]));

        var finishedShard = StoredScoreShards()[0];
        var writeTime = File.GetLastWriteTimeUtc(finishedShard);
        var resuming = _scratch.Run(command);
        while (!resuming.IsCompleted)
        {
            var file = new FileInfo(finishedShard);
            Assert.True(!file.Exists || file.LastWriteTimeUtc == writeTime, "A finished shard was computed again.");
            await Task.Delay(PollMilliseconds);
        }

        var uninterrupted = (await _scratch.Run("analyze", "wide.parquet", "--target", "y", "--json")).Succeeded();
        Assert.Equal(uninterrupted.Output, (await resuming).Succeeded().Output);
    }

    private string[] StoredScoreShards()
    {
        var home = _scratch[".home"];
        return Directory.Exists(home) ? [.. Directory.GetFiles(home, "*", SearchOption.AllDirectories).Where(IsScoreShard)] : [];

        static bool IsScoreShard(string file) =>
            file.Contains("scores", StringComparison.Ordinal) && char.IsDigit(Path.GetFileName(file)[0]);
    }
}
