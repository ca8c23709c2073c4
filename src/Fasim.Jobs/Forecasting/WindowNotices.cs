using Fasim.Core.Forecasting;

namespace Fasim.Jobs.Forecasting;

/// <summary>Sums up what was changed in the windows of one series.</summary>
internal static class WindowNotices
{
    private const int ColumnsShown = 10;

    /// <summary>One notice for each kind of change, over all windows.</summary>
    public static Notice[] Summarize(WindowForecast[] forecasts)
    {
        var windowsByCode = forecasts
            .SelectMany(forecast => forecast.Notices.DistinctBy(notice => notice.Code))
            .CountBy(notice => notice.Code);
        return [.. windowsByCode.Select(kind => Summary(code: kind.Key, windows: kind.Value))];

        Notice Summary(string code, int windows)
        {
            var columns = forecasts
                .SelectMany(forecast => forecast.Notices)
                .Where(notice => notice.Code == code)
                .SelectMany(notice => notice.Columns)
                .Distinct()
                .ToArray();
            var allWindows = Wording.Count(forecasts.Length, "window");
            var names = columns.Length > 0 ? ": " + Wording.List(columns, ColumnsShown) : "";
            return new(code, $"In {windows:N0} of {allWindows} {DescribeChange(code)}{names}.") { Columns = columns };
        }
    }

    private static string DescribeChange(string code) => code switch
    {
        "imputed" => "missing values were filled from the factor model",
        "missing-column" => "predictors were dropped for their missing values",
        "constant-column" => "constant predictors were dropped",
        "duplicate-column" => "duplicate predictors were dropped",
        "outliers" => "outlying values were treated as missing",
        "not-converged" => "a solver did not converge",
        "incomplete-origin" => "the origin's row lacked values, which the factors stood in for",
        "stale-origin" => "the origin's row lacked most values, so older ones were used",
        "not-adjusted" => "forced predictors were left out, being constant or mostly missing",
        "few-changes" => "too few of the target's changes were known, so its newest level was the forecast",
        _ => "rows were dropped for their missing values",
    };
}
