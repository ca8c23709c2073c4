using Fasim.Core.Paper;
using Fasim.Core.Preparation;
using Fasim.Core.Simulation;

namespace Fasim.Jobs.Simulation;

/// <summary>What a study needs of each of its designs.</summary>
internal static class StudyRules
{
    /// <summary>The first key whose value the study cannot run with, and the rule that it breaks; or null.</summary>
    public static (string Key, string Rule)? Fault(Study study, SimulationDesign cell)
    {
        var (x, y) = cell;
        var mostFactors = CleanData.MostFactors(x.N, x.P);
        var factorRule = $"below p and at most n − 3, where p is {x.P} and n is {x.N}";
        var splitsRows = study.Methods.Contains(StudyMethod.Fabtest);
        var factors = study.Method.Factors ?? x.K;
        var needsEffects = study.Measures() == StudyKind.Accuracy;
        var zeroKey = y.S == 0 ? "s" : "omega";
        var hasUnits = study.Table is null ? x.UnitSize > 1 : study.Method.Dependence == Dependence.Grouped;
        var fitsResponse = splitsRows || study.Methods.Contains(StudyMethod.Farm);
        return cell.Fault() is { } fault ? fault
            : x.Shared > 0 && !hasUnits ? ("shared", "0 for rows without units")
            : study.Method.Dependence == Dependence.Grouped && !hasUnits ? ("unit_size", "above 1 for grouped rows")
            : y.Censoring > 0 && fitsResponse ? ("censoring", "0 for fabtest and farm, which fit the response itself")
            : x.N < CleanData.LeastRows ? ("n", $"{CleanData.LeastRows} or more")
            : x.K > mostFactors ? ("k", factorRule)
            : study.Method.Factors > mostFactors ? ("factors", factorRule)
            : splitsRows && !RefittedVariance.HasEnoughRows(x.N, factors) ? ("n", "larger, for FabTest to split the rows in two")
            : needsEffects && y.S * y.Omega == 0 ? (zeroKey, "nonzero, because errors are relative to the true coefficients")
            : null;
    }

    /// <summary>The value of a key at fault, which may have been left at its default.</summary>
    public static string Value(Study study, SimulationDesign cell, string key) =>
        key == "factors" ? $"{study.Method.Factors}" : GridKey.Named(key).Text(cell);
}
