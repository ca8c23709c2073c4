using Fasim.Core.Forecasting;

namespace Fasim.Jobs.Forecasting;

/// <summary>One window's predictions, beside what happened.</summary>
/// <param name="Step">Its rows.</param>
/// <param name="Origin">The label of the last row that was known.</param>
/// <param name="Date">The label of the row predicted.</param>
/// <param name="Actual">The outcome, polluted if the series is.</param>
/// <param name="Clean">The outcome before pollution.</param>
/// <param name="Forecast">The predictions, without their notices.</param>
internal sealed record Window(ForecastStep Step, string Origin, string Date, double Actual, double Clean, WindowForecast Forecast)
{
    public double Outcome(bool clean) => clean ? Clean : Actual;
}

/// <summary>How the forecasts of one quantile did.</summary>
/// <param name="Quantile">Its level.</param>
/// <param name="Windows">How many windows had enough earlier errors for it.</param>
/// <param name="Pinball">Its mean loss.</param>
/// <param name="Coverage">The share of outcomes at or below it.</param>
/// <param name="BenchmarkRatio">Its loss over that of the same quantile around the benchmark.</param>
internal sealed record QuantileScore(double Quantile, int Windows, double Pinball, double Coverage, double BenchmarkRatio);

/// <summary>The past predictions of one series at one horizon, and their accuracy.</summary>
/// <param name="Horizon">In the series' own periods.</param>
/// <param name="Windows">Oldest first.</param>
/// <param name="Variance">Of the target over the chosen period.</param>
/// <param name="CleanVariance">The same before pollution.</param>
internal sealed record Backtest(int Horizon, Window[] Windows, double Variance, double CleanVariance)
{
    // A backtest is dominated if one period in this many has most of the squared error.
    private const int PeriodsForEachDominant = 50, MostPeriodsShown = 5;

    // With fewer windows for each period of the horizon, Diebold and Mariano's test at 5% rejects a true tie too often. With
    // normal errors and h = 12 it does so in 15% of backtests with 3·h windows, in 9% with 9·h, and in 7% with 20·h.
    private const int LeastSeparateWindows = 10;

    /// <summary>Whether the windows overlap, and are too few for the test of equal errors to keep its level.</summary>
    public bool IsTooShortToTest => Horizon > 1 && Windows.Length > 0 && Windows.Length < LeastSeparateWindows * Horizon;

    /// <summary>Whether the target is 0 or 1. Its forecasts are then probabilities, which have no intervals.</summary>
    public bool IsBinary { get; init; }

    /// <summary>How many rows after its date an outcome was known.</summary>
    public int Delay { get; init; }

    /// <summary>How many periods' errors overlap.</summary>
    public int Overlap { get; init; } = Horizon;

    public Forecaster Benchmark(ForecastOptions options) => options.BenchmarkOf(IsBinary);

    /// <summary>Each window, with the chosen method's prediction and interval.</summary>
    public IEnumerable<(Window Window, Interval Forecast)> Forecasts(ForecastOptions options) => Windows.Zip(
        Offsets(options.Chosen, options, new(options.Level)),
        (window, radius) =>
            (window, Interval.Around(window.Forecast.Values[options.Chosen], radius).Feasible(window.Forecast.IsPositive)));

    /// <summary>For each window, a method's forecast of each quantile.</summary>
    public double[][] Quantiles(Forecaster method, ForecastOptions options)
    {
        var offsets = Array.ConvertAll(options.Quantiles ?? [], level => Offsets(method, options, new(level, IsSigned: true)));
        return [.. Windows.Select((window, at) => window.Forecast.Quantiles(method, offsets.Select(each => each[at])))];
    }

    /// <summary>How the chosen method's quantiles did, in the windows that had them.</summary>
    public IEnumerable<QuantileScore> QuantileScores(ForecastOptions options)
    {
        var (own, benchmark) = (Quantiles(options.Chosen, options), Quantiles(options.Benchmark, options));
        foreach (var (k, level) in (options.Quantiles ?? []).Index())
        {
            int[] scored = [.. Enumerable.Range(0, Windows.Length).Where(at => double.IsFinite(own[at][k]))];
            var below = scored.Count(at => Windows[at].Actual <= own[at][k]);
            yield return new(level, scored.Length, Loss(own), (double)below / scored.Length, Loss(own) / Loss(benchmark));

            double Loss(double[][] all) =>
                scored.Sum(at => Accuracy.Pinball(Windows[at].Actual - all[at][k], level)) / scored.Length;
        }
    }

