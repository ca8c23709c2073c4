using Fasim.Core.Forecasting;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

public class ForecastingTests
{
    [Fact]
    public void The_link_reproduces_a_natural_spline_on_its_knots_and_is_linear_beyond()
    {
        var index = new Random(1).Normals(81);
        var knots = Enumerable.Range(0, 5).Select(quarter => index.Order().ElementAt(20 * quarter)).ToArray();
        var spline = CubicSpline.InterpolateNaturalSorted(knots, [1, -2, 0.5, 3, 2]);
        var link = SplineLink.Fit(index, Array.ConvertAll(index, spline.Interpolate), LinkLoss.Ls);
        AssertClose(index.Select(at => spline.Interpolate(at / 2)), index.Select(at => link.At(at / 2)), 1e-9);

        var (first, last) = (knots[0], knots[^1]);
        AssertClose([1 - (9 * spline.Differentiate(first))], [link.At(first - 9)], 1e-9);
        AssertClose([2 + (9 * spline.Differentiate(last))], [link.At(last + 9)], 1e-9);
    }

    [Theory]
    [InlineData(50)]
    [InlineData(1e30)]
    public void The_Huber_link_solves_its_estimating_equations_despite_outliers(double size)
    {
        const double HuberConstant = 1.345;
        const double NormalMedianDeviation = 0.6745;
        var random = new Random(2);
        var index = random.Normals(200);
        var noise = random.Normals(200);
        var y = index.Select((at, i) => at + (0.1 * noise[i]) + (i % 10 == 0 && Math.Abs(at) < 1 ? size : 0)).ToArray();
        var link = SplineLink.Fit(index, y, LinkLoss.Huber);
        var residuals = y.Select((value, i) => value - link.At(index[i])).ToArray();
        var threshold = HuberConstant * residuals.Select(Math.Abs).Median() / NormalMedianDeviation;
        var clipped = Array.ConvertAll(residuals, e => Math.Clamp(e, -threshold, threshold));
        Assert.True(link.Converged);
        AssertClose([0, 0], [clipped.Average(), clipped.Select((e, i) => index[i] * e).Average()], 1e-8);
        Assert.Equal(0.5, link.At(0.5), 0.08);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0)]
    public void The_logistic_link_solves_its_score_equations_even_where_the_index_separates_the_values(double noise)
    {
        var random = new Random(3);
        var index = random.Normals(200);
        double[] y = [.. index.Zip(random.Normals(200), (at, z) => at + (noise * z) > 1 ? 2 : 1)];
        var link = SplineLink.Fit(index, y, LinkLoss.Auto);
        var cases = y.Count(value => value == 2);
        var caseTarget = (cases + 1.0) / (cases + 2);
        var controlTarget = 1.0 / (y.Length - cases + 2);
        double[] residuals = [.. y.Select((value, i) => 1 + (value == 2 ? caseTarget : controlTarget) - link.At(index[i]))];
        Assert.True(link.Converged);
        AssertClose([0, 0], [residuals.Sum(), Vectors.Dot(residuals, index)], 1e-6);
        Assert.Equal((1, 2), (link.At(-1e6), link.At(1e6)));
    }

    [Theory]
    [InlineData(LinkLoss.Auto, 0)]
    [InlineData(LinkLoss.Huber, 0)]
    [InlineData(LinkLoss.Auto, 1e6)]
    public void A_count_that_is_mostly_zero_keeps_its_rising_link(LinkLoss loss, double outlier)
    {
        var random = new Random(4);
        var index = random.Normals(300);
        double[] y = [.. index.Zip(random.Normals(300), (at, z) => Math.Clamp(Math.Floor((at / 2) + z), 0, 2))];
        var leastSquares = SplineLink.Fit(index, y, LinkLoss.Ls);
        y[Array.FindIndex(index, at => Math.Abs(at) < 0.1)] += outlier;
        var link = SplineLink.Fit(index, y, loss);
        Assert.All([-1, 0, 1.5], at => Assert.Equal(leastSquares.At(at), link.At(at), 0.1));
        Assert.True(link.At(1.5) > 0.3);
    }

    [Fact]
    public void A_link_on_few_distinct_indices_goes_through_their_means()
    {
        Assert.Equal(2, SplineLink.Fit([0, 0, 0], [1, 2, 3], LinkLoss.Ls).At(5), 1e-12);
        var twoIndices = SplineLink.Fit([0, 0, 0, 1, 1, 1], [1, 2, 3, 6, 7, 8], LinkLoss.Ls);
        AssertClose([2, 7], [twoIndices.At(0), twoIndices.At(1)], 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void A_forecast_is_unchanged_by_all_that_comes_after_its_origin(int horizon)
    {
        const int Origin = 55;
        var random = new Random(horizon);
        var (x, y) = random.Table(80, 20);
        x[50, 2] = double.NaN;
        x[Origin, 3] = double.NaN;
        x[40, 4] = 1e3;
        y[45] = double.NaN;
        var before = Forecast(x, y, new(Origin, horizon)).All;
        for (var i = Origin + 1; i < x.Rows; i++)
        {
            for (var j = 0; j < x.Columns; j++)
            {
                x[i, j] = j < 8 ? double.NaN : 1e6 * random.NextDouble();
            }
        }

        y.AsSpan(horizon == 0 ? Origin : Origin + 1).Fill(-1e5);
        Assert.Equal(before, Forecast(x, y, new(Origin, horizon)).All);
        y[Origin - 1] += 1;
        Assert.NotEqual(before, Forecast(x, y, new(Origin, horizon)).All);
    }

    [Fact]
    public void Without_the_newest_target_the_autoregression_reaches_one_row_further_back()
    {
        var (x, y) = new Random(5).Table(60, 10);
        y[59] = double.NaN;
        var (intercept, slope) = MathNet.Numerics.Fit.Line(y[17..57], y[19..59]);
        Assert.Equal(intercept + (slope * y[58]), Forecast(x, y, new(59, 1))[Baselines.Ar], 1e-10);
    }

    [Fact]
    public void No_pair_spans_a_gap_in_the_dates()
    {
        var (x, y) = new Random(6).Table(30, 5);
        int[] gapsUpTo = [.. y.Select((_, i) => i < 20 ? 0 : 1)];
        var series = SeriesOf(x, y, window: 10, gapsUpTo);
        Assert.Equal([12, 13, 14, 15, 16, 17, 20, 21, 22, 23], series.Pairs(new(25, 2), 10));
        var origins = series.Backtest(2).Select(step => step.Origin);
        Assert.Equal([11, 12, 13, 14, 15, 16, 17, 20, 21, 22, 23, 24, 25, 26, 27], origins);
    }

    [Fact]
    public void Conformal_radii_use_only_errors_known_at_the_origin()
    {
        ForecastStep[] steps = [.. Enumerable.Range(0, 8).Select(origin => new ForecastStep(origin, 2))];
        double[] errors = [1, -5, 2, 3, -9, 4, 100];
        Assert.Equal([double.NaN, double.NaN, double.NaN, double.NaN, 5, 5, 9, 9], Conformal.Plain(steps, errors, new(0.75)));
    }

    [Fact]
    public void Diebold_Mariano_is_the_t_test_one_step_ahead_and_adds_autocovariances_beyond()
    {
        double[] d = [0.5, 1.2, -0.3, 0.8, 1.9, 1.1, -0.6, 0.2, 0.7, 1.4];
        var oneStep = Accuracy.DieboldMariano(d, 1);
        var twoSteps = Accuracy.DieboldMariano(d, 2);
        AssertClose([2.83561643836, 0.0195424515636], [oneStep.Statistic, oneStep.PValue], 1e-9);
        AssertClose([2.52495357717, 0.0325033920353], [twoSteps.Statistic, twoSteps.PValue], 1e-9);
    }

    private static MethodValues Forecast(Matrix x, double[] y, ForecastStep step)
    {
        var series = SeriesOf(x, y, window: 40) with { LongestWindow = 50 };
        var options = new AnalysisOptions { Outliers = true, Dependence = Dependence.Serial };
        return series.Forecast(step, [.. Forecasters.All.Where(method => step.Horizon > 0 || !method.UsesOwnPast)], options);
    }
}
