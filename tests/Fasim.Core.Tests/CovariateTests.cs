using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Tests;

public sealed class CovariateTests
{
    private const int Rows = 100;
    private static readonly AnalysisOptions Quick = new() { Bootstrap = 199 };

    public static TheoryData<int> FewSeeds => Seeds(3);

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void A_batch_effect_in_the_predictors_changes_no_p_value(int seed)
    {
        var random = new Random(seed);
        var (x, y) = random.Table(Rows, 40);
        var shifts = random.Matrix(4, x.Columns);
        var shifted = x.Dense().MapIndexed((i, j, value) => value + (5 * shifts[i % 4, j]));
        var plain = Analysis.Run(new Dataset(x.Dense(), y).WithCovariate("batch", Batches(4)), Quick);
        var moved = Analysis.Run(new Dataset(shifted, y).WithCovariate("batch", Batches(4)), Quick);
        AssertClose(plain.Coefficients.Select(c => c.PValue), moved.Coefficients.Select(c => c.PValue), 1e-7);
        Assert.Equal(plain.Test.Statistic, moved.Test.Statistic, 1e-7);
    }

    [Theory]
    [InlineData(Procedure.Calibrated)]
    [InlineData(Procedure.Paper)]
    public void A_predictor_that_only_shares_a_cause_with_the_response_is_found_until_that_is_adjusted_for(Procedure procedure)
    {
        var random = new Random(1);
        var (x, y) = random.Table(Rows, 40);
        var age = random.Normals(Rows);
        Vectors.AddScaled(x.Column(39), 3, age);
        Vectors.AddScaled(y, 4, age);
        var data = new Dataset(x.Dense(), y);
        var options = Quick with { Procedure = procedure };
        Assert.InRange(Analysis.Run(data, options).Coefficients[39].PHolm, 0, 1e-4);
        Assert.InRange(Analysis.Run(data.WithCovariate("age", age), options).Coefficients[39].PHolm, 0.05, 1);
    }

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void A_curve_in_a_covariate_gets_a_spline_unless_a_line_is_asked_for(int seed)
    {
        var random = new Random(seed);
        var (x, y) = random.Table(Rows, 40);
        var age = Array.ConvertAll(random.Normals(Rows), z => 50 + (10 * z));
        var curve = Array.ConvertAll(age, years => Math.Pow((years - 50) / 10, 2));
        Vectors.AddScaled(x.Column(39), 2, curve);
        Vectors.AddScaled(y, 4, curve);
        var data = new Dataset(x.Dense(), y).WithCovariate("age", age);

        var misled = Analysis.Run(new Dataset(x.Dense(), y).WithCovariate("age", age, CovariateForm.Linear), Quick);
        Assert.InRange(misled.Coefficients[39].PHolm, 0, 0.05);
        Assert.Equal(["x40"], Assert.Single(misled.Warnings, IsAboutCurve).Columns);

        var mended = Analysis.Run(data, Quick);
        Assert.InRange(mended.Coefficients[39].PHolm, 0.05, 1);
        Assert.Equal(CovariateForm.Spline, Assert.Single(mended.Design.Covariates).Form);
        Assert.Contains(mended.Warnings, notice => notice.Code == "spline-covariate");
        Assert.DoesNotContain(mended.Warnings, IsAboutCurve);

        var squared = Analysis.Test(data.WithCovariate("age2", Array.ConvertAll(age, years => years * years)), Quick);
        Assert.All(squared.Design.Covariates, covariate => Assert.Equal(CovariateForm.Linear, covariate.Form));

        static bool IsAboutCurve(Notice notice) => notice.Code == "curved-covariate";
    }

