using Fasim.Core.Adequacy;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Precision;
using Fasim.IO.Analysis;

namespace Fasim.Grains.Jobs.Analysis;

/// <summary>The stages of <c>test</c> and, with inference, of <c>analyze</c>.</summary>
/// <remarks>
/// The debiasing is no stage: it needs every CLIME column (for the block length, and to symmetrise), and a silo redoes
/// it from those sparse columns sooner than it could fetch the n×p scores.
/// </remarks>
internal sealed class AnalysisPlan(bool inference) : IJobPlan
{
    public const string AnalyzeKind = "analyze";
    public const string TestKind = "test";

    private const string FitStage = "fit", NodewiseStage = "nodewise", BootstrapStage = "bootstrap", ClimeStage = "clime", SimultaneousStage = "simultaneous";

    public IReadOnlyList<string> ResultFiles => inference ? AnalysisFiles.OfAnalysis : AnalysisFiles.OfTest;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        Stage.Once(FitStage, "Reading and fitting", (job, output) => Fit(job, inference, output)),
        .. inference ? [] : (Stage[])[new(NodewiseStage, "Nodewise lassos", job => NodewiseBlocks(job).Count, Nodewise)],
        new(BootstrapStage, "Bootstrap", job => Fitted(job).DrawBlocks.Count, Bootstrap),
        .. inference ? (Stage[])[new(ClimeStage, "CLIME", job => ClimeBlocks(job).Count, Clime), new(SimultaneousStage, "Joint intervals", job => Fitted(job).DrawBlocks.Count, Simultaneous)] : [],
        Stage.Once("results", "Writing results", (job, _) => Results(job)),
    ];

    private static void Fit(JobContext job, bool inference, BinaryWriter output) =>
        job.Shared(FitStage, () => FitOutput.Compute(OptionsJson.Read<AnalysisJob>(job), job.Open(job.Spec.Inputs.Single()), inference, job.Cancellation)).Write(output);

    private static FitOutput Fitted(JobContext job) =>
        job.Shared(FitStage, () => job.Read(FitStage, 0, input => FitOutput.Read(input, OptionsJson.Read<AnalysisJob>(job).Method)));

    private static Blocks NodewiseBlocks(JobContext job) => Fitted(job).ColumnBlocks(Fitted(job).Linear is null ? 0 : Fitted(job).Data.Factors.Columns);

    private static void Nodewise(JobContext job, int shard, BinaryWriter output)
    {
        var (fit, (first, count)) = (Fitted(job), NodewiseBlocks(job)[shard]);
        output.WriteList(FabTest.Nodewise(fit.Data.Factors.Design, Vectors.Range(first, count), fit.Linear!.NodewiseLambda, job.Cancellation), lasso =>
        {
            output.Write(lasso.Lambda);
            output.Write(lasso.Coefficients);
            output.Write(lasso.Violation);
        });
    }

    private static (FactoredData Data, MaxStatistic Statistic) Test(JobContext job) => job.Shared(BootstrapStage, () => Fitted(job) switch
    {
        { Linear: { } linear, Data: var data } =>
            linear.Prepare(data, job.ReadAll(NodewiseStage, input => input.ReadList(() => new LassoFit(input.ReadDouble(), input.ReadSparse(), input.ReadDouble())))),
        { Data: var data } => (data, ScoreTest.Prepare(data.Factors, data.Ranks, data.Options)),
    });

    private static void Bootstrap(JobContext job, int shard, BinaryWriter output)
    {
        var (first, count) = Fitted(job).DrawBlocks[shard];
        output.WriteArray(Test(job).Statistic.Draw(first, count, job.Cancellation));
    }

    private static Blocks ClimeBlocks(JobContext job) => Fitted(job).ColumnBlocks(Fitted(job).Analysis!.Solved.Length);

    private static void Clime(JobContext job, int shard, BinaryWriter output)
    {
        var (first, count) = ClimeBlocks(job)[shard];
        output.WriteList(Fitted(job).Analysis!.SolveClime(first, count, job.Cancellation), column =>
        {
            output.Write(column.Theta);
            output.Write(column.Dual);
            output.Write(column.Delta);
            output.Write(column.Converged);
        });
    }

    private static (ClimeColumn[] Clime, DebiasedEstimates Estimates) Debiased(JobContext job) => job.Shared(SimultaneousStage, () =>
    {
        var clime = job.ReadAll(ClimeStage, input => input.ReadList(() => new ClimeColumn(input.ReadSparse(), input.ReadSparse(), input.ReadDouble(), input.ReadBoolean())));
        return (clime, Fitted(job).Analysis!.Debias(clime, job.Cancellation));
    });

    private static void Simultaneous(JobContext job, int shard, BinaryWriter output)
    {
        var (first, count) = Fitted(job).DrawBlocks[shard];
        output.WriteArray(Debiased(job).Estimates.Draw(Fitted(job).Data.Options, first, count, job.Cancellation));
    }

    private static void Results(JobContext job)
    {
        var (fit, (data, statistic)) = (Fitted(job), Test(job));
        var draws = job.ReadAll(BootstrapStage, input => input.ReadArray<double>());
        var result = data.Conclude(statistic, draws);
        if (fit.Analysis is not null)
        {
            var (clime, estimates) = Debiased(job);
            result = fit.Analysis.Conclude(result, clime, estimates, job.ReadAll(SimultaneousStage, input => input.ReadArray<double>()));
        }

        AnalysisFiles.Write(new(fit.Target, fit.RowLabels, fit.TransformCodes, data, result, draws, fit.Analysis?.Index ?? []), job.WriteResult, job.Cancellation);
    }
}
