using Fasim.Core.Forecasting;
using Fasim.Core.LinearAlgebra;
using CreateMatrix = MathNet.Numerics.LinearAlgebra.CreateMatrix;

namespace Fasim.Core.Tests;

public sealed class AugmentedTests
{
    private const int Rows = 200, Lags = 12;

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(1, 2)]
    public void The_benchmark_is_least_squares_with_the_lags_that_BIC_chooses(int horizon, int delay)
    {
        var random = new Random(horizon + delay);
        var y = random.Normals(Rows);
        for (var t = 2; t < Rows; t++)
        {
            y[t] += 1 + (0.5 * y[t - 1]) + (0.4 * y[t - 2]);
        }

        y.AsSpan(Rows - delay).Fill(double.NaN);
        var newest = Rows - 1 - delay;
        var later = y[(Lags - 1 + delay + horizon)..(newest + 1)].Dense();
        var fits = Enumerable.Range(0, Lags + 1).Select(lags =>
        {
            var terms = CreateMatrix.Dense(later.Count, lags + 1, (i, k) => k == 0 ? 1 : y[Lags + i - k]);
            var b = terms.QR().Solve(later);
            var bic = (later.Count * 2 * Math.Log((later - (terms * b)).L2Norm())) + (lags * Math.Log(later.Count));
            return (Bic: bic, Value: b.Select((value, k) => k == 0 ? value : value * y[newest + 1 - k]).Sum());
        });
        var forecast = Forecast(random.Matrix(Rows, 3), y, new(Rows - 1, horizon));
        Assert.Equal(fits.MinBy(fit => fit.Bic).Value, forecast[Baselines.ArBic], 1e-9);
    }

    [Fact]
    public void A_leading_series_helps_and_an_outlier_in_it_does_no_great_harm()
    {
        var random = new Random(1);
        var x = random.Matrix(Rows, 20);
        double[] y = [.. random.Normals(Rows).Select((noise, t) => (0.5 * noise) + (t > 0 ? x[t - 1, 0] : 0))];
        var origins = Vectors.Range(150, 49);
        var forecasts = Array.ConvertAll(origins, origin => Forecast(x, y, new(origin, 1)));
        Assert.InRange(Loss(AugmentedForecast.Augmented) / Loss(Baselines.ArBic), 0, 0.5);
        x[Rows - 1, 0] = 1e6;
        Assert.InRange(Forecast(x, y, new(Rows - 1, 1))[AugmentedForecast.Augmented], 0, 8);

        double Loss(Forecaster method) => origins.Zip(forecasts, (t, each) => Math.Pow(y[t + 1] - each[method], 2)).Sum();
    }

    [Fact]
    public void A_late_series_counts_as_if_it_were_published_a_row_later()
    {
        var (x, y) = new Random(1).Table(Rows, 10);
        var shifted = x.SelectColumns(Indices.Below(x.Columns));
        x.Column(0)[..^1].CopyTo(shifted.Column(0)[1..]);
        shifted[0, 0] = x[Rows - 1, 0] = double.NaN;
        Assert.Equal(Forecast(shifted, y, new(Rows - 1, 1)).All, Forecast(x, y, new(Rows - 1, 1)).All);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2.5)]
    public void A_constant_or_a_straight_line_is_continued(double slope)
    {
        double[] y = [.. Enumerable.Range(0, Rows).Select(t => 1000 + (slope * t))];
        var forecast = Forecast(new Random(1).Matrix(Rows, 5), y, new(Rows - 1, 2));
        AssertClose([y[^1] + (2 * slope)], [forecast[AugmentedForecast.Augmented]], 1e-9);
        AssertClose([y[^1] + (2 * slope)], [forecast[Baselines.ArBic]], 1e-9);
    }

    [Fact]
    public void Intervals_follow_a_rise_in_volatility_and_use_no_later_error()
    {
        const int Calm = 600, Stormy = 200, Series = 3;
        var random = new Random(1);
        ForecastStep[] steps = [.. Enumerable.Range(0, Calm + Stormy).Select(t => new ForecastStep(t, 1))];
        double[][] series = [.. Enumerable.Range(0, Series).Select(_ => Errors())];
        var coverage = series.Average(errors => StormyCoverage(errors, Following(errors)));
        MonteCarlo.AssertCoverage(0.9, coverage, Series * Stormy);
        Assert.InRange(coverage, 0, 0.96);
        Assert.All(series, errors =>
        {
            Assert.InRange(StormyCoverage(errors, Conformal.Plain(steps, errors, new(0.9))), 0, 0.7);
            var fromCalmErrors = Conformal.FollowingVolatility(steps[..(Calm + 1)], errors[..Calm], new(0.9), 1);
            Assert.Equal(Following(errors)[..(Calm + 1)], fromCalmErrors);
        });

        double[] Errors() => [.. random.Normals(Calm + Stormy).Select((error, t) => t < Calm ? error : 5 * error)];

        double[] Following(double[] errors) => Conformal.FollowingVolatility(steps, errors, new(0.9), 1);

        static double StormyCoverage(double[] errors, double[] radii) =>
            Enumerable.Range(Calm, Stormy).Average(t => Math.Abs(errors[t]) <= radii[t] ? 1 : 0);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_shock_in_a_short_backtest_does_not_count_twice(int horizon)
    {
        const int Calm = 22, After = 12;
        const double Shock = 90;
        var random = new Random(1);
        double[] errors = [.. random.Normals(Calm), Shock, -Shock / 2, Shock / 4, .. random.Normals(After)];
        ForecastStep[] steps = [.. Enumerable.Range(0, errors.Length + 1).Select(t => new ForecastStep(t, horizon))];
        var radii = Conformal.FollowingVolatility(steps, errors, new(0.9), horizon);
        Assert.All(radii[Calm..], radius => Assert.InRange(radius, 1, Shock));
    }

    [Theory]
    [InlineData("noise", (int)SeriesForm.Level, 0.99)]
    [InlineData("cycle", (int)SeriesForm.Level, 0.9)]
    [InlineData("walk", (int)SeriesForm.Difference, 0.95)]
    [InlineData("noisy walk", (int)SeriesForm.Difference, 0.85)]
    [InlineData("slowing growth", (int)SeriesForm.LogDifference, 0.95)]
    public void The_unit_root_rule_finds_the_form_of_a_series(string kind, int form, double leastShare)
    {
        var random = new Random(1);
        var forms = Enumerable.Range(0, 200).Select(_ => SeriesForms.Choose(Differencing.UnitRoot, kind switch
        {
            "noise" => Persistent(0),
            "cycle" => Persistent(0.8),
            "walk" => [.. Persistent(1).Select(value => value - 100)],
            "noisy walk" => [.. Persistent(1).Zip(Persistent(0), (walk, noise) => walk + noise - 100)],
            _ => [.. Persistent(1).Select((walk, t) => Math.Exp((0.02 * walk) + (0.3 * Math.Sqrt(t + 20))))],
        }));
        Assert.InRange(forms.Average(each => (int)each == form ? 1 : 0), leastShare, 1);

        double[] Persistent(double memory)
        {
            var level = 0.0;
            return [.. random.Normals(Rows).Select(shock => level = (memory * level) + shock)];
        }
    }

    private static MethodValues Forecast(Matrix x, double[] y, ForecastStep step)
    {
        var series = SeriesOf(x, y, window: 90) with { LongestWindow = 360 };
        return series.Forecast(step, [Baselines.Mean, Baselines.Ar, Baselines.ArBic, AugmentedForecast.Augmented], new());
    }
}
