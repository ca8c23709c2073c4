namespace Fasim.Core.Forecasting;

/// <summary>What is published of a series in levels. The last three are in percent.</summary>
internal enum MeasureKind
{
    Level,
    Change,
    Growth,
    Annualised,
    YearOnYear,
}

/// <summary>A function of a series' level and of its level some rows before, the base.</summary>
/// <param name="Kind">Which function.</param>
/// <param name="Span">The rows from the base to the level; 0 for the level itself.</param>
/// <param name="RowsInYear">Needed only to annualise.</param>
/// <param name="Form">The form in which the series is fitted; null if each window chooses it.</param>
internal sealed record Measure(MeasureKind Kind, int Span, int RowsInYear, SeriesForm? Form)
{
    public bool IsGrowth => Kind >= MeasureKind.Growth;

    public double Of(double level, double baseLevel) => Kind switch
    {
        MeasureKind.Level => level,
        MeasureKind.Change => level - baseLevel,
        MeasureKind.Annualised => 100 * (Math.Pow(level / baseLevel, (double)RowsInYear / Span) - 1),
        _ => 100 * ((level / baseLevel) - 1),
    };
}
