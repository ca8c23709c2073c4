namespace Fasim.Core;

/// <summary>What an analysis allowed for: units, censoring and covariates.</summary>
public sealed record StudyDesign
{
    internal StudyDesign()
    {
    }

    /// <summary>What the units are called; null for rows without units.</summary>
    public string? Unit { get; internal init; }

    /// <summary>The number of units; 0 for rows without any.</summary>
    public int Units { get; internal init; }

    /// <summary>What the events are called; null for a response that is not censored.</summary>
    public string? Event { get; internal init; }

    /// <summary>The number of rows whose event was seen; 0 for a response that is not censored.</summary>
    public int Events { get; internal init; }

    /// <summary>The covariates that are in the model, each in its form.</summary>
    public IReadOnlyList<CovariateUse> Covariates { get; internal init; } = [];

    /// <summary>Whether the factors are weighted scores, and not principal components.</summary>
    public bool HasWeightedFactors { get; internal init; }
}

/// <summary>How a covariate entered the model.</summary>
public sealed record CovariateUse
{
    internal CovariateUse(string name) => Name = name;

    /// <summary>The covariate.</summary>
    public string Name { get; }

    /// <summary>A line, a spline or a factor.</summary>
    public CovariateForm Form { get; internal init; }

    /// <summary>The levels of a factor.</summary>
    public IReadOnlyList<string> Levels { get; internal init; } = [];
}
