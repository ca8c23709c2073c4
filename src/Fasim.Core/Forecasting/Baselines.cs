using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>The forecasters that use no series but the target.</summary>
internal static class Baselines
{
    private const int LeastAutoregressionPairs = 3;

    /// <summary>Beside methods with factors, it takes the pairs that their cleaning kept.</summary>
    public static Forecaster Mean { get; } =
        new("mean", "The window's mean.", fits => Vectors.Mean(fits.Factors?.Y ?? fits.Window.Outcomes(fits.Pairs)));

    public static Forecaster Ar { get; } =
        new("ar", "Least squares on the target's latest known value.", OneLag) { UsesOwnPast = true };

    public static Forecaster ArBic { get; } =
        new("ar_bic", $"Least squares on up to {OwnLags.MostLags} own lags, as BIC chooses.", ByBic) { UsesOwnLags = true };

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
