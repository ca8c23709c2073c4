using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Forecasting;

/// <summary>The predictors that every fit holds without a penalty.</summary>
internal static class ForcedTerms
{
    /// <summary>One column for each, at these pairs; null if none is forced.</summary>
    public static AlignedPredictors? Of(ForecastWindow window, int[] rows)
    {
        var series = window.Series;
        if (series.Forced.Length == 0)
        {
            return null;
        }

        var panel = series.Panel.WithColumns(series.Forced.Select(column => series.Panel.Columns[column]));
        var aligned = AlignedPredictors.Of(panel, rows, new Averages(series.Bridge));
        return aligned with { Sources = Array.ConvertAll(aligned.Sources, at => series.Forced[at]) };
    }

    /// <summary>What each series adds at the origin as a forced term, in a fit to <see cref="OwnLags.With"/> them.</summary>
    public static double[] Contributions(AlignedPredictors? forced, double[] coefficients, ForecastSeries series)
    {
        var contributions = new double[series.Panel.Columns.Count];
        foreach (var (at, source) in (forced?.Sources ?? []).Index())
        {
            contributions[source] = coefficients[1 + at] * forced!.Now[at];
        }

        return contributions;
    }

    /// <summary>A notice of those that the window has too few values of.</summary>
    public static IEnumerable<Notice> Notices(WindowFits fits, bool grows)
    {
        var series = fits.Window.Series;
        var held = series.Forced.Length == 0 ? [] : Of(fits.Window, grows ? fits.Lags.Rows : fits.Pairs)!.Sources;
        string[] names = [.. series.Forced.Except(held).Select(column => series.Panel.Data.Names[column])];
        return names.Length == 0 ? [] : [new("not-adjusted", "It is constant, or mostly missing.") { Columns = names }];
    }

    /// <summary>Least squares of an outcome on them: its residual, and what they add to its mean at the origin.</summary>
    public static (double[] Residual, double Now) Regress(AlignedPredictors forced, double[] outcomes)
    {
        var coefficients = new OrthonormalBasis(forced.Z).Solve(outcomes);
        var residual = (double[])outcomes.Clone();
        forced.Z.AddCombination(Indices.Below(coefficients.Length), coefficients, residual, -1);
        return (residual, Vectors.Dot(coefficients, forced.Now));
    }
}
