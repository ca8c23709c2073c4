using Fasim.Core;
using Fasim.Core.Forecasting;
using Fasim.Core.Preparation;
using Fasim.IO.Results;
using Fasim.IO.Tables;

namespace Fasim.IO.Forecasting;

/// <summary>The options of a forecast, as jobs and schedules store them.</summary>
/// <param name="Targets">The values of --target; none means every column.</param>
/// <param name="PanelColumn">The column that splits a long table into panels, if any.</param>
/// <param name="Window">The pairs in each fit.</param>
/// <param name="Horizon">How many rows ahead; 0 predicts a row's target from its own predictors.</param>
/// <param name="Next">The method of the next forecast, and of the intervals in the table of predictions.</param>
/// <param name="Level">The intervals' level.</param>
/// <param name="Pollute">The share of each target's values that get the paper's outliers.</param>
/// <param name="Data">How to read the tables.</param>
/// <param name="Method">The statistical choices.</param>
internal sealed record ForecastOptions(
    string[] Targets, string? PanelColumn, int Window, int Horizon, ForecastMethod Next, double Level, double Pollute, ReadOptions Data, AnalysisOptions Method)
{
    private const int LongestHorizon = 1000;

    public ForecastOptions Validated()
    {
        AnalysisOptions.Require(Window >= CleanData.LeastRows, "window", Window, $"{CleanData.LeastRows} or more");
        AnalysisOptions.Require(Horizon is >= 0 and <= LongestHorizon, "horizon", Horizon, $"between 0 and {LongestHorizon}");
        AnalysisOptions.Require(Level is > 0 and < 1, "level", Level, "between 0 and 1, such as 0.9");
        AnalysisOptions.Require(Pollute is >= 0 and < 1, "pollute", Pollute, "a share from 0 up to, but not including, 1");
        AnalysisOptions.Require(!(Method.Factors > Window - 3), "factors", Method.Factors, $"at most {Window - 3} for this window");
        return WindowForecast.Methods(Horizon).Contains(Next)
            ? this
            : throw new InputException($"--method {ResultJson.Spell(Next)} needs the target's own past, so it has no use at --horizon 0. Choose another method or horizon.");
    }
}
