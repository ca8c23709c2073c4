using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>What a study measures.</summary>
/// <param name="Name">Its name in a study file.</param>
/// <param name="Methods">The methods that it can compare.</param>
/// <param name="Metrics">The values of a replication that are averaged.</param>
/// <param name="MainMetric">The metric by which the methods are compared first.</param>
/// <param name="Details">Further values, which only the table of replications has.</param>
/// <param name="Options">The options that bear on it, besides the procedure, factors, standardising, dependence and λ.</param>
/// <param name="Steps">The steps of an analysis that its methods may need.</param>
internal sealed record StudyKind(
    string Name,
    string[] Methods,
    string[] Metrics,
    string MainMetric,
    string[] Details,
    string[] Options,
    IReadOnlyList<Step> Steps)
{
    public static StudyKind Coverage { get; } = new(
        Name: "coverage",
        Methods: [StudyMethod.Calibrated, .. StudyMethod.Debiasing],
        Metrics: CoverageMetrics.Names,
        MainMetric: Metric.Coverage,
        Details: [Metric.Selected],
        Options: ["alpha", "delta", "background"],
        Steps: AnalysisSteps.All);

    public static StudyKind Adequacy { get; } = new(
        Name: "adequacy",
        Methods: [StudyMethod.Fast, StudyMethod.Fabtest],
        Metrics: [Metric.RejectionRate],
        MainMetric: Metric.RejectionRate,
        Details: [Metric.Statistic, Metric.PValue],
        Options: ["alpha", "bootstrap", "studentize", "multiplier"],
        Steps: TestSteps.All);

    public static StudyKind Accuracy { get; } = new(
        Name: "accuracy",
        Methods: [StudyMethod.Fasim, StudyMethod.Sim, StudyMethod.Farm],
        Metrics: [Metric.RelativeL2, Metric.RelativeL1],
        MainMetric: Metric.RelativeL2,
        Details: [Metric.Lambda, Metric.Selected],
        Options: [],
        Steps: []);

    public static StudyKind Shape { get; } = new(
        Name: "shape",
        Methods: [StudyMethod.Linear, StudyMethod.Symmetric],
        Metrics: [Metric.RejectionRate],
        MainMetric: Metric.RejectionRate,
        Details: [Metric.Statistic, Metric.PValue],
        Options: ["alpha", "bootstrap"],
        Steps: []);

    public static IReadOnlyList<StudyKind> All { get; } = [Coverage, Adequacy, Accuracy, Shape];

    /// <summary>The names of a replication's values, in order.</summary>
    public string[] Values => [.. Metrics, .. Details, Metric.Factors];

    public static StudyKind OfMethod(string method) => All.Single(kind => kind.Methods.Contains(method));
}

/// <summary>The methods that studies compare, by name.</summary>
internal static class StudyMethod
{
    // Confidence intervals. The last three are the names of a DebiasMethod.
    public const string Calibrated = "calibrated";
    public const string Refit = "refit";
    public const string Scaled = "scaled";
    public const string Paper = "paper";

    // Tests of adequacy.
    public const string Fast = "fast";
    public const string Fabtest = "fabtest";

    // Tests of the link's shape.
    public const string Linear = "linear";
    public const string Symmetric = "symmetric";

    // Lasso estimates: of the ranks with factors, of the ranks without factors, and of the response itself with factors.
    public const string Fasim = "fasim";
    public const string Sim = "sim";
    public const string Farm = "farm";

    /// <summary>The intervals of the paper's procedure.</summary>
    public static string[] Debiasing { get; } = [Refit, Scaled, Paper];

    /// <summary>The options under which an analysis is this method. An interval's method brings its own procedure.</summary>
    public static AnalysisOptions Options(string method, AnalysisOptions study) => method switch
    {
        Calibrated => study with { Procedure = Procedure.Calibrated },
        Fabtest => study with { Method = TestMethod.Fabtest },
        _ when Debiasing.Contains(method) =>
            study with { Procedure = Procedure.Paper, Debias = Enum.Parse<DebiasMethod>(method, ignoreCase: true) },
        _ => study,
    };
}
