namespace Fasim.Jobs.Results;

/// <summary>The scale on which summaries and reports show effects: percentile points for one standard deviation.</summary>
internal static class EffectScale
{
    /// <summary>Turns an effect on the scale of 0 to 1 into percentile points.</summary>
    public const double Points = 100;

    public const string Axis = "effect, in percentile points for one SD";

    public const string Explanation =
        "An effect is the change in the response, in percentile points (0 to 100), for one standard deviation of the predictor, "
        + "with the factors and the other predictors held fixed.";

    /// <summary>A coefficient's estimate, or an end of its interval, on this scale.</summary>
    public static double InPoints(Coefficient coefficient, double effect) => Points * coefficient.Sd * effect;
}
