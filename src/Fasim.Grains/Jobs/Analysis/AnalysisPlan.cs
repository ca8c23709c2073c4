using Fasim.Core.Steps;
using Fasim.IO.Analysis;

namespace Fasim.Grains.Jobs.Analysis;

/// <summary>The stages of <c>test</c> and, with inference, of <c>analyze</c>: reading, the analysis' own steps, and the results.</summary>
internal sealed class AnalysisPlan(bool inference) : IJobPlan
{
    public const string AnalyzeKind = "analyze";
    public const string TestKind = "test";

    private const string FitStage = "fit";

    public IReadOnlyList<string> ResultFiles => inference ? AnalysisFiles.OfAnalysis : AnalysisFiles.OfTest;

    public IReadOnlyList<Stage> Stages { get; } =
    [
        Stage.Once(FitStage, "Reading and fitting", (job, output) => Fit(job, inference, output)),
        .. (inference ? AnalysisSteps.OfAnalysis : AnalysisSteps.OfTest).Select(step => StepStages.Of(step, Steps)),
        Stage.Once("results", "Writing results", (job, _) => Results(job, inference)),
    ];

    private static void Fit(JobContext job, bool inference, BinaryWriter output)
    {
        var options = OptionsJson.Read<AnalysisJob>(job);
        job.Shared(FitStage, () => FitOutput.Compute(options, job.Open(job.Spec.Inputs.Single()), job.Cancellation)).Write(output);
        if (inference)
        {
            Steps(job).RequireFreedom();
        }
    }

    private static FitOutput Fitted(JobContext job) =>
        job.Shared(FitStage, () => job.Read(FitStage, 0, input => FitOutput.Read(input, OptionsJson.Read<AnalysisJob>(job).Method)));

    private static AnalysisSteps Steps(JobContext job) => new(Fitted(job).Data, new StepStages(job));

    private static void Results(JobContext job, bool inference)
    {
        var fit = Fitted(job);
        var steps = Steps(job);
        var result = inference ? steps.ConcludeAnalysis() : steps.ConcludeTest();
        var index = inference ? steps.Index() : [];
        var outcome = new AnalysisOutcome(fit.Target, fit.RowLabels, fit.TransformCodes, fit.Data, result, steps.TestDraws, index);
        AnalysisFiles.Write(outcome, job.WriteResult, job.Cancellation);
    }
}
