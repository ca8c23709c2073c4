namespace Fasim.Core;

/// <summary>What every result says of its data and factors.</summary>
internal interface IFactoredResult
{
    int N { get; }

    int P { get; }

    IReadOnlyList<string> Covariates { get; }

    StudyDesign Design { get; }

    int Factors { get; }

    IReadOnlyList<double> Eigenvalues { get; }

    IReadOnlyList<FactorSummary> FactorSummaries { get; }

    IReadOnlyList<Notice> Warnings { get; }
}

/// <summary>The answer to "is there an effect here, and which few predictors could carry it?".</summary>
public sealed record ScanResult : IFactoredResult
{
    internal ScanResult()
    {
    }

    /// <summary>The rows used.</summary>
    public int N { get; internal init; }

    /// <summary>The predictors used, without copies.</summary>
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

    /// <summary>The broad pattern that remains beside the signals.</summary>
    public Background Background { get; internal init; } = new();

    /// <summary>The signals, the strongest first.</summary>
    public IReadOnlyList<Signal> Signals { get; internal init; } = [];

    /// <summary>Each predictor on its own, in input order.</summary>
    public IReadOnlyList<Association> Associations { get; internal init; } = [];

    /// <summary>What was changed in the data, and reasons to doubt the result.</summary>
    public IReadOnlyList<Notice> Warnings { get; internal init; } = [];
}

/// <summary>The part of the response that follows how alike the rows are: hidden structure, or many small effects.</summary>
public sealed record Background
{
    internal Background()
    {
    }

    /// <summary>Its share, from 0 to 0.98, of what the covariates, the factors and the signals leave of the ranks.</summary>
    public double Share { get; internal init; }

    /// <summary>1 if it is spread over all directions of the predictors, and 2 if it lies on a few components.</summary>
    public int Power { get; internal init; } = 1;

    /// <summary>The p-value for no background, by the likelihood ratio, with rows taken as otherwise independent.</summary>
    public double PValue { get; internal init; } = 1;
}

/// <summary>An effect, and the few predictors that could carry it.</summary>
public sealed record Signal
{
    internal Signal(string lead) => Lead = lead;

    /// <summary>The predictor that fits best. Another candidate may be the one that matters.</summary>
    public string Lead { get; }

    /// <summary>The lead's p-value given the other leads, times the number of predictors.</summary>
    public double PAdjusted { get; internal init; }

    /// <summary>The lead's effect on the response's percentile (0 to 1) per original unit, given the other leads only.</summary>
    public double Estimate { get; internal init; }

    /// <summary>The lower end of its interval, which does not allow for the choice of the lead.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of its interval.</summary>
    public double Upper { get; internal init; }

    /// <summary>The lead's standard deviation, with divisor n.</summary>
    public double Sd { get; internal init; }

    /// <summary>The estimate for one standard deviation of the lead.</summary>
    public double EffectPerSd => Estimate * Sd;

    /// <summary>The lead's largest correlation, in size, with another lead, beyond the covariates and the factors.</summary>
    public double LeadCorrelation { get; internal init; }

    /// <summary>The fewest predictors that together carry it with a probability of 95%, the likeliest first.</summary>
    public IReadOnlyList<Candidate> Candidates { get; internal init; } = [];
}

/// <summary>A predictor that could carry a signal.</summary>
public sealed record Candidate
{
    internal Candidate(string name) => Name = name;

    /// <summary>The predictor, which may be a dropped copy of another.</summary>
    public string Name { get; }

    /// <summary>The probability that it is the one, if one predictor of the table carries the signal.</summary>
    public double Probability { get; internal init; }
}

/// <summary>One predictor's association with the response, beyond the covariates and the factors.</summary>
public sealed record Association
{
    internal Association(string name) => Name = name;

    /// <summary>The predictor.</summary>
    public string Name { get; }

    /// <summary>The p-value without a background. Relatedness and hidden structure make it too small.</summary>
    public double PMarginal { get; internal init; }

    /// <summary>The p-value with the background.</summary>
    public double PMixed { get; internal init; }

    /// <summary>The effect on the response's percentile (0 to 1) for one standard deviation, with the background.</summary>
    public double EffectPerSd { get; internal init; }

    /// <summary>That effect for one unit of the predictor.</summary>
    public double Estimate { get; internal init; }

    /// <summary>The standard error of <see cref="Estimate"/>.</summary>
    public double StdError { get; internal init; }

    /// <summary>The predictor's mean. For a variant it is twice the frequency of the counted allele.</summary>
    public double Mean { get; internal init; }

    /// <summary>The predictors that were dropped as copies of this one, and so have the same p-values.</summary>
    public IReadOnlyList<string> Copies { get; internal init; } = [];
}
