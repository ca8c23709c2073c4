namespace Fasim.Core.Forecasting;

/// <summary>A prediction of row <c>Origin + Horizon</c> from what was known at row <paramref name="Origin"/>.</summary>
/// <param name="Origin">The newest row that it may use.</param>
/// <param name="Horizon">How many rows ahead it lies; negative for a period that has ended and is not published.</param>
/// <param name="Rewound">If not 0, it is made from the panel that is rewound by so many rows.</param>
internal readonly record struct ForecastStep(int Origin, int Horizon, int Rewound = 0)
{
    public int Row => Origin + Horizon;

    /// <summary>The same step some rows ago, with today's delays.</summary>
    public ForecastStep Rehearsal(int rowsAgo) => new(Origin - rowsAgo, Horizon, rowsAgo);

    /// <summary>The step from the newest outcome that is known, if outcomes are so many rows late.</summary>
    public ForecastStep Delayed(int rows) => new(Origin - rows, Horizon + rows);
}

/// <summary>One target of a panel, and the rows that each of its predictions may learn from.</summary>
/// <param name="Panel">All series.</param>
/// <param name="Column">The target's place among them.</param>
/// <param name="Window">The number of pairs in each fit.</param>
internal sealed record ForecastSeries(ForecastPanel Panel, int Column, int Window)
{
    /// <summary>The most pairs in a fit of the target's own lags. It exceeds <see cref="Window"/> if the window grows.</summary>
    public int LongestWindow { get; init; } = Window;

    /// <summary>How each window turns the panel's levels into changes.</summary>
    public Differencing Differencing { get; init; }

    /// <summary>What is forecast of a target in levels; null for the target itself.</summary>
    public Measure? Measure { get; init; }

    /// <summary>
    /// Under a measure, the target's own levels or changes. They stand apart, so that all targets share the panel.
    /// </summary>
    public double[]? Own { get; init; }

    /// <summary>If given, the predictors are averaged over the known rows of the predicted period.</summary>
    public Bridge? Bridge { get; init; }

    /// <summary>The columns that every fit holds without a penalty.</summary>
    public int[] Forced { get; init; } = [];

    /// <summary>Whether the target is 0 or 1, so that its forecast is a probability.</summary>
    public bool IsBinary { get; init; }

    /// <summary>Whether a <see cref="DifferencedWindow"/> turns the target into changes.</summary>
    public bool IsInLevels => Differencing != Differencing.None || Measure is not null;

    public string Target => Panel.Data.Names[Column];

    public double[] Y => Own ?? Panel.Columns[Column];

    /// <summary>What is predicted in each row. It is the target itself, except in a <see cref="DifferencedWindow"/>.</summary>
    public double[] Outcomes { get => field ?? Y; init; }

    /// <summary>What happened in a row, as it is forecast.</summary>
    public double Actual(int row) => Measure is not { } measure ? Y[row]
        : row >= measure.Span && Panel.HasNoGap(row - measure.Span, row) ? measure.Of(Y[row], Y[row - measure.Span])
        : double.NaN;

    /// <summary>The predictions whose outcome is known, oldest first.</summary>
    public IEnumerable<ForecastStep> Backtest(int horizon) => Enumerable.Range(0, Y.Length)
        .Where(origin => IsPair(origin, horizon))
        .Select(origin => new ForecastStep(origin, horizon))
        .SkipWhile(step => !HasWindow(step));

    /// <summary>The forecast from the newest row; up to horizon 0, a nowcast if the target is missing there.</summary>
    public ForecastStep? Next(int horizon)
    {
        if (Y.Length == 0)
        {
            return null;
        }

        var step = new ForecastStep(Y.Length - 1, horizon);
        var outcomeIsUnknown = horizon > 0 || double.IsNaN(Y[step.Row]);
        return outcomeIsUnknown && HasWindow(step) && MissingBase(step.Row) is null ? step : null;
    }

    /// <summary>The row that a later row's measure starts from, if that lies before the newest value and cannot be had.</summary>
    public int? MissingBase(int row)
    {
        var (baseRow, newest) = (row - (Measure?.Span ?? 0), ForecastPanel.NewestRow(Y));
        var isKnown = baseRow >= newest || (baseRow >= 0 && !double.IsNaN(Y[baseRow]) && Panel.HasNoGap(baseRow, newest));
        return isKnown ? null : baseRow;
    }

    public bool HasWindow(ForecastStep step) => step.Origin >= Window && Pairs(step, Window).Length == Window;

    /// <summary>The rows i of the last pairs <c>(x_i, y_{i+h})</c> that are known at the origin, ascending.</summary>
    public int[] Pairs(ForecastStep step, int most)
    {
        var newestOutcome = step.Rewound > 0 ? ForecastPanel.NewestRow(Y) - step.Rewound : step.Origin;
        var latest = Math.Min(step.Origin - Math.Max(step.Horizon, 1), newestOutcome - step.Horizon);
        var rows = new int[Math.Clamp(latest + 1, 0, most)];
        var left = rows.Length;
        for (var i = latest; i >= 0 && left > 0; i--)
        {
            if (IsPair(i, step.Horizon))
            {
                rows[--left] = i;
            }
        }

        return rows[left..];
    }

    public int PairCount(int horizon) => Enumerable.Range(0, Y.Length).Count(i => IsPair(i, horizon));

    /// <summary>The columns that predict the target. At a positive horizon it is one of them itself, and comes last.</summary>
    public int[] Predictors(int horizon) =>
        [.. Enumerable.Range(0, Panel.Columns.Count).Where(j => j != Column), .. horizon > 0 ? [Column] : Array.Empty<int>()];

    /// <summary>The rows by which each predictor is late at an origin. Those that have ended are left out.</summary>
    public int[] Delays(ForecastStep step) =>
    [
        .. Predictors(step.Horizon)
            .Select(j => AlignedPredictors.LatestKnown(Panel.Columns[j], step.Origin))
            .Where(row => row >= 0)
            .Select(row => step.Origin - row),
    ];

    /// <summary>Whether most of the current series lack the origin's row, so the rest cannot place the factors.</summary>
    public bool IsStale(ForecastStep step) => Delays(step) is var delays && 2 * delays.Count(rows => rows > 0) > delays.Length;

    private bool IsPair(int i, int horizon)
    {
        var outcomes = Outcomes;
        var row = i + horizon;
        if (i < Panel.FirstRow || row < 0 || row >= outcomes.Length
            || double.IsNaN(Measure is null ? outcomes[row] : Actual(row)))
        {
            return false;
        }

        // A nowcast of a change builds on the row before.
        var firstRow = horizon <= 0 && IsInLevels ? Math.Max(0, row - 1) : Math.Min(i, row);
        return Panel.HasNoGap(firstRow, Math.Max(i, row));
    }
}
