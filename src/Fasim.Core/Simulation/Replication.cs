using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>One method on one simulated data set.</summary>
/// <param name="Values">The study's <see cref="StudyKind.Values"/>; NaN where undefined, and empty after a failure.</param>
/// <param name="Seconds">What the method would take alone, the work that it shares with others included.</param>
/// <param name="Error">Why it failed, or null.</param>
internal sealed record ReplicationOutcome(double[] Values, double Seconds, string? Error);

/// <summary>A real table, and the runner of the steps that depend on it alone, which all replications share.</summary>
internal sealed record SharedTable(RealTable Table, AnalysisOptions Options, IBlockRunner Runner)
{
    /// <summary>The items of one of <see cref="AnalysisSteps.OfPredictors"/>, for a method that needs it.</summary>
    public T[] Run<T>(Step<T> step, string method) =>
        Runner.Once(DependsOn.Predictors, "table " + step.Name, () => Runner.Run(step, Table.StepsOf(method, Options, Runner)));
}

/// <summary>One replication of a predictor design. All responses share what depends on the predictors alone.</summary>
internal sealed class Replication
{
    private readonly SharedTable? _real;
    private readonly Func<RealTable, SimulatedData> _plantOn;
    private readonly GroupedRows? _grouped;
    private readonly bool _mayHoldCopies;
    private readonly AnalysisOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly SharedWork _shared = new();

    // The rank-based methods give the same result for every increasing link.
    private readonly Dictionary<(ResponseDesign, string), (double[] Ranks, ReplicationOutcome Outcome)> _byRanks = [];

    public Replication(
        PredictorDesign design,
        AnalysisOptions options,
        int replicate,
        CancellationToken cancellation,
        SharedTable? real = null)
    {
        _plantOn = table => new PlantedEffects(table, design, options.Seed, replicate);
        Data = real is null ? new SimulatedPredictors(design, options.Seed, replicate) : _plantOn(real.Table);
        _real = real;
        _mayHoldCopies = real is not null || design.Rare > 0;
        var dated = real?.Table.Dated ?? design.Serial != 0;
        var isGrouped = Data.Units is not null && options.Dependence is Dependence.Auto or Dependence.Grouped;
        _grouped = isGrouped ? new(Data.Units!) : null;
        _options = options.For(dated, isGrouped) with { Seed = Data.BootstrapSeed };
        _cancellation = cancellation;
    }

    public SimulatedData Data { get; }

    /// <summary>Keeps the numbers of a study of format 1.</summary>
    /// <remarks>There, a chain of close responses is one tie, and a test rejects at or above its critical value.</remarks>
    public bool HasFormatOneRules { get; init; }

    /// <summary>How the cause of a failure names an option.</summary>
    public OptionSpelling Spelling { get; init; } = option => option.ToString();

    /// <summary>Runs a method on a response. <paramref name="kappa"/> gives its <see cref="TrueEffect.Kappa"/>.</summary>
    public ReplicationOutcome Run(ResponseDesign response, string method, Func<double> kappa)
    {
        var usesRanks = method is not (StudyMethod.Fabtest or StudyMethod.Farm or StudyMethod.Linear);
        try
        {
            var (y, events) = Data.Observe(response);
            y = usesRanks && HasFormatOneRules ? Ties.MergeClose(y) : y;
            var ranks = RankedResponse.Of(y).Percentiles;
            var key = (response with { Link = TrueLink.Linear }, method);
            if (usesRanks && _byRanks.TryGetValue(key, out var same) && same.Ranks.AsSpan().SequenceEqual(ranks))
            {
                return same.Outcome;
            }

            var (values, seconds) = _shared.Timed(() => Measure(response, y, events, method, kappa));
            var outcome = new ReplicationOutcome(values, seconds, Error: null);
            _byRanks[key] = (ranks, outcome);
            return outcome;
        }
        catch (Exception error) when (error is InputException or ArithmeticException)
        {
            var cause = (error as InputException)?.Spelled(Spelling) ?? error.Message;
            return new(Values: [], Seconds: 0, cause);
        }
    }

