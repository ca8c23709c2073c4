using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>A window's predictors, cleaned and split into factors, from which any response is forecast.</summary>
internal sealed class FactoredWindow
{
    private readonly AnalysisOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly CleanData _data;

    private FactoredWindow(WindowFits fits, int[] predictors, AnalysisOptions options)
    {
        var all = fits.Window.Series.Panel.Data;
        var isStale = fits.Window.Series.IsStale(fits.Window.Step);
        var bridge = fits.Window.Series.Bridge;
        var raw = all with
        {
            Names = Array.ConvertAll(predictors, j => all.Names[j]),
            Columns = Array.ConvertAll(
                predictors, j => isStale || bridge is not null ? Realigned(all.Columns[j], bridge) : all.Columns[j]),
        };
        _options = options;
        _cancellation = fits.Cancellation;
        _data = Cleaning.Run(raw, fits.Pairs, options, _cancellation);
        _data.RequireUsable(options.Factors);
        Now = OriginRow(raw);
    }

    /// <summary>The rows of the pairs that cleaning kept.</summary>
    public int[] Pairs => _data.Rows;

    /// <summary>The origin's values of the predictors that cleaning kept.</summary>
    public double[] Now { get; }

    public FactorModel Factors =>
        field ??= FactorModel.Estimate(_data.X, _options.Factors, _options.Standardize, overwrite: false, _cancellation);

    public FactorModel NoFactors => field ??= FactorModel.Without(_data.X, _options.Standardize);

    /// <summary>At a positive horizon all targets have the same predictors, so they share them.</summary>
    /// <remarks>Of two duplicates the later is dropped, so there the target keeps its place at the end.</remarks>
    public static FactoredWindow Of(WindowFits fits, AnalysisOptions options)
    {
        var (series, horizon) = fits.Window;
        var common =
            horizon > 0 ? fits.Shared.Get(series.Panel, $"{nameof(FactoredWindow)} {series.Bridge}", fits.Pairs, WithAll) : null;
        var hasDuplicates = common?._data.Notices.Any(notice => notice.Code == Cleaning.DuplicateCode);
        return hasDuplicates == false ? common! : new(fits, series.Predictors(horizon), options);

        FactoredWindow WithAll() => new(fits, Vectors.Range(0, series.Panel.Columns.Count), options);
    }

    public List<Notice> Notices()
    {
        string[] missing = [.. _data.Names.Where((_, at) => double.IsNaN(Now[at]))];
        return missing.Length == 0
            ? [.. _data.Notices]
            : [.. _data.Notices, new("incomplete-origin", "The newest row lacks values.") { Columns = missing }];
    }

    /// <summary>Moves a late series down, so that its latest value, or its share in the period, is in the origin's row.</summary>
    private static double[] Realigned(double[] column, Bridge? bridge)
    {
        var latest = AlignedPredictors.LatestKnown(column, column.Length - 1);
        if (latest < 0)
        {
            return column;
        }

        var delay = column.Length - 1 - latest;
        double[] moved = [.. Enumerable.Repeat(double.NaN, delay), .. column[..(latest + 1)]];
        var means = Array.ConvertAll(moved, _ => double.NaN);
        Averages.Smooth(moved, bridge?.Weights(delay) ?? [1], means);
        return means;
    }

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
}
