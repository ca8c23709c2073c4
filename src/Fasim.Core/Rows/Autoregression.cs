using Fasim.Core.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>A stationary autoregression of the noise, whose correlation matrix R is applied without being formed.</summary>
internal sealed class Autoregression : ICorrelatedNoise
{
    private const int MostLags = 12;
    private const int RowsForEachLag = 10;

    // The correction for bias does not raise the coefficients' sum past this.
    private const double MostPersistence = 0.97;

    // Keeps 1 − ρ away from zero.
    private const double MostAutocorrelation = 0.95;

    private readonly double[] _coefficients;

    // With A(L) = 1 − Σ a_k·Lᵏ, the correlations have Σ ρ_k·Lᵏ = N(L)/A(L). These are the coefficients of N.
    private readonly double[] _numerator;

    public Autoregression(double[] coefficients)
    {
        _coefficients = coefficients;
        var correlations = Correlations(coefficients);
        FirstCorrelation = correlations.Length > 1 ? correlations[1] : coefficients[0];
        _numerator = (double[])correlations.Clone();
        for (var k = 1; k < _numerator.Length; k++)
        {
            for (var lag = 1; lag <= k; lag++)
            {
                _numerator[k] -= coefficients[lag - 1] * correlations[k - lag];
            }
        }
    }

    /// <summary>The correlation of neighbouring rows.</summary>
    public double FirstCorrelation { get; }

    /// <summary>Fits residuals by Yule–Walker, with the order by BIC, and corrects the bias from the fitted columns.</summary>
    public static Autoregression Fit(double[] residuals, int fittedColumns)
    {
        var coefficients = YuleWalker(residuals);
        var sum = coefficients.Sum();
        var bias = ((fittedColumns * (1 + sum)) + (2 * sum)) / residuals.Length;
        var correction = Math.Min(bias, Math.Max(0, MostPersistence - sum));
        double[] raised = [coefficients[0] + correction, .. coefficients[1..]];
        return new(IsStationary(raised) ? raised : coefficients);
    }

    /// <summary>The larger of what the noise says of the weights z, and what the terms ψ say of themselves.</summary>
    public double DesignEffect(ReadOnlySpan<double> z, ReadOnlySpan<double> psi, Span<double> scratch)
    {
        var squares = Vectors.Dot(psi, psi);
        var rho = squares > 0 ? Math.Clamp(Vectors.Dot(psi[1..], psi) / squares, 0, MostAutocorrelation) : 0;
        return Math.Max(VarianceRatio(z, scratch), (1 + rho) / (1 - rho));
    }

    /// <summary>The scratch space takes the lower triangle of R times z.</summary>
    [MethodImpl(Hot.Loop)]
    public double VarianceRatio(ReadOnlySpan<double> z, Span<double> scratch)
    {
        for (var i = 0; i < z.Length; i++)
        {
            var sum = z[i];
            for (var lag = 1; lag <= Math.Min(i, _coefficients.Length); lag++)
            {
                sum += _coefficients[lag - 1] * scratch[i - lag];
                sum += lag < _numerator.Length ? _numerator[lag] * z[i - lag] : 0;
            }

            scratch[i] = sum;
        }

        return (2 * Vectors.Dot(z, scratch) / Vectors.Dot(z, z)) - 1;
    }

    /// <summary>Levinson's recursion gives every order in turn.</summary>
    private static double[] YuleWalker(double[] residuals)
    {
        var n = residuals.Length;
        var squares = Vectors.Dot(residuals, residuals);
        double[] best = [0];
        double[] current = [];
        var leastCriterion = double.PositiveInfinity;
        var unexplained = 1.0;
        for (var order = 1; squares > 0 && order <= Math.Clamp(n / RowsForEachLag, 1, MostLags); order++)
        {
            var shorter = current;
            var predicted = shorter.Select((a, k) => a * Correlation(order - 1 - k)).Sum();
            var partial = (Correlation(order) - predicted) / unexplained;
            current = [.. shorter.Select((a, k) => a - (partial * shorter[^(k + 1)])), partial];
            unexplained *= 1 - (partial * partial);
            var criterion = (n * Math.Log(unexplained)) + (order * Math.Log(n));
            if (criterion < leastCriterion)
            {
                leastCriterion = criterion;
                best = current;
            }
        }

        return best;

        double Correlation(int lag) => Vectors.Dot(residuals.AsSpan(lag), residuals) / squares;
    }

    /// <summary>Levinson's recursion backwards: every partial autocorrelation must lie within (−1, 1).</summary>
    private static bool IsStationary(double[] coefficients)
    {
        if (coefficients is not [.. var rest, var partial])
        {
            return true;
        }

        return Math.Abs(partial) < 1
            && IsStationary([.. rest.Select((a, k) => (a + (partial * rest[^(k + 1)])) / (1 - (partial * partial)))]);
    }

    /// <summary>ρ_0 to ρ_{q−1}, from <c>ρ_k = Σ a_lag·ρ_|k−lag|</c> and ρ_0 = 1.</summary>
    private static double[] Correlations(double[] coefficients)
    {
        var order = coefficients.Length;
        var equations = CreateMatrix.DenseIdentity<double>(order);
        for (var k = 1; k < order; k++)
        {
            for (var lag = 1; lag <= order; lag++)
            {
                equations[k, Math.Abs(k - lag)] -= coefficients[lag - 1];
            }
        }

        return [.. equations.Solve(CreateVector.Dense(order, k => k == 0 ? 1.0 : 0))];
    }
}
