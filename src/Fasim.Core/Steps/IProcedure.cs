using Fasim.Core.Adequacy;
using Fasim.Core.Inference;

namespace Fasim.Core.Steps;

/// <summary>How each predictor is tested given all others. Both procedures estimate the same effects.</summary>
internal interface IProcedure
{
    /// <summary>The option's value that chooses it.</summary>
    Procedure Choice { get; }

    ProcedureRules Rules { get; }

    /// <summary>The steps that only this procedure has, each after those that it needs.</summary>
    IReadOnlyList<Step> Steps { get; }

    /// <summary>The one of them that finds a score for each column, and so costs p².</summary>
    Step ScoreStep { get; }

    /// <summary>Refuses, before the long steps run, what they would refuse afterwards.</summary>
    void RequireUsable(AnalysisSteps steps);

    /// <summary>The reported columns that get a test, ascending.</summary>
    int[] Tested(AnalysisSteps steps);

    /// <summary>The effects of those columns.</summary>
    EffectEstimates Estimate(AnalysisSteps steps);

    /// <summary>How they were tested, for the methods of a paper.</summary>
    string Describe(AnalysisOptions options);
}

/// <summary>What a procedure settles in the steps that all procedures have.</summary>
/// <param name="Name">Its name after "under the".</param>
/// <param name="Label">Its name in a list of facts.</param>
/// <param name="Factors">How the number of factors is chosen.</param>
/// <param name="Ties">The rank of tied responses.</param>
/// <param name="Test">The rules of the adequacy test. Its multiplier is the procedure's usual one.</param>
/// <param name="LassoSelects">Whether the intervals rest on the lasso that predicts.</param>
/// <param name="SeeksSignals">Whether it has signals, clusters of predictors and named groups.</param>
internal sealed record ProcedureRules(
    string Name, string Label, FactorRule Factors, TiedRank Ties, TestRules Test, bool LassoSelects, bool SeeksSignals);

/// <summary>The procedures, and what options mean under them.</summary>
internal static class Procedures
{
    private static readonly IProcedure[] All = [new CalibratedProcedure(), new PaperProcedure()];

    /// <summary>The steps of all procedures.</summary>
    public static IReadOnlyList<Step> Steps { get; } = [.. All.SelectMany(procedure => procedure.Steps)];

    public static IProcedure Of(AnalysisOptions options) => All.First(procedure => procedure.Choice == options.Procedure);

    public static ProcedureRules RulesOf(AnalysisOptions options) => Of(options).Rules;

    /// <summary>Whether a step belongs to another procedure.</summary>
    public static bool Skips(IProcedure procedure, Step step) => Steps.Contains(step) && !procedure.Steps.Contains(step);

    /// <summary>The multipliers of the joint intervals.</summary>
    public static Multiplier JointMultiplier(AnalysisOptions options) =>
        options.Multiplier == Multiplier.Auto ? RulesOf(options).Test.Multiplier : options.Multiplier;

    /// <summary>The rules of the adequacy test. Signs on the few blocks of a time series would reject too often.</summary>
    public static TestRules TestRules(AnalysisOptions options)
    {
        var allowsSigns = options.Method == TestMethod.Fast && options.Dependence != Dependence.Serial;
        var multiplier = options.Multiplier == Multiplier.Auto && !allowsSigns ? Multiplier.Gaussian : JointMultiplier(options);
        return RulesOf(options).Test with { Multiplier = multiplier };
    }
}