    [Fact]
    public void Rows_without_a_covariate_and_redundant_covariates_are_named()
    {
        var random = new Random(1);
        var (x, y) = random.Table(Rows, 20);
        var age = random.Normals(Rows);
        age[7] = double.NaN;
        var data = new Dataset(x.Dense(), y).WithCovariate("age", age);
        var result = Analysis.Run(data.WithCovariate("months", age.Select(years => 12 * years)), Quick);
        Assert.Equal(Rows - 1, result.N);
        Assert.Equal(["age"], result.Model.Covariates);
        Assert.Contains("index 7", result.Warnings.Single(notice => notice.Code == "missing-covariate").Message);
        Assert.Equal(["months"], result.Warnings.Single(notice => notice.Code == "redundant-covariate").Columns);
        Assert.Equal(Analysis.Run(data, Quick).Coefficients, result.Coefficients);
    }

    [Fact]
    public void A_response_that_a_covariate_determines_is_refused()
    {
        var (x, y) = new Random(1).Table(Rows, 20);
        var data = new Dataset(x.Dense(), y.Select(Math.Exp)).WithCovariate("copy", y);
        Assert.Contains("determine the response", Assert.Throws<InputException>(() => Analysis.Run(data, Quick)).Message);
    }

    [Fact]
    public void A_model_predicts_with_its_covariates_and_refuses_an_unknown_level()
    {
        var (x, y) = new Random(1).Table(Rows, 20);
        var response = y.Select((value, i) => value + (i % 2 == 1 ? 20 : 0));
        var model = Analysis.Run(new Dataset(x.Dense(), response).WithCovariate("batch", Batches(2)), Quick).Model;
        var gaps = Enumerable.Range(0, Rows).Select(i => Predict(i, "b1") - Predict(i, "b0"));
        Assert.InRange(gaps.Average(), 15, 25);
        Assert.Contains("b0, b1", Assert.Throws<InputException>(() => Predict(0, "b2")).Message);
        Assert.Contains("\"batch\"", Assert.Throws<InputException>(() => model.Predict(x.Row(0))).Message);

        double Predict(int row, string batch) => model.Predict(x.Row(row), new Dictionary<string, object> { ["batch"] = batch });
    }

    [Theory]
    [InlineData(7)]
    [InlineData(30)]
    public void Independent_rows_keep_the_products_of_the_residuals(int batches)
    {
        var (x, y) = new Random(batches).Table(Rows, 15);
        var covariates = CovariateEncoder.Encode([new("batch", null, Batches(batches))], Vectors.Range(0, Rows), []);
        var factors = FactorModel.Estimate(x, 2, standardize: true, overwrite: false, default, covariates: covariates);
        var problem = LassoProblem.Of(factors.Design, factors.Regress(y).Residual);
        var rotated = RotatedRows.Of(factors).Rotate(problem);
        Assert.Equal(Rows - batches - 2, rotated.Design.Rows);
        AssertClose(factors.Design.Covariance(default).Data, rotated.Design.Covariance(default).Data, 1e-10);
        AssertClose(problem.Correlations, LassoProblem.Of(rotated.Design, rotated.Response).Correlations, 1e-10);
    }

    [Theory]
    [InlineData(13, 0)]
    [InlineData(1, 13)]
    public void Many_fixed_columns_do_not_make_the_model_fit_noise(int batches, int factors)
    {
        var random = new Random(1);
        var data = new Dataset(random.Matrix(Rows, 1500).Dense(), random.Normals(Rows)).WithCovariate("batch", Batches(batches));
        var result = Analysis.Run(data, Quick with { Factors = factors });
        Assert.InRange(result.Coefficients.Count(c => c.Lasso != 0), 0, Rows / 10);
    }

    [Fact]
    public void The_test_keeps_its_size_with_many_batches()
    {
        var size = Enumerable.Range(1, MonteCarlo.Replications).Average(seed =>
        {
            var random = new Random(seed);
            var data = new Dataset(random.Matrix(Rows, 100).Dense(), random.Normals(Rows)).WithCovariate("batch", Batches(25));
            return Analysis.Test(data, Quick with { Seed = seed }).Test.Reject ? 1 : 0;
        });

        MonteCarlo.AssertErrorRate(0.05, size);
        Assert.InRange(size, 0.005, 1);
    }

    private static string[] Batches(int count) => [.. Enumerable.Range(0, Rows).Select(i => $"b{i % count}")];
}
