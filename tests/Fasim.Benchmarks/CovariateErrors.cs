using Fasim.Core;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Fasim.Benchmarks;

/// <summary>Error rates and power where batch and age move both the predictors and the response. Only x1 has an effect.</summary>
/// <remarks>The peer is the usual scan: least squares on one predictor, the covariates and the leading components.</remarks>
internal static class CovariateErrors
{
    private const int Rows = 150, Predictors = 200, Factors = 2, Confounded = 10, GroupSize = 20, Replications = 500;
    private const double Alpha = 0.05, Effect = 0.5, PredictorCorrelation = 0.5, SlightCurve = 0.3;

    private enum Design
    {
        Linear,
        Skewed,
        Binary,
        SlightlyCurvedInAge,
        CurvedInAge,
        CurvedAndAdjustedForSquare,
    }

    public static void Measure()
    {
        (Design Design, int Batches)[] cells =
            [(Design.Linear, 20), .. Enum.GetValues<Design>().Select(design => (design, 3))];
        foreach (var (design, batches) in cells)
        {
            var seeds = Enumerable.Range(1, Replications).AsParallel();
            var outcomes = seeds.Select(seed => Replicate(design, batches, seed)).ToList();
            var ours = $"false predictor or cluster {Share(o => o.IsWrong)}, false group {Share(o => o.IsGroupWrong)}, "
                + $"power {Share(o => o.Finds)}, size {Share(o => o.RejectsNull)}, "
                + $"spline {Share(o => o.HasSpline)}";
            var scan = $"false predictor {Share(o => o.ScanIsWrong)}, power {Share(o => o.ScanFinds)}";
            Report.Row($"{design}, {batches} batches", ours, scan, "");

            string Share(Func<Outcome, bool> happened) => $"{outcomes.Count(happened) / (double)Replications:F3}";
        }
    }

    private static Outcome Replicate(Design design, int batches, int seed)
    {
        var normal = new Normal(new Random(seed));
        var age = Vector<double>.Build.Random(Rows, normal);
        var factors = Matrix<double>.Build.Random(Rows, Factors, normal);
        var dummies = Matrix<double>.Build.Dense(Rows, batches, (i, batch) => i % batches == batch ? 1 : 0);
        var ageEffect = design switch
        {
            Design.CurvedInAge or Design.CurvedAndAdjustedForSquare => age.PointwisePower(2),
            Design.SlightlyCurvedInAge => age + (SlightCurve * age.PointwisePower(2)),
            _ => age,
        };
        var confounder = (dummies * Vector<double>.Build.Random(batches, normal)) + ageEffect;
        var own = Neighbours(normal);
        var x = own + (factors * Matrix<double>.Build.Random(Factors, Predictors, normal));
        for (var j = Predictors - Confounded; j < Predictors; j++)
        {
            x.SetColumn(j, x.Column(j) + confounder);
        }

        var nullIndex = confounder + factors.Column(0) + Vector<double>.Build.Random(Rows, normal);
        var y = Link(design, nullIndex + (Effect * own.Column(0)));
        var numeric = design == Design.CurvedAndAdjustedForSquare ? new[] { age, ageEffect } : [age];
        var covariates = dummies.Append(Matrix<double>.Build.DenseOfColumnVectors(numeric));
        var groups = Dataset.DefaultNames(Predictors).Chunk(GroupSize);
        var options = new AnalysisOptions { Bootstrap = 199 };
        var result = Analysis.Run(groups.Aggregate(Adjusted(y), (data, names) => data.WithGroup(names[0], names)), options);
        var scan = Scan(x, y, covariates);
        return new(
            IsWrong: result.Coefficients.Skip(1).Any(c => c.PHolm <= Alpha)
                || result.Clusters.Any(cluster => !cluster.Members.Contains("x1")),
            IsGroupWrong: result.Groups.Skip(1).Any(group => group.PHolm <= Alpha),
            Finds: result.Coefficients[0].PHolm <= Alpha,
            RejectsNull: Analysis.Test(Adjusted(Link(design, nullIndex)), options).Test.Reject,
            HasSpline: result.Warnings.Any(warning => warning.Code == "spline-covariate"),
            ScanIsWrong: scan.Skip(1).Any(p => p <= Alpha / Predictors),
            ScanFinds: scan[0] <= Alpha / Predictors);

        Dataset Adjusted(Vector<double> response) => numeric.Index().Aggregate(
            new Dataset(x, response).WithCovariate("batch", Enumerable.Range(0, Rows).Select(i => $"b{i % batches}")),
            (data, covariate) => data.WithCovariate($"age{covariate.Index}", covariate.Item));
    }

    private static Vector<double> Link(Design design, Vector<double> index) => index.Map(value => design switch
    {
        Design.Skewed => Math.Exp(value),
        Design.Binary => value > 0 ? 1 : 0,
        _ => value,
    });

    private static Matrix<double> Neighbours(Normal normal)
    {
        var own = Matrix<double>.Build.Random(Rows, Predictors, normal);
        var freshShare = Math.Sqrt(1 - (PredictorCorrelation * PredictorCorrelation));
        for (var j = 1; j < Predictors; j++)
        {
            own.SetColumn(j, (PredictorCorrelation * own.Column(j - 1)) + (freshShare * own.Column(j)));
        }

        return own;
    }

    private static double[] Scan(Matrix<double> x, Vector<double> y, Matrix<double> covariates)
    {
        var basis = covariates.QR().Q;
        var adjusted = x - (basis * basis.TransposeThisAndMultiply(x));
        var components = adjusted.TransposeAndMultiply(adjusted).Evd(Symmetricity.Symmetric).EigenVectors;
        basis = basis.Append(components.SubMatrix(0, Rows, Rows - Factors, Factors));
        var residuals = (x - (basis * basis.TransposeThisAndMultiply(x))).NormalizeColumns(2);
        var correlations = residuals.TransposeThisAndMultiply((y - (basis * basis.TransposeThisAndMultiply(y))).Normalize(2));
        var freedom = Rows - basis.ColumnCount - 1;
        return [.. correlations.Select(r => 2 * StudentT.CDF(0, 1, freedom, -Math.Abs(r) * Math.Sqrt(freedom / (1 - (r * r)))))];
    }

    private sealed record Outcome(
        bool IsWrong,
        bool IsGroupWrong,
        bool Finds,
        bool RejectsNull,
        bool HasSpline,
        bool ScanIsWrong,
        bool ScanFinds);
}
