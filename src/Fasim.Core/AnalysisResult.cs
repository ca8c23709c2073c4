namespace Fasim.Core;

/// <summary>The answer to "do the factors alone explain the response?".</summary>
public record TestResult : IFactoredResult
{
    internal TestResult()
    {
    }

    /// <summary>The procedure that gave this result.</summary>
    public Procedure Procedure { get; internal init; }

    /// <summary>The rows used.</summary>
    public int N { get; internal init; }

    /// <summary>The predictors used.</summary>
    public int P { get; internal init; }

    /// <summary>The covariates that are in the model.</summary>
    public IReadOnlyList<string> Covariates { get; internal init; } = [];

    /// <summary>The units, the events and the forms of the covariates.</summary>
    public StudyDesign Design { get; internal init; } = new();

    /// <summary>The number of factors.</summary>
    public int Factors { get; internal init; }

    /// <summary>The largest eigenvalues of XXᵀ/n, as many as the ratio rule looks at.</summary>
    public IReadOnlyList<double> Eigenvalues { get; internal init; } = [];

    /// <summary>What each factor is made of.</summary>
    public IReadOnlyList<FactorSummary> FactorSummaries { get; internal init; } = [];

    /// <summary>The test.</summary>
    public AdequacyTest Test { get; internal init; } = new();

    /// <summary>What was changed in the data, and reasons to doubt the result.</summary>
    public IReadOnlyList<Notice> Warnings { get; internal init; } = [];
}

/// <summary>The test, the signals, the predictors that matter given all others, and the fitted model.</summary>
public sealed record AnalysisResult : TestResult
{
    internal AnalysisResult(TestResult test, FasimModel model)
        : base(test) => Model = model;

    /// <summary>The broad pattern that remains beside the signals; null under the paper's procedure.</summary>
    public Background? Background => Scan?.Background;

    /// <summary>The signals, the strongest first. The paper's procedure looks for none.</summary>
    public IReadOnlyList<Signal> Signals => Scan?.Signals ?? [];

    /// <summary>Each predictor on its own, in input order. The paper's procedure gives none.</summary>
    public IReadOnlyList<Association> Associations => Scan?.Associations ?? [];

    /// <summary>The tests of the link's shape; null under the paper's procedure, and where they are switched off.</summary>
    public ShapeResult? Shape { get; internal init; }

    /// <summary>For a censored time, Harrell's C of the risk scores on held-out rows; otherwise NaN.</summary>
    public double Concordance { get; internal init; }

    /// <summary>The lasso's penalty.</summary>
    public double Lambda { get; internal init; }

    /// <summary>The factors' coefficients.</summary>
    public IReadOnlyList<double> Gamma { get; internal init; } = [];

    /// <summary>CLIME's tolerance, before any column had it raised; NaN under the calibrated procedure.</summary>
    public double Delta { get; internal init; }

    /// <summary>The predictors' coefficients, in input order.</summary>
    public IReadOnlyList<Coefficient> Coefficients { get; internal init; } = [];

    /// <summary>How many of them <see cref="AnalysisOptions.Leading"/> left untested. The adjustments count them too.</summary>
    public int Untested { get; internal init; }

    /// <summary>
    /// The predictors that the procedure's lasso selects, in input order. Selection is no evidence of an effect.
    /// </summary>
    public IReadOnlyList<string> Selected { get; internal init; } = [];

    /// <summary>Sets of close relatives of which at least one matters. The paper's procedure looks for none.</summary>
    public IReadOnlyList<PredictorCluster> Clusters { get; internal init; } = [];

    /// <summary>The tests of the data's named groups, in input order.</summary>
    public IReadOnlyList<GroupTest> Groups { get; internal init; } = [];

    /// <summary>The model, which predicts the response of new rows.</summary>
    [field: NonSerialized]
    public FasimModel Model { get; }

    /// <summary>What the calibrated procedure shares with a scan.</summary>
    internal ScanResult? Scan { get; init; }

    /// <summary>How the lasso was debiased; null under the calibrated procedure.</summary>
    internal DebiasMethod? Debias { get; init; }

    /// <summary>The length of the row blocks behind the standard errors; null where they use none.</summary>
    internal int? BlockLength { get; init; }

    /// <summary>The number of standard errors on each side of a simultaneous interval.</summary>
    internal double SimultaneousQuantile { get; init; }
}

