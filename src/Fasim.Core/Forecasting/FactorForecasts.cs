using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;

namespace Fasim.Core.Forecasting;

/// <summary>A window's predictors, cleaned and split into factors, from which any response is forecast.</summary>
internal sealed class FactorForecasts
{
    private static readonly Notice NotConverged = new("not-converged", "A lasso or a link did not converge.");

    private readonly AnalysisOptions _options;
    private readonly CleanData _data;
    private readonly double[] _now;
    private readonly Lazy<FactorModel> _factors;
    private readonly Lazy<FactorModel> _noFactors;

    private FactorForecasts(
        ForecastWindow window,
        int[] predictors,
        int[] pairs,
        AnalysisOptions options,
        CancellationToken cancellation)
    {
        var all = window.Series.Panel.Data;
        var isStale = window.Series.IsStale(window.Step);
        var raw = all with
        {
            Names = Array.ConvertAll(predictors, j => all.Names[j]),
            Columns = Array.ConvertAll(predictors, j => isStale ? Realigned(all.Columns[j]) : all.Columns[j]),
        };
        _options = options;
        _data = Cleaning.Run(raw, pairs, options, cancellation);
        _data.RequireUsable(options.Factors);
        _now = OriginRow(raw);
        _factors = new(() => FactorModel.Estimate(_data.X, options.Factors, options.Standardize, overwrite: false, cancellation));
        _noFactors = new(() => FactorModel.Without(_data.X, options.Standardize));
    }

    /// <summary>The rows of the pairs that cleaning kept.</summary>
    public int[] Pairs => _data.Rows;

    /// <summary>At a positive horizon all targets have the same predictors, so they share them.</summary>
    /// <remarks>Of two duplicates the later is dropped, so there the target keeps its place at the end.</remarks>
    public static FactorForecasts Of(
        ForecastWindow window,
        int[] pairs,
        AnalysisOptions options,
        SharedWindows shared,
        CancellationToken cancellation)
    {
        var panel = window.Series.Panel;
        var common = window.Horizon > 0
            ? shared.Get(panel, nameof(FactorForecasts), pairs, () => With(Vectors.Range(0, panel.Columns.Count)))
            : null;
        var hasDuplicates = common?._data.Notices.Any(notice => notice.Code == Cleaning.DuplicateCode);
        return hasDuplicates == false ? common! : With(window.Series.Predictors(window.Horizon));

        FactorForecasts With(int[] predictors) => new(window, predictors, pairs, options, cancellation);
    }

    /// <summary>FASIM, or SIM lasso when there are no factors: the link at the new row's index.</summary>
    public static (double Value, bool Outside, bool Converged) SingleIndex(
        FactorModel factors,
        double[] ranks,
        double[] y,
        double[] now,
        bool clip,
        AnalysisOptions options,
        CancellationToken cancellation)
    {
        var fit = SparseFit.Of(factors, ranks, options.Lambda, LambdaRule.Minimum, options.Serial, cancellation);
        var link = SplineLink.Fit(factors.Index(fit.Gamma, fit.Coefficients), y, options.Link);
        var index = factors.IndexFunction(fit.Gamma, fit.Coefficients).At(now);
        var value = link.At(clip ? Math.Clamp(index, link.Knots[0], link.Knots[^1]) : index);
        return (value, Outside: !link.Covers(index), Converged: fit.Converged && link.Converged);
    }

    /// <summary>Runs the fits that these methods need.</summary>
    public WindowForecast Forecast(ForecastWindow window, IReadOnlyList<ForecastMethod> methods, CancellationToken cancellation)
    {
        var y = window.Outcomes(Pairs);
        var ranks = RankTransform.Of(y).Values;
        var values = MethodValues.None();
        var outside = false;
        var converged = true;
        if (methods.Any(method => method is ForecastMethod.Fasim or ForecastMethod.Combined))
        {
            (values[ForecastMethod.Fasim], outside, converged) = SingleIndexOn(_factors.Value);
        }

        if (methods.Contains(ForecastMethod.Sim))
        {
            var sim = SingleIndexOn(_noFactors.Value);
            values[ForecastMethod.Sim] = sim.Value;
            converged &= sim.Converged;
        }

        if (methods.Any(method => method is ForecastMethod.Farm or ForecastMethod.Factors or ForecastMethod.Combined))
        {
            var factors = _factors.Value;
            var linear = SparseFit.Of(factors, y, _options.Lambda, LambdaRule.Minimum, _options.Serial, cancellation);
            values[ForecastMethod.Farm] = Vectors.Mean(y) + factors.IndexFunction(linear.Gamma, linear.Coefficients).At(_now);
            values[ForecastMethod.Factors] = Vectors.Mean(y) + factors.IndexFunction(linear.Gamma, SparseVector.Zero).At(_now);
            converged &= linear.Converged;
        }

        return new(values, outside, [.. Notices(converged)]);

        (double Value, bool Outside, bool Converged) SingleIndexOn(FactorModel factors) =>
            SingleIndex(factors, ranks, y, _now, clip: window.Horizon > 0, _options, cancellation);
    }

    /// <summary>Moves a late series down, so that its latest value is in the origin's row.</summary>
    private static double[] Realigned(double[] column) =>
        AlignedPredictors.LatestKnown(column, column.Length - 1) is >= 0 and var latest
            ? [.. Enumerable.Repeat(double.NaN, column.Length - 1 - latest), .. column[..(latest + 1)]]
            : column;

    /// <summary>The origin's values of the predictors that the window kept.</summary>
    private double[] OriginRow(RawData raw)
    {
        var row = new double[_data.Columns.Length];
        for (var at = 0; at < row.Length; at++)
        {
            var value = raw.Columns[_data.Columns[at]][^1];
            var isMasked = _options.Outliers && UsualRange.Of(_data.X.Column(at)).Excludes(value);
            row[at] = isMasked ? double.NaN : value;
        }

        return row;
    }

    private List<Notice> Notices(bool converged)
    {
        List<Notice> notices = [.. _data.Notices];
        string[] missing = [.. _data.Names.Where((_, at) => double.IsNaN(_now[at]))];
        if (missing.Length > 0)
        {
            notices.Add(new("incomplete-origin", "The newest row lacks values.") { Columns = missing });
        }

        if (!converged)
        {
            notices.Add(NotConverged);
        }

        return notices;
    }
}
