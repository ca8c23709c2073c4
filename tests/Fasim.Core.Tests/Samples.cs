using Fasim.Core.Factors;
using Fasim.Core.Forecasting;
using Fasim.Core.LinearAlgebra;
using MathNet.Numerics.Distributions;
using CreateMatrix = MathNet.Numerics.LinearAlgebra.CreateMatrix;
using CreateVector = MathNet.Numerics.LinearAlgebra.CreateVector;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using DenseVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Fasim.Core.Tests;

/// <summary>Seeded test data, drawn without the product's own generator.</summary>
internal static class Samples
{
    private const int SignalColumns = 3;

    public static TheoryData<int> Seeds(int count) => [.. Enumerable.Range(1, count)];

    public static double[] Normals(this Random random, int count) => [.. Normal.Samples(random, 0, 1).Take(count)];

    public static Matrix Matrix(this Random random, int rows, int columns) => new(rows, columns, random.Normals(rows * columns));

    /// <summary>Two factors, neighbours with correlation <paramref name="rho"/>, and a signal on the first columns.</summary>
    public static (Matrix X, double[] Y) Table(this Random random, int n, int p, double rho = 0.5)
    {
        var x = random.Matrix(n, p);
        var f = random.Matrix(n, 2);
        var y = random.Normals(n);
        var previous = new double[n];
        for (var j = 0; j < p; j++)
        {
            var firstLoading = (2 * random.NextDouble()) - 1;
            var secondLoading = (2 * random.NextDouble()) - 1;
            for (var i = 0; i < n; i++)
            {
                previous[i] = (rho * previous[i]) + (Math.Sqrt(1 - (rho * rho)) * x[i, j]);
                y[i] += (j < SignalColumns ? previous[i] : 0) + (j == 0 ? f[i, 0] : 0);
                x[i, j] = previous[i] + (2 * firstLoading * f[i, 0]) + (2 * secondLoading * f[i, 1]);
            }
        }

        return (x, y);
    }

    public static FactorModel Factors(this Matrix x, int? count = null) =>
        FactorModel.Estimate(x, count, standardize: true, overwrite: false, default);

    public static Dense Dense(this Matrix x) => CreateMatrix.DenseOfColumnMajor(x.Rows, x.Columns, x.Data);

    public static DenseVector Dense(this double[] x) => CreateVector.DenseOfArray(x);

    public static double[] ToDense(this SparseVector x, int length) => [.. Enumerable.Range(0, length).Select(j => x[j])];

    /// <summary>The empirical distribution function at each value, by its definition.</summary>
    public static double[] SharesAtOrBelow(double[] y) =>
        [.. y.Select(own => y.Count(other => other <= own) / (double)y.Length)];

    /// <summary>Asserts equal lengths and entries within the tolerance. NaN never passes.</summary>
    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (at, (wanted, got)) in expected.Zip(actual).Index())
        {
            var isClose = Math.Abs(wanted - got) <= tolerance * (1 + Math.Abs(wanted));
            Assert.True(isClose, $"entry {at}: expected {wanted}, got {got}");
        }
    }

    /// <summary>A panel of the columns of x and then y, which is the target.</summary>
    public static ForecastSeries SeriesOf(Matrix x, double[] y, int window, int[] gapsUpTo = null)
    {
        var raw = new Dataset(x.Dense(), y).Raw;
        var data = raw with { Names = [.. raw.Names, "y"], Columns = [.. raw.Columns, y], Response = null };
        return new(new(data, FirstRow: 0, gapsUpTo ?? new int[y.Length]), x.Columns, window);
    }

    public static MethodValues Forecast(
        this ForecastSeries series,
        ForecastStep step,
        Forecaster[] methods,
        AnalysisOptions options)
    {
        var shared = new SharedWindows();
        return WindowForecast.Of(ForecastWindow.Of(series, step, shared), methods, options, shared, default).Values;
    }
}
