using Fasim.Core.Forecasting;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Precision;
using Fasim.Core.Sampling;

namespace Fasim.Core.Inference;

/// <summary>An analysis after its lasso: the steps from there to intervals, which can run in blocks.</summary>
/// <param name="Data">The data and its factors.</param>
/// <param name="Fit">The lasso of the ranks.</param>
/// <param name="Reported">The columns that get intervals, ascending.</param>
internal sealed record FittedAnalysis(FactoredData Data, SparseFit Fit, int[] Reported)
{
    public double Delta => Options.Delta ?? Clime.DefaultDelta(Data.Factors.Rows, Data.Factors.Columns);

    /// <summary>The CLIME columns to solve: the reported ones for refit, and all where Θ is symmetrised.</summary>
    public int[] Solved { get; } = Data.Options.Debias == DebiasMethod.Refit ? Reported : Vectors.Range(0, Data.Factors.Columns);

    /// <summary>The index of each row.</summary>
    public double[] Index => Data.Factors.Index(Fit.Gamma, Fit.Coefficients);

    private AnalysisOptions Options => Data.Options;

    public static FittedAnalysis Of(FactoredData data, CancellationToken cancellation)
    {
        var options = data.Options;
        int[] reported = options.Coefficients is null ? Vectors.Range(0, data.Names.Length) : [.. options.Coefficients.Select(name => Find(data, name)).Distinct().Order()];
        if (reported.Length == 0)
        {
            throw new InputException("--coefficients names no predictor. Name at least one, or leave it out for all.");
        }

        var fit = SparseFit.Of(data.Factors, data.Ranks.Values, options.Lambda, LambdaRule.OneStandardError, options.Serial, cancellation);
        if (options.Debias == DebiasMethod.Refit)
        {
            Debiasing.DegreesOfFreedom(data.Factors, fit);
        }

        return new(data, fit, reported);
    }

    public ClimeColumn[] SolveClime(int first, int count, CancellationToken cancellation) => Clime.Solve(Data.Factors.Design, Solved.AsSpan(first, count), Delta, cancellation);

    public DebiasedEstimates Debias(IReadOnlyList<ClimeColumn> solved, CancellationToken cancellation) =>
        Debiasing.Run(Data.Factors, Data.Ranks, Fit, Reported, j => Column(solved, j).Theta, Options.Debias, Options.Serial, cancellation);

    public AnalysisResult Conclude(TestResult test, IReadOnlyList<ClimeColumn> solved, DebiasedEstimates debiased, double[] simultaneousDraws)
    {
        var factors = Data.Factors;
        var link = SplineLink.Fit(Index, Data.Y, Options.Link);
        var pointwise = Significance.NormalQuantile(Options.Alpha);
        var simultaneous = Math.Max(pointwise, Quantiles.Empirical(simultaneousDraws, 1 - Options.Alpha));
        var pValues = Significance.TwoSided(debiased.Estimates, debiased.Errors);
        var (holm, bh) = (Significance.Holm(pValues), Significance.BenjaminiHochberg(pValues));
        var coefficients = Reported.Select((j, at) =>
        {
            var (estimate, error) = (factors.PerUnit(j, debiased.Estimates[at]), factors.PerUnit(j, debiased.Errors[at]));
            return new Coefficient(Data.Names[j])
            {
                Lasso = factors.PerUnit(j, Fit.Coefficients[j]),
                Estimate = estimate,
                StdError = error,
                Lower = estimate - (pointwise * error),
                Upper = estimate + (pointwise * error),
                PValue = pValues[at],
                PHolm = holm[at],
                QBh = bh[at],
                SimultaneousLower = estimate - (simultaneous * error),
                SimultaneousUpper = estimate + (simultaneous * error),
                Delta = Column(solved, j).Delta,
            };
        });
        return new(test, new FasimModel(Data.Names, factors.IndexFunction(Fit.Gamma, Fit.Coefficients), link))
        {
            Lambda = Fit.Lambda,
            Gamma = Fit.Gamma,
            Delta = Delta,
            Coefficients = [.. coefficients],
            BlockLength = debiased.BlockLength,
            SimultaneousQuantile = simultaneous,
            Warnings = [.. test.Warnings, .. InferenceNotices.Of(this, j => Column(solved, j), debiased, link)],
        };
    }

    private static int Find(FactoredData data, string name) => Array.IndexOf(data.Names, name) is >= 0 and var column
        ? column
        : throw new InputException(data.Notices.FirstOrDefault(notice => notice.Columns.Contains(name)) is { } dropped
            ? $"--coefficients names \"{name}\", which is not among the predictors. {dropped.Message}"
            : $"--coefficients names \"{name}\", which is not a predictor.{Spelling.Suggest(name, data.Names)}");

    private ClimeColumn Column(IReadOnlyList<ClimeColumn> solved, int j) => solved[Solved.Length == Data.Names.Length ? j : Array.BinarySearch(Solved, j)];
}
