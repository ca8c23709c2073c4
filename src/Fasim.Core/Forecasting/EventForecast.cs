using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;

namespace Fasim.Core.Forecasting;

/// <summary>The probability that a 0/1 target is 1: a linear score of the other series, and a logistic link.</summary>
/// <remarks>
/// A window holds few events, and a score fits those far better than new ones. So the link is fitted to scores from which each
/// block of rows was held out. Nothing is clipped, as every event would be an outlier.
/// </remarks>
internal static class EventForecast
{
    private const int Blocks = 5;
    private const double Rounding = 1e-9;

    public static ForecastParts Parts(WindowFits fits)
    {
        var series = fits.Window.Series;
        var lags = fits.Lags;
        var events = fits.Window.Outcomes(lags.Rows);
        var overlap = fits.Window.Overlap;
        var aligned = fits.Aligned(isSlow: true);
        var forced = ForcedTerms.Of(fits.Window, lags.Rows);
        var isCase = Array.ConvertAll(events, value => value > 0);
        var terms = OwnTerms(lags, forced, isCase, overlap);
        var n = events.Length;
        double[] heldOut =
            [.. Enumerable.Range(0, Blocks).SelectMany(block => HeldOut(block * n / Blocks, (block + 1) * n / Blocks))];
        var link = LogisticFit.Solve(new(n, terms.Now.Length + 1, [.. terms.Terms.Entries, .. heldOut]), isCase).Coefficients;

        // A score that was wrong more than right where it was held out is not used.
        link = link[^1] > 0 ? link : [.. LogisticFit.Solve(terms.Terms, isCase).Coefficients, 0];

        var logOdds = ForcedTerms.Contributions(forced, link, series);
        var own = Vectors.Dot(link.AsSpan(..^1), terms.Now) - logOdds.Sum();
        foreach (var (j, coefficient) in Score(Vectors.Range(0, n)).Index())
        {
            logOdds[aligned.Sources[j]] += link[^1] * coefficient * aligned.Now[j];
        }

        return ForecastParts.Through(LogisticFit.Probability, new(own, logOdds));

        IEnumerable<double> HeldOut(int start, int end)
        {
            var gap = Math.Min(overlap, n / Blocks);
            var coefficients = Score([.. Enumerable.Range(0, n).Where(row => row < start - gap || row >= end + gap)]);
            return Enumerable.Range(start, end - start).Select(row => Vectors.Dot(coefficients, aligned.Z.Row(row)));
        }

        double[] Score(int[] rows) => Coefficients(
            new(aligned.Z.SelectRows(rows), aligned.Now, aligned.Sources),
            terms with { Terms = terms.Terms.SelectRows(rows), Later = Vectors.Gather(events, rows) },
            fits);
    }

    /// <summary>The target's newest value joins the constant by BIC, in which outcomes that overlap count once.</summary>
    private static OwnLags OwnTerms(OwnLags lags, AlignedPredictors? forced, bool[] isCase, int overlap)
    {
        var without = lags.First(1).With(forced);
        var withNewest = lags.First(Math.Min(2, lags.Now.Length)).With(forced);
        var gain = Deviance(without.Terms, isCase) - Deviance(withNewest.Terms, isCase);
        return gain > overlap * Math.Log(isCase.Length) ? withNewest : without;
    }

    /// <summary>The sum of the ridge regression and the square-root lasso, on the aligned series.</summary>
    private static double[] Coefficients(AlignedPredictors aligned, OwnLags terms, WindowFits fits)
    {
        var v = new PredictorsBeyondLags(aligned, fits.Window.Series.Column, terms);
        var residual = (double[])terms.Later.Clone();
        new OrthonormalBasis(terms.Terms).Residualize(residual);
        return v.Count == 0 || Vectors.RootMeanSquare(residual) < Rounding
            ? new double[aligned.Now.Length]
            : v.OnAligned(PanelRegression.Sum(v, residual, residual, unitsPerScore: 1, fits.Window.Overlap, fits.Cancellation));
    }

    private static double Deviance(Matrix terms, bool[] isCase)
    {
        var logOdds = new double[terms.Rows];
        terms.Combine(Indices.Below(terms.Columns), LogisticFit.Solve(terms, isCase).Coefficients, logOdds);
        return -2 * logOdds.Select((value, row) => Math.Log(LogisticFit.Probability(isCase[row] ? value : -value))).Sum();
    }
}
