using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;

namespace Fasim.Core.Steps;

/// <summary>Puts the results of the steps into the form that users get.</summary>
internal static class Conclusions
{
    private const int LoadingsShown = 10;

    public static TestResult ConcludeTest(this AnalysisSteps steps)
    {
        var data = steps.Data;
        return new()
        {
            Procedure = data.Options.Procedure,
            N = data.Factors.Rows,
            P = data.Factors.Columns,
            Covariates = data.Factors.Covariates?.Coding.Names ?? [],
            Design = Describe(data),
            Factors = data.Factors.Count,
            Eigenvalues = data.Factors.Components.Eigenvalues,
            FactorSummaries = Summarize(data),
            Test = steps.Test.Result,
            Warnings = [.. data.Notices, .. steps.Test.Notices],
        };
    }

    public static AnalysisResult ConcludeAnalysis(this AnalysisSteps steps)
    {
        var data = steps.Data;
        var test = steps.ConcludeTest();
        var scan = data.Procedure.Rules.SeeksSignals ? steps.ConcludeSignals() : null;
        var estimates = steps.Estimates;
        var lasso = steps.Lasso;
        var model = steps.Model;
        var jointQuantile = steps.JointQuantile;
        var shape = steps.Shape.Result;
        return new(test, new FasimModel(model.Predictors, model.CovariateNames, model.Predict))
        {
            Scan = scan,
            Shape = shape,
            Concordance = (data.Response as CensoredResponse)?.Concordance(steps.HeldOutRisks) ?? double.NaN,
            Lambda = lasso.Lambda,
            Gamma = lasso.Gamma,
            Debias = estimates.Debiased?.Method,
            Delta = estimates.Debiased?.Delta ?? double.NaN,
            Coefficients = Coefficients(steps, jointQuantile),
            Untested = steps.Untested,
            Selected = Names(estimates.Selected),
            Clusters = Array.ConvertAll(steps.Clusters, cluster => new PredictorCluster
            {
                Members = Names(cluster.Members),
                PAdjusted = cluster.PAdjusted,
            }),
            Groups = Groups(steps),
            BlockLength = estimates.BlockLength,
            SimultaneousQuantile = jointQuantile,
            Warnings =
            [
                .. test.Warnings,
                .. scan?.Warnings ?? [],
                .. InferenceNotices.Of(steps, model.Link),
                .. ShapeSteps.Notices(shape),
            ],
        };

        string[] Names(int[] columns) => Array.ConvertAll(columns, j => data.Names[j]);
    }

    public static StudyDesign Describe(FactoredData data)
    {
        var coding = data.Factors.Covariates?.Coding;
        return new()
        {
            Unit = data.Design.UnitName,
            Units = data.Design.Units,
            Event = data.Design.EventName,
            Events = data.Design.Events?.Count(isSeen => isSeen) ?? 0,
            Covariates = coding is null ? [] : [.. coding.Names.Select(Use)],
            HasWeightedFactors = data.Factors.Uniquenesses is not null,
        };

        CovariateUse Use(string name, int at) => new(name) { Form = coding.FormOf(at), Levels = coding.Levels[at] };
    }

    private static Coefficient[] Coefficients(AnalysisSteps steps, double jointQuantile)
    {
        var data = steps.Data;
        var estimates = steps.Estimates;
        var lasso = steps.Lasso.Coefficients;
        var quantile = Significance.NormalQuantile(data.Options.Alpha);
        var qValues = Significance.BenjaminiHochberg(estimates.PValues, estimates.Untested);
        var tested = steps.Tested;
        return Array.ConvertAll(data.Reported, j =>
        {
            var at = Array.BinarySearch(tested, j);
            var (effect, holm, qValue) = at < 0
                ? (Effect.Unknown, double.NaN, double.NaN)
                : (estimates.Effects[at], estimates.Holm[at], qValues[at]);
            var single = effect.Interval(quantile, accepts: effect.PValue > data.Options.Alpha);
            var joint = effect.Interval(jointQuantile, accepts: holm > data.Options.Alpha);
            return new Coefficient(data.Names[j])
            {
                Lasso = data.Factors.PerUnit(j, lasso[j]),
                Estimate = effect.Estimate,
                Sd = data.Factors.StandardDeviation(j),
                StdError = effect.StdError,
                Lower = single.Lower,
                Upper = single.Upper,
                PValue = effect.PValue,
                PHolm = holm,
                QBh = qValue,
                SimultaneousLower = joint.Lower,
                SimultaneousUpper = joint.Upper,
                Delta = estimates.Debiased?.Deltas[at] ?? double.NaN,
            };
        });
    }

    private static GroupTest[] Groups(AnalysisSteps steps)
    {
        var tests = steps.Groups;
        var holm = Significance.Holm(Array.ConvertAll(tests, test => test.PValue));
        return [.. steps.Data.Groups.Select((group, at) => new GroupTest(group.Name)
        {
            Size = group.Size,
            Lead = tests[at].Strongest is { } column ? group.MemberNames[Array.IndexOf(group.Members, column)] : null,
            PValue = tests[at].PValue,
            PHolm = holm[at],
        })];
    }

    public static FactorSummary[] Summarize(FactoredData data)
    {
        var factors = data.Factors;
        var (gamma, residual) = factors.Regress(data.Response.Percentiles);
        var rankSpread = Math.Sqrt(Vectors.Dot(gamma, gamma) + (Vectors.Dot(residual, residual) / factors.Rows));

        // Weighted scores are described on the standardised predictors.
        var shares = factors.Uniquenesses?.Values;
        var totalVariance = Enumerable.Range(0, factors.Columns).Sum(j => factors.ScaledVariance(j) * (shares?[j] ?? 1));
        return [.. Enumerable.Range(0, factors.Count).Select(k =>
        {
            var loadings = factors.Components.Loadings.Column(k).ToArray();
            loadings = shares is null ? loadings : [.. loadings.Zip(shares, (loading, share) => loading * Math.Sqrt(share))];
            var largestFirst = data.Names
                .Zip(loadings, (name, loading) => (Name: name, Loading: loading))
                .OrderByDescending(predictor => Math.Abs(predictor.Loading));
            return new FactorSummary
            {
                VarianceShare = loadings.Sum(loading => loading * loading) / totalVariance,
                ResponseCorrelation = gamma[k] / rankSpread,
                LargestLoadings = [.. largestFirst.Take(LoadingsShown)],
            };
        })];
    }
}
