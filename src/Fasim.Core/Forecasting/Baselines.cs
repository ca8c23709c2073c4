using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>The forecasters that use no series but the target.</summary>
internal static class Baselines
{
    private const int LeastAutoregressionPairs = 3;

    /// <summary>Beside methods with factors, it takes the pairs that their cleaning kept.</summary>
    public static Forecaster Mean { get; } = new("mean", "The window's mean; for a 0/1 target, the base rate.", WindowMean);

    public static Forecaster NoChange { get; } =
        new("no_change", "The newest known value of what is forecast.", Newest) { UsesOwnPast = true, SeesLevels = true };

    public static Forecaster Ar { get; } =
        new("ar", "Least squares on the target's latest known value.", OneLag) { UsesOwnPast = true };

    public static Forecaster ArBic { get; } =
        new("ar_bic", $"Least squares on up to {OwnLags.MostLags} own lags, as BIC chooses.", ByBic) { UsesOwnLags = true };

    /// <summary>Events are rare, so their rate comes from the longest window.</summary>
    private static double WindowMean(WindowFits fits)
    {
        var window = fits.Window;
        return Vectors.Mean(window.Series.IsBinary
            ? window.Outcomes(window.Series.Pairs(window.Step, window.Series.LongestWindow))
            : fits.Factors?.Y ?? window.Outcomes(fits.Pairs));
    }

    private static double Newest(WindowFits fits) => Enumerable.Range(0, fits.Window.Known.Length)
        .Reverse()
        .Select(fits.Window.Series.Actual)
        .FirstOrDefault(double.IsFinite, double.NaN);

    private static double ByBic(WindowFits fits)
    {
        var lags = fits.Lags;
        var chosen = lags.First(NestedFits.BestCount(lags.Terms, lags.Later, fewest: 1, penalty: Math.Log(lags.Rows.Length)));
        return lags.Centre + Vectors.Dot(new OrthonormalBasis(chosen.Terms).Solve(lags.Later), chosen.Now);
    }

    /// <summary>The line of <c>y_{i+h}</c> on <c>y_{i−d}</c>, where the newest value is d rows old; or else the mean.</summary>
    private static double OneLag(WindowFits fits)
    {
        var window = fits.Window;
        var y = window.Series.Y;
        var newest = ForecastPanel.NewestRow(y);
        var delay = window.Origin - newest;
        var panel = window.Series.Panel;
        var known = Array.FindAll(fits.Pairs, i => i >= delay && !double.IsNaN(y[i - delay]) && panel.HasNoGap(i - delay, i));
        var x = Array.ConvertAll(known, i => y[i - delay]);
        var later = window.Outcomes(known);
        var summary = ColumnSummary.Of(x);
        if (x.Length < LeastAutoregressionPairs || summary.IsConstant)
        {
            return fits.Prediction(Mean);
        }

        Vectors.ShiftAndScale(x, summary.Mean, 1, x);
        var slope = Vectors.Dot(x, later) / Vectors.Dot(x, x);
        return Vectors.Mean(later) + (slope * (y[newest] - summary.Mean));
    }
}
