using System.Text.Json.Nodes;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Forecasting;

/// <summary>The stages of <c>forecast</c>.</summary>
internal sealed class ForecastPlan : IJobPlan
{
    public const string Kind = "forecast";

    private const string SurveyStage = "survey", IndexStage = "index", WindowStage = "windows", SeriesStage = "series";

    public IReadOnlyList<string> ResultFiles => ForecastFiles.Names;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        new(SurveyStage, "Reading panels", InputPanels.Count, Survey),
        Stage.Once(IndexStage, "Listing series", Index),
        new(WindowStage, "Windows", job => Layout(job).WindowShards, Windows),
        new(SeriesStage, "Scoring", job => Layout(job).SeriesShards.Length, Series),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static void Survey(IJobContext job, int input, BinaryWriter output) =>
        output.WriteValue<InputSurvey[]>([InputPanels.Survey(job, input)]);

    /// <summary>Joins the surveys, so that each silo reads one output and not one for each input.</summary>
    private static void Index(IJobContext job, BinaryWriter output)
    {
        var surveys = job.ReadAll<InputSurvey>(SurveyStage);
        output.WriteValue(new InputSurvey(
            [.. surveys.SelectMany(survey => survey.Groups)],
            [.. surveys.SelectMany(survey => survey.Failures)],
            [.. surveys.SelectMany(survey => survey.Notices)]));
    }

    private static ShardLayout Layout(IJobContext job) =>
        job.Shared("layout", () => new ShardLayout(job.Read<InputSurvey>(IndexStage).Groups));

    private static void Windows(IJobContext job, int shard, BinaryWriter output)
    {
        var (group, block) = Layout(job).WindowsOf(shard);
        output.WriteValue(WindowBlock.Compute(job, InputPanels.Open(job, group), block));
    }

    private static void Series(IJobContext job, int shard, BinaryWriter output)
    {
        var results = new List<SeriesResult>();
        var failures = new List<ForecastFailure>();
        var computed = 0;
        var reused = 0;
        foreach (var (group, windowShards) in Layout(job).SeriesShards[shard])
        {
            var shards = Array.ConvertAll(windowShards, at => job.Read<WindowBlock[]>(WindowStage, at));
            foreach (var (at, target) in InputPanels.Open(job, group).Index())
            {
                var blocks = Array.ConvertAll(shards, all => all[at]);
                computed += blocks.Sum(block => block.Forecasts.Length - block.Reused);
                reused += blocks.Sum(block => block.Reused);
                if (blocks.FirstOrDefault(block => block.Error is not null) is { } failed)
                {
                    failures.Add(new(target.Panel.Name, target.Column.Name, failed.Error!));
                    continue;
                }

                var forecasts = blocks.SelectMany(block => block.Steps.Zip(block.Forecasts)).ToDictionary();
                var options = ForecastOptions.Of(job);
                var update = InputPanels.Older(job, target) is { } older
                    ? new TableUpdate(older, target, options, job.Cancellation)
                    : null;
                results.Add(SeriesResult.Of(target, forecasts, update, options, job.Cancellation));
            }
        }

        output.WriteValue((new SeriesHeader(computed, reused, [.. failures]), results.ToArray()));
    }

    private static void Results(IJobContext job)
    {
        var survey = job.Read<InputSurvey>(IndexStage);
        var shards = Enumerable.Range(0, job.ShardCount(SeriesStage));
        var headers = shards.Select(shard => job.Read<SeriesHeader>(SeriesStage, shard)).ToList();
        var series = shards.SelectMany(shard => job.Read<(SeriesHeader, SeriesResult[] Series)>(SeriesStage, shard).Series);
        ForecastFailure[] failures = [.. survey.Failures, .. headers.SelectMany(header => header.Failures)];
        if (!series.Any())
        {
            var cause = failures[0].Cause;
            throw new InputException(failures.Length == 1
                ? cause
                : $"none of the {failures.Length:N0} series can be forecast. The first cause: {cause}");
        }

        var windowNotices = series.SelectMany(
            result => result.Notices,
            (result, notice) => new PanelNotice(result.Panel, result.Target, notice));
        var outcome = new ForecastOutcome(ForecastOptions.Of(job), series, failures, survey.Notices.Concat(windowNotices));
        ForecastFiles.Write(outcome, job.WriteResult, job.Cancellation);
        job.AddToRun("windows", new JsonObject
        {
            ["computed"] = headers.Sum(header => (long)header.Computed),
            ["reused"] = headers.Sum(header => (long)header.Reused),
        });
        if (failures.Length > 0)
        {
            job.MarkPartlyFailed();
        }
    }

    /// <summary>The start of a shard of series, which can be read without their results.</summary>
    private sealed record SeriesHeader(int Computed, int Reused, ForecastFailure[] Failures);

    /// <summary>A shard of windows is one block of one group. A shard of series has up to a full group.</summary>
    private sealed class ShardLayout
    {
        private readonly (TargetGroup Group, int Block)[] _windows;

        public ShardLayout(TargetGroup[] groups)
        {
            _windows = [.. groups.SelectMany(group => group.Blocks, (group, block) => (group, block))];
            var largest = groups.Select(group => group.Columns.Length).Append(1).Max();
            var shardsByGroup = Enumerable.Range(0, _windows.Length).GroupBy(shard => _windows[shard].Group);
            SeriesShards = [.. shardsByGroup.Select(all => (all.Key, all.ToArray())).Chunk(TargetGroup.MostTargets / largest)];
        }

        public int WindowShards => _windows.Length;

        /// <summary>The groups of each shard of series, with the shards of their windows.</summary>
        public (TargetGroup Group, int[] WindowShards)[][] SeriesShards { get; }

        public (TargetGroup Group, int Block) WindowsOf(int shard) => _windows[shard];
    }
}
