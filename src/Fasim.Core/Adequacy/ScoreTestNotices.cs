namespace Fasim.Core.Adequacy;

/// <summary>The reasons to doubt FAST's level.</summary>
internal static class ScoreTestNotices
{
    // Where a score's terms are few or skewed, dividing by ‖W_j‖ inflates it more than flipping signs can show.
    private const double SmallSpread = 0.5, LargeSkewness = 0.2;

    public static IEnumerable<Notice> Of(ScoreTest test, AnalysisOptions options, TestRules rules)
    {
        if (rules.Multiplier != Multiplier.Rademacher)
        {
            yield break;
        }

        var signs = OptionRef.Set(Multiplier.Rademacher);
        var termsAreFewOrSkewed = test.LeastSpread < SmallSpread || Math.Abs(test.Skewness) > LargeSkewness;
        if (test.BlockLength > 1 && options.Dependence == Dependence.Serial)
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
