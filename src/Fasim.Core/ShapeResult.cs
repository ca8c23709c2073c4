namespace Fasim.Core;

/// <summary>The tests of the link's shape.</summary>
public sealed record ShapeResult
{
    internal ShapeResult()
    {
    }

    /// <summary>Whether the link is a straight line; null for a 0/1 or censored response, and where nothing is fitted.</summary>
    public LinearityTest? Linear { get; internal init; }

    /// <summary>Whether any predictor acts in a U shape; null where that test would not hold its level.</summary>
    public SymmetryTest? Symmetric { get; internal init; }

    /// <summary>For an even index, its predictors with their weights per standard deviation, up to a common sign.</summary>
    public IReadOnlyList<(string Name, double Weight)> EvenIndex { get; internal init; } = [];
}

/// <summary>How a link departs from a straight line.</summary>
public enum Bend
{
    /// <summary>It rises ever faster.</summary>
    Convex,

    /// <summary>It rises ever more slowly.</summary>
    Concave,

    /// <summary>It levels off at both ends.</summary>
    Flattening,

    /// <summary>It is steepest at both ends.</summary>
    Steepening,
}

/// <summary>The test of a straight link, under which FASIM is the linear model FARM.</summary>
public sealed record LinearityTest
{
    internal LinearityTest()
    {
    }

    /// <summary>The score statistic of the index's square and cube, which is χ² with 2 degrees of freedom.</summary>
    public double Statistic { get; internal init; }

    /// <summary>Its p-value.</summary>
    public double PValue { get; internal init; }

    /// <summary>The bend that the data leans to. It means something only if the test rejects.</summary>
    public Bend Bend { get; internal init; }
}

/// <summary>The test of effects that are alike for high and low values of a predictor, which ranks alone cannot see.</summary>
public sealed record SymmetryTest
{
    internal SymmetryTest()
    {
    }

    /// <summary>The largest score of any predictor's square.</summary>
    public double Statistic { get; internal init; }

    /// <summary>Its p-value, by flipping signs.</summary>
    public double PValue { get; internal init; }

    /// <summary>The predictors that pass, the strongest first.</summary>
    public IReadOnlyList<SymmetricEffect> Predictors { get; internal init; } = [];
}

/// <summary>A predictor that acts in a U shape.</summary>
public sealed record SymmetricEffect
{
    internal SymmetricEffect(string name) => Name = name;

    /// <summary>The predictor.</summary>
    public string Name { get; }

    /// <summary>Its p-value, adjusted for all predictors.</summary>
    public double PAdjusted { get; internal init; }

    /// <summary>True if the response is lowest at the predictor's extremes, and false if it is highest there.</summary>
    public bool IsInverted { get; internal init; }
}
