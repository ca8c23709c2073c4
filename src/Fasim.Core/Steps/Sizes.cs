namespace Fasim.Core.Steps;

/// <summary>How a table's size decides the way to its results. No rule looks at the machine, so no result does.</summary>
internal static class Sizes
{
    /// <summary>A table of up to so many cells is one block, which is kept in memory.</summary>
    public const long MostHeldCells = 20_000_000;

    /// <summary>Up to so many cells the background is exact.</summary>
    public const long MostExactCells = 500_000_000;

    // With so few rows, their kinship costs less than the passes that would approximate it.
    private const int MostRowsAlwaysExact = 1000;

    /// <summary>Whether a table that can stay in its files does.</summary>
    public static bool Streams(AnalysisOptions options, long n, long p) =>
        n * p > MostHeldCells || options.Approximate == Approximation.Always;

    /// <summary>Whether passes over the table take the place of n×n matrices.</summary>
    public static bool Iterates(AnalysisOptions options, long n, long p) => options.Approximate == Approximation.Auto
        ? n * p > MostExactCells && n > MostRowsAlwaysExact
        : options.Approximate == Approximation.Always;

    /// <summary>Why an analysis needs its table in memory, with the remedy; null if it does not.</summary>
    public static OptionText? WhyWhole(AnalysisOptions options, long n, long p) =>
        options.Method == TestMethod.Fabtest ? $"FabTest needs the whole table there. Pass {OptionRef.Set(TestMethod.Fast)}."
        : options.Procedure == Procedure.Paper
            ? $"The paper's procedure needs the whole table there. Pass {OptionRef.Set(Procedure.Calibrated)}."
        : options.FactorScores == FactorScores.Weighted
            ? $"Weighted factor scores need the whole table there. Leave out {OptionRef.Set(FactorScores.Weighted)}."
        : options.RobustFactors ? $"{OptionRef.RobustFactors} needs the whole table there. Leave it out."
        : p <= Screening.ScreenAndGrow.LargestWhole ? $"A table of so few columns is held whole. Use fewer rows."
        : n > p && !Iterates(options, n, p)
            ? $"Exact results for more rows than columns need the whole table there. Pass {OptionRef.Set(Approximation.Always)}."
        : (OptionText?)null;
}
