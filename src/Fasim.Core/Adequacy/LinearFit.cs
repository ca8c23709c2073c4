using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Adequacy;

/// <summary>What FabTest needs before its nodewise lassos, which can then run in blocks.</summary>
/// <param name="Fit">The lasso of the response itself (FARM).</param>
/// <param name="Sigma">The noise level.</param>
/// <param name="NodewiseLambda">The penalty of the nodewise lassos.</param>
internal sealed record LinearFit(SparseFit Fit, double Sigma, double NodewiseLambda)
{
    public static LinearFit Of(FactoredData data, Matrix x, CancellationToken cancellation)
    {
        var options = data.Options;
        var fit = SparseFit.Of(data.Factors, data.Y, options.Lambda, LambdaRule.OneStandardError, options.Serial, cancellation);
        var sigma = new RefittedVariance(x, data.Factors.Count, options.Standardize, cancellation).StandardDeviation(data.Y, cancellation);
        return new(fit, sigma, FabTest.NodewiseLambda(data.Factors.Design, options.Serial, cancellation));
    }

    /// <summary>Gives the statistic, and the data with a notice added if a lasso fell short.</summary>
    public (FactoredData Data, MaxStatistic Statistic) Prepare(FactoredData data, IReadOnlyList<LassoFit> nodewise) => (
        Fit.Converged && nodewise.All(fit => fit.Converged) ? data : data with { Notices = [.. data.Notices, InferenceNotices.LassoNotConverged] },
        new FabTest(data.Factors.Design, nodewise, data.Options).Prepare(Fit, Sigma));
}