    private static void RequireConverged(bool converged, string solver)
    {
        if (!converged)
        {
            throw new ArithmeticException($"{solver} did not converge.");
        }
    }

    /// <summary>The method's values, in the order of <see cref="StudyKind.Values"/>.</summary>
    private double[] Measure(ResponseDesign response, double[] y, bool[]? events, string method, Func<double> kappa)
    {
        var options = StudyMethod.Options(method, _options);
        var rules = Procedures.RulesOf(options);
        var factors = method == StudyMethod.Sim
            ? _shared.Once("no factors", () => FactorModel.Without(Data.X, options.Standardize))
            : _real?.Table.Factors ?? _shared.Once(rules.Factors, () => EstimateFactors(options, rules.Factors));

        // A real table's factors are already those that its own response calls for.
        var data = With((y, events));
        data = _real is null && rules.SeeksSignals ? data.WithFactorsForResponse(_cancellation) : data;
        IBlockRunner runner = ReferenceEquals(data.Factors, factors)
            ? new Runner(this, method, options.Procedure, response)
            : new ParallelRunner(_cancellation) { Threads = 1 };
        var steps = new AnalysisSteps(data, runner);
        var values = method switch
        {
            StudyMethod.Fast or StudyMethod.Fabtest => Adequacy(steps),
            StudyMethod.Linear => Shape(steps.Shape.Linear is { } test ? (test.Statistic, test.PValue) : null),
            StudyMethod.Symmetric => Shape(steps.Shape.Symmetric is { } test ? (test.Statistic, test.PValue) : null),
            StudyMethod.Farm => Accuracy(data, y, Data.Coefficients(response)),
            StudyMethod.Fasim or StudyMethod.Sim => Accuracy(data, data.Response.Percentiles, Effects()),
            _ => Coverage(steps, Effects(), Signals),
        };
        values[Metric.Factors] = factors.Count;
        return Array.ConvertAll(StudyKind.OfMethod(method).Values, name => values[name]);

        Truth Effects()
        {
            // Up to a constant, the middle rank of a 0/1 response is y/2, and its highest rank is y times the share of cases.
            var tiesTakeHighestRank = response.Prevalence > 0 && rules.Ties == TiedRank.Highest;
            return Data.Effects(response, kappa).Times(tiesTakeHighestRank ? 2 * y.Average() : 1);
        }

        // A region's signals are sought without factors, so their response is made without them too.
        SignalMetrics Signals(Truth truth)
        {
            if (ReferenceEquals(steps.Scan.Factors, data.Factors))
            {
                return new(steps, truth);
            }

            var planted = _plantOn(_real!.Table with { Factors = steps.Scan.Factors });
            return new(new AnalysisSteps(With(planted.Observe(response)), runner), planted.Effects(response, kappa));
        }

        FactoredData With((double[] Y, bool[]? Events) observed)
        {
            var rows = new FactoredData(Data.Names, factors, Vectors.Range(0, factors.Columns), Data.X, options, Notices: [])
            {
                Design = new() { Grouped = _grouped, Events = observed.Events },
                IsRegion = _real?.Table.IsRegion ?? false,
            };
            return rows with { Response = rows.ResponseOf(observed.Y) };
        }
    }

    private FactorModel EstimateFactors(AnalysisOptions options, FactorRule rule)
    {
        var factors = FactorModel.Estimate(
            Data.X,
            options.Factors,
            options.Standardize,
            overwrite: false,
            _cancellation,
            rule,
            units: _grouped?.Units.Count,
            isRobust: options.RobustFactors);
        if (factors.Spreads.Contains(0))
        {
            throw new ArithmeticException("the factors explain a predictor exactly.");
        }

        return factors;
    }

