using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using MathNet.Numerics.Distributions;

namespace Fasim.Core.Inference;

/// <summary>Finds a covariate whose square both the response and some predictors follow, so that it confounds them.</summary>
internal static class CurvedCovariates
{
    // Ranks bend even a straight effect on the response, so the predictors' test is what keeps false warnings rare.
    private const double ResponseLevel = 0.05, PredictorLevel = 0.01;
    private const int NamesShown = 5;

    // A square with less than this share of its spread left is already adjusted for, as that of a 0/1 column is.
    private const double LeastSpreadLeft = 1e-6;

    public static IEnumerable<Notice> Notices(FactorModel factors, string[] names, double[] y)
    {
        var freedom = factors.Rows - factors.FixedCount - 1;
        if (factors.Covariates is not { } covariates || freedom < 1)
        {
            yield break;
        }

        var curves = Curves(factors, covariates).ToList();
        var residual = factors.Regress(RankedResponse.Of(y, TiedRank.Middle).Percentiles).Residual;
        foreach (var (covariate, curve) in curves)
        {
            if (Math.Abs(Vectors.Dot(curve, residual)) <= LeastCorrelation(ResponseLevel / curves.Count) * Vectors.Norm(residual))
            {
                continue;
            }

            var correlations = factors.Design.Source.Dots(curve, 1 / Math.Sqrt(factors.Rows));
            var least = LeastCorrelation(PredictorLevel / names.Length);
            string[] following =
            [
                .. Enumerable.Range(0, names.Length)
                    .Where(j => Math.Abs(correlations[j]) > least)
                    .OrderByDescending(j => Math.Abs(correlations[j]))
                    .Select(j => names[j]),
            ];
            if (following.Length > 0)
            {
                var message = $"The response and {Wording.Count(following.Length, "predictor")} follow a curve in {covariate}, "
                    + "and only a straight line is adjusted for. That alone can make the test reject, and these stand out: "
                    + $"{Wording.List(following, NamesShown)}. Add a column with the square of {covariate}, and adjust for both.";
                yield return new("curved-covariate", message) { Columns = following };
            }
        }

        // The least partial correlation that is significant at this level.
        double LeastCorrelation(double level)
        {
            var t = StudentT.InvCDF(location: 0, scale: 1, freedom, 1 - (level / 2));
            return t / Math.Sqrt((t * t) + freedom);
        }
    }

    /// <summary>What the covariates and the factors leave of the square of each covariate of numbers, as a unit vector.</summary>
    private static IEnumerable<(string Covariate, double[] Curve)> Curves(FactorModel factors, Covariates covariates)
    {
        foreach (var (k, term) in covariates.Coding.Terms.Index().Where(term => term.Item.Level is null))
        {
            var centred = new double[factors.Rows];
            Vectors.ShiftAndScale(covariates.Terms.Column(k), covariates.Means[k], 1, centred);
            var largest = Vectors.MaxMagnitude<double>(centred);
            var square = Array.ConvertAll(centred, value => Math.Pow(value / largest, 2));
            var curve = factors.Regress(square).Residual;
            var size = Vectors.Norm(curve);
            if (size > LeastSpreadLeft * Vectors.Norm(square))
            {
                Vectors.Scale(curve, 1 / size);
                yield return (covariates.Coding.Names[term.Covariate], curve);
            }
        }
    }
}
