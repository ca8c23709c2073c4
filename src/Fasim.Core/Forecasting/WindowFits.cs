namespace Fasim.Core.Forecasting;

/// <summary>One target's window, with the fits and predictions that its forecasters share. Each is made at most once.</summary>
internal sealed class WindowFits(ForecastWindow window, SharedWindows shared, CancellationToken cancellation)
{
    public ForecastWindow Window => window;

    public SharedWindows Shared => shared;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The rows of the window that does not grow.</summary>
    public int[] Pairs => field ??= window.Series.Pairs(window.Step, window.Series.Window);

    public OwnLags Lags => field ??= OwnLags.Of(window);

    /// <summary>Null unless a method <see cref="Forecaster.UsesFactors"/>.</summary>
    public FactorFits? Factors { get; set; }

    /// <summary>The predictions so far.</summary>
    public MethodValues Values { get; } = new(Array.ConvertAll(Forecasters.All, _ => double.NaN));

    /// <summary>All series at the pairs of <see cref="Lags"/>, which other targets may share.</summary>
    /// <param name="isSlow">Whether each gives its mean over twelve rows too, beside that over three.</param>
    public AlignedPredictors Aligned(bool isSlow)
    {
        var panel = window.Series.Panel;

        // A nowcast of a single row keeps the row before, from which a leading series had forecast it.
        var isRowNowcast = window.Horizon <= 0 && window.Series.Bridge is null or { Period: 1 };
        var averages = new Averages(window.Series.Bridge, isSlow ? [3, 12] : [3])
        {
            Before = isRowNowcast ? new(Period: 1, RowsToEnd: window.Horizon - 1, Span: 1) : null,
        };
        return shared.Get(panel, $"{averages}", Lags.Rows, () => AlignedPredictors.Of(panel, Lags.Rows, averages));
    }

    public double Prediction(Forecaster method) =>
        double.IsNaN(Values[method]) ? Values[method] = method.Predict(this) : Values[method];
}
