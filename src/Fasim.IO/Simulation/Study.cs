using Fasim.Core;
using Fasim.Core.Simulation;

namespace Fasim.IO.Simulation;

/// <summary>A simulation study that has been checked. It is stored as a job's options.</summary>
/// <param name="Kind">The name of its <see cref="StudyKind"/>.</param>
/// <param name="Methods">The methods to compare.</param>
/// <param name="Replications">For each cell.</param>
/// <param name="Method">The method flags, and the seed.</param>
/// <param name="Grid">The values of each grid key that the study names.</param>
internal sealed record Study(string Kind, string[] Methods, int Replications, AnalysisOptions Method, Dictionary<string, string[]> Grid)
{
    public const int MostCells = 10_000;
    public const int MostReplications = 100_000_000;

    public StudyKind Measures() => StudyKind.All.Single(kind => kind.Name == Kind);

    /// <summary>The product of the grid's lists. Cells are numbered from 1 in this order.</summary>
    public SimulationDesign[] Cells() => GridKey.All.Where(key => Grid.ContainsKey(key.Name)).Aggregate(
        (SimulationDesign[])[SimulationDesign.Default], (cells, key) => [.. cells.SelectMany(cell => Grid[key.Name].Select(value => key.Set(cell, value)!))]);
}