    /// <summary>A method's mean squared error against the series that it saw.</summary>
    public double Mse(Forecaster method) => Accuracy.MeanSquare(Errors(method, clean: false));

    /// <summary>A method's accuracy against the series that it saw, or against the <paramref name="clean"/> one.</summary>
    public Accuracy AccuracyOf(Forecaster method, ForecastOptions options, bool clean)
    {
        var errors = Errors(method, clean);
        var accuracy = Accuracy.Of(
            errors,
            Coverage(errors, Offsets(method, options, new(options.Level)), clean),
            fasimErrors: Errors(FactorFits.Fasim, clean),
            benchmarkErrors: Errors(Benchmark(options), clean),
            variance: clean ? CleanVariance : Variance,
            Overlap);
        return !IsBinary ? accuracy : accuracy with
        {
            Brier = accuracy.Mse,
            Auc = Accuracy.AreaUnderCurve(
                [.. Windows.Select(each => each.Forecast.Values[method])], [.. Windows.Select(each => each.Actual)]),
        };
    }

    /// <summary>The <see cref="AccuracyOf"/> of every method.</summary>
    public (Forecaster Method, Accuracy Accuracy)[] Accuracies(ForecastOptions options, bool clean) =>
        Array.ConvertAll(options.Methods, method => (method, AccuracyOf(method, options, clean)));

    /// <summary>A warning if a few periods decide the comparison of the chosen method with the benchmark.</summary>
    public IEnumerable<Notice> DominantPeriods(ForecastOptions options)
    {
        var losses = Errors(options.Chosen, clean: false)
            .Zip(Errors(options.Benchmark, clean: false), (own, benchmark) => (own * own) + (benchmark * benchmark))
            .ToArray();
        var worst = losses.Index().OrderByDescending(loss => loss.Item).Take(Windows.Length / PeriodsForEachDominant).ToList();
        var share = worst.Sum(loss => loss.Item) / losses.Sum();
        if (Horizon > 0 && !IsBinary && 2 * share > 1)
        {
            var dates = Wording.List(worst.Select(loss => Windows[loss.Index].Date), MostPeriodsShown);
            var message = $"{worst.Count:N0} of the {Windows.Length:N0} periods of the backtest have {100 * share:F0}% of its "
                + $"squared error, so they decide which method looks best: {dates}. Compare the mean absolute errors too.";
            yield return new("dominated-backtest", message);
        }
    }

    /// <summary>A warning if the backtest <see cref="IsTooShortToTest"/>.</summary>
    public IEnumerable<Notice> FewSeparateWindows()
    {
        if (IsTooShortToTest)
        {
            var message = $"At horizon {Horizon} the backtest has {Wording.Count(Windows.Length, "window")}, and since they "
                + $"overlap it needs {LeastSeparateWindows * Horizon:N0}. So its ratios are rough, its p-values are too small, "
                + "and the intervals may be too narrow. Earlier rows would help.";
            yield return new("short-backtest", message);
        }
    }

    private double Coverage(double[] errors, double[] radii, bool clean)
    {
        return (double)Windows.Where(Covers).Count() / radii.Count(double.IsFinite);

        bool Covers(Window window, int at) =>
            Math.Abs(errors[at]) <= radii[at] && !(window.Forecast.IsPositive && window.Outcome(clean) < 0);
    }

    private double[] Offsets(Forecaster method, ForecastOptions options, ErrorQuantile quantile) => IsBinary
        ? Array.ConvertAll(Windows, _ => double.NaN)
        : options.Offsets(
            method, [.. Windows.Select(each => each.Step.Delayed(Delay))], Errors(method, clean: false), quantile, Overlap);

    private double[] Errors(Forecaster method, bool clean) =>
        Array.ConvertAll(Windows, window => window.Outcome(clean) - window.Forecast.Values[method]);
}