    /// <summary>Real predictors come in any units, so each is measured in its standard deviation.</summary>
    private double Unit(int column) => _real?.Table.Factors.StandardDeviation(column) ?? 1;

    private Dictionary<string, double> Adequacy(AnalysisSteps steps)
    {
        var test = steps.Test.Result;
        RequireConverged(steps.Test.Converged, "a lasso");
        var rejects = HasFormatOneRules ? test.Statistic >= test.CriticalValue : test.Reject;
        return new()
        {
            [Metric.RejectionRate] = rejects ? 1 : 0,
            [Metric.Statistic] = test.Statistic,
            [Metric.PValue] = test.PValue,
        };
    }

    /// <summary>A test that is withheld does not reject.</summary>
    private Dictionary<string, double> Shape((double Statistic, double PValue)? test) => new()
    {
        [Metric.RejectionRate] = test?.PValue <= _options.Alpha ? 1 : 0,
        [Metric.Statistic] = test?.Statistic ?? double.NaN,
        [Metric.PValue] = test?.PValue ?? double.NaN,
    };

    private Dictionary<string, double> Accuracy(FactoredData data, double[] response, Truth truth)
    {
        var fit = SparseFit.Of(data.Factors, response, _options.Lambda, LambdaRule.Minimum, data.Dependence, _cancellation);
        RequireConverged(fit.Converged, "the lasso");
        var effects = SparseVector.Of(truth.Columns, truth.Effects);
        var errors = Array.ConvertAll(data.Reported, j => (data.Factors.PerUnit(j, fit.Coefficients[j]) - effects[j]) * Unit(j));
        var sizes = Array.ConvertAll(truth.Columns, j => effects[j] * Unit(j));
        var l2 = Vectors.Norm(errors) / Vectors.Norm(sizes);
        if (!double.IsFinite(l2))
        {
            throw new ArithmeticException("the estimate overflows.");
        }

        return new()
        {
            [Metric.RelativeL2] = l2,
            [Metric.RelativeL1] = Vectors.SumOfMagnitudes(errors) / Vectors.SumOfMagnitudes(sizes),
            [Metric.Lambda] = fit.Lambda,
            [Metric.Selected] = fit.Coefficients.Count,
        };
    }

    private Dictionary<string, double> Coverage(AnalysisSteps steps, Truth truth, Func<Truth, SignalMetrics> signals)
    {
        var estimates = steps.Estimates;
        RequireConverged(estimates.Unconverged is null, estimates.Unconverged!);
        if (estimates.Debiased is not null && !_mayHoldCopies && !estimates.Effects.All(effect => effect.IsKnown))
        {
            throw new ArithmeticException("a coefficient has no estimate, because other predictors reproduce it exactly.");
        }

        var values = CoverageMetrics.Of(steps, truth, Unit, steps.Data.Procedure.Rules.SeeksSignals ? signals(truth) : null);
        values[Metric.Selected] = estimates.Selected.Length;
        return values;
    }

    /// <summary>Runs one method's steps on this thread, and shares what other methods and responses can use.</summary>
    private sealed class Runner(Replication replication, string method, Procedure procedure, ResponseDesign response)
        : IBlockRunner
    {
        private readonly Kept _own = new();

        public CancellationToken Cancellation => replication._cancellation;

        public bool HasManyResponses => replication._real is not null;

        public T[] Run<T>(Step<T> step, AnalysisSteps steps) =>
            replication._real is { } real && step.Scope == DependsOn.Predictors
                ? real.Run(step, method)
                : step.Prepare(steps)(0, step.BlocksOf(steps).Total);

        public T Once<T>(DependsOn scope, string name, Func<T> make)
            where T : notnull => scope switch
            {
                DependsOn.Predictors => replication._shared.Once((procedure, name), make),
                DependsOn.Response => replication._shared.Once((procedure, response, name), make),
                _ => _own.Once(name, make),
            };
    }
}
