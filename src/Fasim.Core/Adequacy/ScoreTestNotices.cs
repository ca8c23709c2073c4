using Fasim.Core.Rows;
namespace Fasim.Core.Adequacy;

/// <summary>The reasons to doubt FAST's level.</summary>
internal static class ScoreTestNotices
{
    private const int LongBlock = 4;

    // Where a score's terms are few or skewed, dividing by ‖W_j‖ inflates it more than flipping signs can show.
    private const double SmallSpread = 0.5, LargeSkewness = 0.2;

    private static readonly Notice Dependent = new Notice(
        "serial-dependence",
        $"Consecutive rows look dependent, which makes the test reject too often. "
        + $"If they are in time order, pass {OptionRef.Set(Dependence.Serial)}.");

    /// <summary>The warning for rows that are taken as independent, though their scores call for blocks this long.</summary>
    public static Notice[] OfDependence(int blockLength, IRowDependence dependence) =>
        dependence is IndependentRows && blockLength >= LongBlock ? [Dependent] : [];

    public static IEnumerable<Notice> Of(ScoreTest test, IRowDependence dependence, AnalysisOptions options, TestRules rules)
    {
        foreach (var notice in OfDependence(test.SuggestedBlockLength, dependence))
        {
            yield return notice;
        }

        if (rules.Multiplier != Multiplier.Rademacher)
        {
            yield break;
        }

        var signs = OptionRef.Set(Multiplier.Rademacher);
        var termsAreFewOrSkewed = test.LeastSpread < SmallSpread || Math.Abs(test.Skewness) > LargeSkewness;
        if (test.BlockLength > 1)
        {
            yield return new Notice(
                "unsafe-multiplier",
                $"Random signs on blocks of dependent rows make the test reject too often. Leave out {signs}.");
        }
        else if (options.Studentize && rules.LeastSpread == 0 && termsAreFewOrSkewed)
        {
            yield return new Notice(
                "unsafe-multiplier",
                $"{OptionRef.Studentize} with {signs} can reject far too often here, because few rows carry some predictors, "
                + $"or most responses are tied. Leave one of them out, or use {OptionRef.Set(Procedure.Calibrated)}.");
        }
    }
}
