using Fasim.Core;
using Fasim.IO.Tables;
using Fasim.Jobs;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Shards;

namespace Fasim.Grains.Tests.ColumnMeans;

/// <summary>A minimal but complete kind of job: a shard for each column's mean, and then the result files.</summary>
internal sealed class MeansPlan : IJobPlan
{
    public const string Kind = "means";
    private const string MeanStage = "means";

    public IReadOnlyList<string> ResultFiles => MeansFiles.Names;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        new(MeanStage, "Means", job => Table(job).Columns.Count, Mean),
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static MeansOptions Options(IJobContext job) => MeansOptions.Json.Read<MeansOptions>(job);

    private static Table Table(IJobContext job) =>
        job.Shared("table", () => JobTables.Read(job.Inputs.Single().Open(), Options(job).Data, target: null, job.Cancellation));

    private static void Mean(IJobContext job, int shard, BinaryWriter output)
    {
        var digits = Options(job).Digits;
        OptionRef.Require(digits >= 0, nameof(MeansOptions.Digits), digits, "0 or more");
        var column = Table(job).Columns[shard];
        output.WriteValue<ColumnMean[]>([new(column.Name, Math.Round(column.Values.Average(), digits))]);
    }

    private static void Results(IJobContext job)
    {
        var means = job.ReadAll<ColumnMean>(MeanStage);
        MeansFiles.Write(means, job.WriteResult, job.Cancellation);
    }
}
