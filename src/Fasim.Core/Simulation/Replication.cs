using System.Diagnostics;
using Fasim.Core.Adequacy;
using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Precision;
using Fasim.Core.Ranks;

namespace Fasim.Core.Simulation;

/// <summary>One method on one simulated data set.</summary>
/// <param name="Values">The study's <see cref="StudyKind.Values"/>; NaN where one is undefined, and empty after a failure.</param>
/// <param name="Seconds">What the method would take alone, the work that it shares with others included.</param>
/// <param name="Error">Why it failed, or null.</param>
internal sealed record ReplicationOutcome(double[] Values, double Seconds, string? Error);

/// <summary>One replication of a predictor design. Its factors, Θ and FabTest's scores are computed once for all responses.</summary>
internal sealed class Replication
{
    private readonly PredictorDesign _design;
    private readonly SimulatedPredictors _predictors;
    private readonly AnalysisOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly Dictionary<object, (object Value, double Seconds)> _shared = [];

    // The rank-based methods give the same result for every increasing link.
    private readonly Dictionary<(ResponseDesign, string), (double[] Ranks, ReplicationOutcome Outcome)> _byRanks = [];
    private double _sharedSeconds;

    public Replication(PredictorDesign design, AnalysisOptions options, int replicate, CancellationToken cancellation)
    {
        (_design, _predictors, _cancellation) = (design, new SimulatedPredictors(design, options.Seed, replicate), cancellation);
        _options = options.For(dated: design.Serial != 0) with { Seed = _predictors.BootstrapSeed };
    }

    /// <summary>The seed with which <c>fasim test</c> repeats this replication's bootstrap.</summary>
    public long BootstrapSeed => _options.Seed;

    /// <summary>Runs a method on a response. <paramref name="kappa"/> gives its <see cref="TrueEffect.Kappa"/>.</summary>
    public ReplicationOutcome Run(ResponseDesign response, string method, Func<double> kappa)
    {
        var y = _predictors.Response(response);
        var (ranks, key) = (RankTransform.Of(y), (response with { Link = TrueLink.Linear }, method));
        if (method is not ("fabtest" or "farm") && _byRanks.TryGetValue(key, out var same) && same.Ranks.AsSpan().SequenceEqual(ranks.Values))
        {
            return same.Outcome;
        }

        var start = Stopwatch.GetTimestamp();
        _sharedSeconds = 0;
        try
        {
            var factors = method == "sim" ? Shared("plain", () => FactorModel.Without(_predictors.X, _options.Standardize)) : Shared("factors", Factors);
            var values = method switch
            {
                "fast" => Verdict(ScoreTest.Prepare(factors, ranks, _options), null),
                "fabtest" => LinearTest(factors, y),
                "farm" => Metrics.Accuracy(factors, Fit(factors, y, LambdaRule.Minimum), response.S, response.Omega),
                "fasim" or "sim" => Metrics.Accuracy(factors, Fit(factors, ranks.Values, LambdaRule.Minimum), response.S, kappa() * response.Omega),
                _ => Coverage(factors, ranks, response, Enum.Parse<DebiasMethod>(method, ignoreCase: true), kappa()),
            };
            var outcome = new ReplicationOutcome([.. values, factors.Count], Stopwatch.GetElapsedTime(start).TotalSeconds + _sharedSeconds, null);
            _byRanks[key] = (ranks.Values, outcome);
            return outcome;
        }
        catch (Exception error) when (error is InputException or ArithmeticException)
        {
            return new([], 0, error.Message);
        }
    }

    private static T Converged<T>(T result, bool converged, string solver) => converged ? result : throw new ArithmeticException($"{solver} did not converge.");

    private T Shared<T>(object key, Func<T> make)
        where T : notnull
    {
        if (_shared.TryGetValue(key, out var entry))
        {
            _sharedSeconds += entry.Seconds;
            return (T)entry.Value;
        }

        var start = Stopwatch.GetTimestamp();
        var value = make();
        _shared[key] = (value, Stopwatch.GetElapsedTime(start).TotalSeconds);
        return value;
    }

    private FactorModel Factors()
    {
        var factors = FactorModel.Estimate(_predictors.X, _options.Factors, _options.Standardize, overwrite: false, _cancellation);
        return factors.Spreads.Contains(0) ? throw new ArithmeticException("the factors explain a predictor exactly.") : factors;
    }

    private SparseFit Fit(FactorModel factors, double[] h, LambdaRule rule)
    {
        var fit = SparseFit.Of(factors, h, _options.Lambda, rule, _options.Serial, _cancellation);
        return Converged(fit, fit.Converged, "the lasso");
    }

    private double[] Verdict(MaxStatistic statistic, double[]? draws)
    {
        var test = statistic.Conclude(draws ?? statistic.Draw(0, _options.Bootstrap, _cancellation), _options.Alpha);
        return [test.Reject ? 1 : 0, test.Statistic, test.PValue];
    }

    private double[] LinearTest(FactorModel factors, double[] y)
    {
        var design = factors.Design;
        var variance = Shared("halves", () => new RefittedVariance(_predictors.X, factors.Count, _options.Standardize, _cancellation));
        var test = Shared("scores", () =>
        {
            var nodewise = FabTest.Nodewise(design, Vectors.Range(0, design.Columns), FabTest.NodewiseLambda(design, _options.Serial, _cancellation), _cancellation);
            return new FabTest(design, Converged(nodewise, nodewise.All(fit => fit.Converged), "a nodewise lasso"), _options);
        });
        var statistic = test.Prepare(Fit(factors, y, LambdaRule.OneStandardError), variance.StandardDeviation(y, _cancellation));
        return Verdict(statistic, Shared("draws", () => statistic.Draw(0, _options.Bootstrap, _cancellation)));
    }

    private double[] Coverage(FactorModel factors, RankTransform ranks, ResponseDesign response, DebiasMethod method, double kappa)
    {
        var columns = Vectors.Range(0, _design.P);
        var clime = Shared("clime", () => Clime.Solve(factors.Design, columns, _options.Delta ?? Clime.DefaultDelta(_design.N, _design.P), _cancellation));
        var fit = Shared(response, () => Fit(factors, ranks.Values, LambdaRule.OneStandardError));
        Converged(clime, clime.All(column => column.Converged), "CLIME");
        var debiased = Debiasing.Run(factors, ranks, fit, columns, j => clime[j].Theta, method, _options.Serial, _cancellation);
        return [.. Metrics.Coverage(factors, debiased, response.S, kappa * response.Omega, _options.Alpha), fit.Coefficients.Count];
    }
}