/// <summary>What a factor is made of.</summary>
public sealed record FactorSummary
{
    internal FactorSummary()
    {
    }

    /// <summary>Its share of the predictors' total variance, from 0 to 1.</summary>
    public double VarianceShare { get; internal init; }

    /// <summary>Its correlation with the response's ranks.</summary>
    public double ResponseCorrelation { get; internal init; }

    /// <summary>Its largest loadings, largest first. For standardised predictors they are correlations with the factor.</summary>
    public IReadOnlyList<(string Name, double Loading)> LargestLoadings { get; internal init; } = [];
}

/// <summary>Predictors that are too alike to tell apart, of which at least one matters.</summary>
public sealed record PredictorCluster
{
    internal PredictorCluster()
    {
    }

    /// <summary>The selected predictor through which the cluster was tested, then its relatives, closest first.</summary>
    public IReadOnlyList<string> Members { get; internal init; } = [];

    /// <summary>The p-value for no effect of any member, adjusted for all predictors and for the cluster sizes tried.</summary>
    public double PAdjusted { get; internal init; }
}

/// <summary>The test of whether any member of a named group of predictors matters.</summary>
public sealed record GroupTest
{
    internal GroupTest(string name) => Name = name;

    /// <summary>The group's name.</summary>
    public string Name { get; }

    /// <summary>How many of its members are among the predictors or their dropped copies.</summary>
    public int Size { get; internal init; }

    /// <summary>The member with the least p-value, which need not be the one that matters; null if none can be tested.</summary>
    public string? Lead { get; internal init; }

    /// <summary>The p-value for no effect of any member; NaN if none can be tested.</summary>
    public double PValue { get; internal init; }

    /// <summary>Holm's adjustment of it over all groups.</summary>
    public double PHolm { get; internal init; }
}

/// <summary>A maximum statistic, against its multiplier bootstrap.</summary>
public sealed record AdequacyTest
{
    internal AdequacyTest()
    {
    }

    /// <summary>The largest score of any predictor.</summary>
    public double Statistic { get; internal init; }

    /// <summary>The 1 − alpha quantile of the draws.</summary>
    public double CriticalValue { get; internal init; }

    /// <summary><c>(1 + draws at or above the statistic)/(draws + 1)</c>.</summary>
    public double PValue { get; internal init; }

    /// <summary>The rows that share one multiplier; 1 for independent rows.</summary>
    public int BlockLength { get; internal init; }

    /// <summary>True when the factors alone are not enough: the p-value is at most alpha.</summary>
    public bool Reject { get; internal init; }
}

/// <summary>
/// One predictor's effect on the response's percentile (0 to 1) per original unit, with the factors held fixed. The
/// inferential values are NaN where the data cannot tell the predictor from the selected ones or where it was left
/// untested, and an interval's ends are NaN where it has none.
/// </summary>
public sealed record Coefficient
{
    internal Coefficient(string name) => Name = name;

    /// <summary>The predictor.</summary>
    public string Name { get; }

    /// <summary>The lasso's estimate, which is shrunk, and mostly zero.</summary>
    public double Lasso { get; internal init; }

    /// <summary>The debiased estimate.</summary>
    public double Estimate { get; internal init; }

    /// <summary>The estimate for one standard deviation of the predictor.</summary>
    public double EffectPerSd => Estimate * Sd;

    /// <summary>The predictor's standard deviation, with divisor n.</summary>
    public double Sd { get; internal init; }

    /// <summary>The estimate's standard error.</summary>
    public double StdError { get; internal init; }

    /// <summary>The lower end of its interval.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of its interval.</summary>
    public double Upper { get; internal init; }

    /// <summary>The two-sided p-value for no effect.</summary>
    public double PValue { get; internal init; }

    /// <summary>Holm's adjustment of it, for the family-wise error rate.</summary>
    public double PHolm { get; internal init; }

    /// <summary>Benjamini and Hochberg's adjustment of it, for the false discovery rate.</summary>
    public double QBh { get; internal init; }

    /// <summary>The lower end of the interval that holds for all reported predictors at once.</summary>
    public double SimultaneousLower { get; internal init; }

    /// <summary>The upper end of the interval that holds for all reported predictors at once.</summary>
    public double SimultaneousUpper { get; internal init; }

    /// <summary>The tolerance at which this predictor's CLIME column was solved; NaN under the calibrated procedure.</summary>
    public double Delta { get; internal init; }
}
