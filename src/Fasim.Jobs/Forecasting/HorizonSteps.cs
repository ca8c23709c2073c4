using Fasim.Core.Forecasting;

namespace Fasim.Jobs.Forecasting;

/// <summary>The steps of one target at one horizon.</summary>
/// <param name="Horizon">In the target's own periods. The steps count rows.</param>
/// <param name="Series">The target, with the window for this horizon.</param>
/// <param name="Backtest">The predictions whose outcome is known, oldest first.</param>
/// <param name="Path">
/// The next forecast, last, if there is one. The level of a differenced FRED series builds on every row since the newest
/// published one, so those come first: nowcasts up to the origin, then the shorter horizons.
/// </param>
internal sealed record HorizonSteps(int Horizon, ForecastSeries Series, ForecastStep[] Backtest, ForecastStep[] Path)
{
    // Enough to show how much the delays cost. The interval itself rests on the whole backtest.
    public const int MostRehearsals = 60;
    private const int FewestRehearsals = 9;

    public ForecastStep? Next => Path.Length > 0 ? Path[^1] : null;

    /// <summary>For a pending period, how many rows after its date a value is published.</summary>
    public int Delay { get; init; }

    /// <summary>How many periods' errors overlap.</summary>
    public int Overlap { get; init; } = Horizon;

    /// <summary>The steps that every method takes.</summary>
    public IEnumerable<ForecastStep> Compared => Backtest.Concat(Path.TakeLast(1));

    /// <summary>The end of the path, repeated at earlier origins with today's delays; none if no series is late.</summary>
    public ForecastStep[][] Rehearsals { get; private init; } = [];

    /// <summary>Whether series are late, and the backtest is too short to show what that costs.</summary>
    public bool LacksRehearsals => IsRagged && Rehearsals.Length < FewestRehearsals;

    private bool IsRagged { get; init; }

    /// <summary>Adds rehearsals of the path's last steps, at the latest origins of the backtest.</summary>
    public HorizonSteps Rehearsing(int steps) => this with
    {
        IsRagged = true,
        Rehearsals =
        [
            .. Backtest.TakeLast(MostRehearsals)
                .Select(past => Array.ConvertAll(Path[^steps..], step => step.Rehearsal(Path[^1].Origin - past.Origin)))
                .Where(rehearsal => rehearsal.All(Series.HasWindow)),
        ],
    };
}
