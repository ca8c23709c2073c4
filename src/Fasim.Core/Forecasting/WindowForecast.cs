using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Forecasting;

/// <summary>The forecasts that are compared. The last two exist only ahead of time.</summary>
internal enum ForecastMethod
{
    Fasim,
    Farm,
    Factors,
    Sim,
    Mean,
    Ar,
    Combined,
}

/// <summary>Every method's prediction from one window, in which all scaling, cleaning and tuning is done afresh.</summary>
/// <param name="Values">One for each of <see cref="Methods"/>.</param>
/// <param name="Outside">Whether FASIM's index lay outside the range that its link was fitted on.</param>
/// <param name="Notices">What was dropped or filled in the window.</param>
internal sealed record WindowForecast(double[] Values, bool Outside, IReadOnlyList<Notice> Notices)
{
    private static readonly Notice NotConverged = new("not-converged", "A lasso or a link did not converge.");

    public static ForecastMethod[] Methods(int horizon) => Enum.GetValues<ForecastMethod>()[..(horizon > 0 ? 7 : 5)];

    public static WindowForecast Of(ForecastSeries series, ForecastStep step, AnalysisOptions options, CancellationToken cancellation)
    {
        var (raw, rows) = (series.Paired(step.Horizon), series.TrainingRows(step)!);
        var data = Cleaning.Run(raw, rows, options, cancellation);
        data.RequireUsable(options.Factors);
        var (y, now) = (data.Y, OriginRow(raw, data, step.Origin, options.Outliers));
        var (ranks, mean) = (RankTransform.Of(y).Values, Vectors.Mean(y));
        var factors = FactorModel.Estimate(data.X, options.Factors, options.Standardize, overwrite: false, cancellation);
        var plain = FactorModel.Without(data.X, options.Standardize);

        var fasim = SingleIndex(factors, ranks, y, now, clip: step.Horizon > 0, options, cancellation);
        var sim = SingleIndex(plain, ranks, y, now, clip: step.Horizon > 0, options, cancellation);
        var linear = SparseFit.Of(factors, y, options.Lambda, LambdaRule.Minimum, options.Serial, cancellation);
        var farm = mean + factors.IndexFunction(linear.Gamma, linear.Coefficients).At(now);
        double[] values = [fasim.Value, farm, mean + factors.IndexFunction(linear.Gamma, SparseVector.Zero).At(now), sim.Value, mean];
        if (step.Horizon > 0)
        {
            var ar = Autoregression(series.Lagged(step, rows), mean);
            values = [.. values, ar, Quantiles.Median([fasim.Value, farm, ar])];
        }

        string[] lacking = [.. data.Names.Where((_, at) => double.IsNaN(now[at]))];
        Notice[] incomplete = lacking.Length > 0 ? [new("incomplete-origin", "The newest row lacks values.") { Columns = lacking }] : [];
        return new(values, fasim.Outside, [.. data.Notices, .. incomplete, .. fasim.Converged && sim.Converged && linear.Converged ? [] : (Notice[])[NotConverged]]);
    }

    /// <summary>FASIM, or SIM lasso when there are no factors: the link at the new row's index.</summary>
    public static (double Value, bool Outside, bool Converged) SingleIndex(
        FactorModel factors, double[] ranks, double[] y, double[] now, bool clip, AnalysisOptions options, CancellationToken cancellation)
    {
        var fit = SparseFit.Of(factors, ranks, options.Lambda, LambdaRule.Minimum, options.Serial, cancellation);
        var link = SplineLink.Fit(factors.Index(fit.Gamma, fit.Coefficients), y, options.Link);
        var index = factors.IndexFunction(fit.Gamma, fit.Coefficients).At(now);
        return (link.At(clip ? Math.Clamp(index, link.Knots[0], link.Knots[^1]) : index), !link.Covers(index), fit.Converged && link.Converged);
    }

    private static double[] OriginRow(RawData raw, CleanData data, int origin, bool maskOutliers) =>
        [.. data.Columns.Select((j, at) => raw.Columns[j][origin] is var value && !(maskOutliers && UsualRange.Of(data.X.Column(at)).Excludes(value)) ? value : double.NaN)];

    /// <summary>The least-squares line, or the window's mean where there is none.</summary>
    private static double Autoregression((double[] Earlier, double[] Later, double Newest) pairs, double mean)
    {
        var (x, summary) = (pairs.Earlier, ColumnSummary.Of(pairs.Earlier));
        if (x.Length < 3 || summary.IsConstant)
        {
            return mean;
        }

        Vectors.ShiftAndScale(x, summary.Mean, 1, x);
        return Vectors.Mean(pairs.Later) + (Vectors.Dot(x, pairs.Later) / Vectors.Dot(x, x) * (pairs.Newest - summary.Mean));
    }
}
