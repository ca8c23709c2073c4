namespace Fasim.Core.Adequacy;

/// <summary>The reasons to doubt FAST's level.</summary>
internal static class ScoreTestNotices
{
    private const int LongBlock = 4;

    // Below this ‖W_j‖/‖r‖, dividing by ‖W_j‖ inflates a score more than flipping signs can show.
    private const double SmallSpread = 0.5;

    public static IEnumerable<Notice> Of(ScoreTest test, AnalysisOptions options)
    {
        if (!options.Serial && test.SuggestedBlockLength >= LongBlock)
        {
            yield return new(
                "serial-dependence",
                "Consecutive rows look dependent, which makes the test reject too often. "
                + "If they are in time order, pass --dependence serial.");
        }

        if (options.TestMultiplier != Multiplier.Rademacher)
        {
            yield break;
        }

        if (test.BlockLength > 1)
        {
            yield return new(
                "unsafe-multiplier",
                "Random signs on blocks of dependent rows make the test reject too often. Leave out --multiplier rademacher.");
        }
        else if (!options.Calibrated && options.Studentize && test.LeastSpread < SmallSpread)
        {
            yield return new(
                "unsafe-multiplier",
                "--studentize with --multiplier rademacher can reject far too often here, because few rows carry some predictors. "
                + "Leave one of them out, or use --procedure calibrated.");
        }
    }
}
