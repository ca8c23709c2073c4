using System.Text.Json.Serialization;
using Fasim.Core.Forecasting;
using Fasim.Core.Preparation;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Forecasting;

/// <summary>The options of a forecast, as jobs and schedules store them.</summary>
/// <param name="Targets">The values of --target; none means every column.</param>
/// <param name="PanelColumn">The column that splits a long table into panels, if any.</param>
/// <param name="Window">The pairs in each fit.</param>
/// <param name="Horizon">How many rows ahead; 0 predicts a row's target from its own predictors.</param>
/// <param name="Next">The name of the method of the next forecast, and of the intervals in the table of predictions.</param>
/// <param name="Level">The intervals' level.</param>
/// <param name="Pollute">The share of each target's values that get the paper's outliers.</param>
/// <param name="Data">How to read the tables.</param>
/// <param name="Method">The statistical choices.</param>
internal sealed record ForecastOptions(
    string[] Targets,
    string? PanelColumn,
    int Window,
    int Horizon,
    string Next,
    double Level,
    double Pollute,
    ReadOptions Data,
    AnalysisOptions Method)
{
    private const int LongestHorizon = 1000;

    /// <summary>How many pairs the window may grow to; 0 if it was given, and so neither grows nor shrinks.</summary>
    public int LongestWindow { get; init; }

    /// <summary>The methods to backtest besides the chosen one and the benchmarks; null for all but no change.</summary>
    public string[]? Compare { get; init; }

    /// <summary>The end of a range of horizons that starts with <see cref="Horizon"/>; 0 if there is only that one.</summary>
    public int LastHorizon { get; init; }

    /// <summary>What is forecast of each target's level; null for the target as it is read.</summary>
    public MeasureKind? Measure { get; init; }

    /// <summary>The levels of the quantiles to forecast, ascending.</summary>
    public double[]? Quantiles { get; init; }

    /// <summary>The values of --adjust.</summary>
    public string[]? Adjust { get; init; }

    /// <summary>Whether the job's last input is an older table, with whose forecasts the new ones are compared.</summary>
    public bool HasOlder { get; init; }

    /// <summary>Whether methods may use the target's past. The paper's horizon 0 has none.</summary>
    [JsonIgnore]
    public bool HasOwnPast => Horizon > 0 || Measure is not null;

    [JsonIgnore]
    public int[] Horizons => [.. Enumerable.Range(Horizon, 1 + Math.Max(0, LastHorizon - Horizon))];

    [JsonIgnore]
    public Forecaster Chosen => Forecasters.Named(Next);

    /// <summary>What a method's error is compared with.</summary>
    [JsonIgnore]
    public Forecaster Benchmark => HasOwnPast ? Baselines.ArBic : Baselines.Mean;

    /// <summary>The methods of the backtest.</summary>
    [JsonIgnore]
    public Forecaster[] Methods => Array.FindAll(
        Forecasters.All,
        method => (HasOwnPast || !method.UsesOwnPast)
            && (IsEssential(method) || (Compare?.Contains(method.Name) ?? method != Baselines.NoChange)));

    /// <summary>The chosen method and the benchmarks.</summary>
    [JsonIgnore]
    public Forecaster[] EssentialMethods => Array.FindAll(Forecasters.All, IsEssential);

    public static OptionsJson Json { get; } = new(ForecastOptionsJson.Default);

    public static ForecastOptions Of(IJobContext job) => Json.Read<ForecastOptions>(job);

    public string ToJson() => Json.Write(this);

    /// <summary>A probability is compared with the base rate.</summary>
    public Forecaster BenchmarkOf(bool isBinary) => isBinary ? Baselines.Mean : Benchmark;

    /// <summary>The chosen method, except that FASIM stands in for one that needs own lags at a nowcast on the way.</summary>
    public Forecaster MethodAt(ForecastStep step) =>
        step.Horizon > 0 || !Chosen.UsesOwnPast || Measure is not null ? Chosen : FactorFits.Fasim;

    /// <summary>A quantile of a method's error at each step. A growing level's errors grow with it.</summary>
    public double[] Offsets(Forecaster method, ForecastStep[] steps, double[] errors, ErrorQuantile quantile, int horizon) =>
        method.UsesOwnLags || Data.Differencing != Differencing.None || Measure is not null
            ? Conformal.FollowingVolatility(steps, errors, quantile, Math.Max(1, horizon))
            : Conformal.Plain(steps, errors, quantile);

    public ForecastOptions Validated()
    {
        OptionRef.Require(Window >= CleanData.LeastRows, nameof(Window), Window, $"{CleanData.LeastRows} or more");
        OptionRef.Require(Horizon is >= 0 and <= LongestHorizon, nameof(Horizon), Horizon, $"between 0 and {LongestHorizon}");
        OptionRef.Require(LastHorizon <= LongestHorizon, nameof(Horizon), LastHorizon, $"at most {LongestHorizon}");
        OptionRef.Require(Level is > 0 and < 1, nameof(Level), Level, "between 0 and 1, such as 0.9");
        OptionRef.Require(Pollute is >= 0 and < 1, nameof(Pollute), Pollute, "a share from 0 up to, but not including, 1");

        // The predictors are not known yet, so only the rows limit the factors.
        var mostFactors = CleanData.MostFactors(Window, p: int.MaxValue);
        var factorsFit = Method.Factors is null || Method.Factors <= mostFactors;
        OptionRef.Require(factorsFit, nameof(Method.Factors), Method.Factors, $"at most {mostFactors} for this window");
        var method = (Compare ?? []).Prepend(Next).FirstOrDefault(name => Forecasters.Named(name).UsesOwnPast);
        if (!HasOwnPast && method is not null)
        {
            throw new InputException(
                $"{(method == Next ? Opt.Method : Opt.Compare).Set(method)} needs the target's own past, "
                + $"so it has no use at {Opt.Horizon.Set(0)}. Choose another method or horizon.");
        }

        if (Measure is not null && Pollute > 0)
        {
            throw new InputException(
                $"{Opt.Pollute} adds outliers to the target as it is read, so it cannot go with {Opt.Measure}.");
        }

        return this;
    }

    private bool IsEssential(Forecaster method) =>
        method == Chosen || method == Benchmark || method == Baselines.Mean
            || (method == Baselines.NoChange && Measure is not null);
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(ForecastOptions))]
internal sealed partial class ForecastOptionsJson : JsonSerializerContext;
