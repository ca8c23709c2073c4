using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>A column that is no predictor, and whose repeated values may be the rows' units.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Levels">The rows that share a value. A row without one is on its own.</param>
/// <param name="Numbers">Its values, if they are numbers and so may act as a quantity.</param>
/// <param name="IsAdjusted">Whether it is a covariate.</param>
internal sealed record Grouping(string Name, RowBlocks Levels, double[]? Numbers, bool IsAdjusted);

/// <summary>What is known of the rows in use, besides their covariates.</summary>
internal sealed record RowDesign
{
    public static RowDesign Plain { get; } = new();

    public string? UnitName { get; init; }

    /// <summary>The rows' dependence, if they have units.</summary>
    public GroupedRows? Grouped { get; init; }

    public int Units => Grouped?.Units.Count ?? 0;

    public string? EventName { get; init; }

    /// <summary>For a censored time, whether each row's event was seen.</summary>
    public bool[]? Events { get; init; }

    /// <summary>What may be units, where none are named.</summary>
    public Grouping[] Groupings { get; init; } = [];

    /// <summary>The rows of each date of a panel.</summary>
    public Grouping? Periods { get; init; }

    public IRowDependence DependenceUnder(Dependence choice) =>
        choice == Dependence.Grouped ? Grouped! : RowDependences.Of(choice);
}
