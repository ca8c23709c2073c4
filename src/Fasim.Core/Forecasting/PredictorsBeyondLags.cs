using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Forecasting;

/// <summary>A target's predictors V: the residuals of the other series on its own lags, at unit deviation.</summary>
/// <remarks>
/// V is never formed, so that all targets share one <see cref="AlignedPredictors"/> Z. With Q a basis of the lags and D the
/// scales, <c>V = (Z − QQᵀZ)D</c>. The target's own columns have the scale 0.
/// </remarks>
internal sealed class PredictorsBeyondLags
{
    // A predictor that the lags nearly determine is not blown up beyond this.
    private const double LeastSpread = 0.02;

    private readonly AlignedPredictors _aligned;
    private readonly OrthonormalBasis _basis;

    /// <summary><c>ZᵀQ</c>.</summary>
    private readonly Matrix _coordinates;
    private readonly double[] _scales;

    public PredictorsBeyondLags(AlignedPredictors aligned, int target, OwnLags lags)
    {
        _aligned = aligned;
        _basis = new OrthonormalBasis(lags.Terms);
        var transposed = MatrixProduct.Multiply(_basis.Q.Transposed, aligned.Z.View);
        _coordinates = transposed.View.Transposed.ToMatrix();
        double[] basisNow =
            [.. Enumerable.Range(0, _basis.Rank).Select(k => Vectors.Dot(_basis.Solve(_basis.Vector(k)), lags.Now))];
        _scales = new double[aligned.Z.Columns];
        Now = new double[_scales.Length];
        for (var j = 0; j < _scales.Length; j++)
        {
            var explained = Vectors.Dot(transposed.Column(j), transposed.Column(j)) / Rows;
            _scales[j] = aligned.Sources[j] == target ? 0 : 1 / Math.Sqrt(Math.Max(LeastSpread * LeastSpread, 1 - explained));
            Now[j] = _scales[j] * (aligned.Now[j] - Vectors.Dot(transposed.Column(j), basisNow));
        }

        Count = _scales.Count(scale => scale > 0);
    }

    public int Rows => _aligned.Z.Rows;

    /// <summary>The number of predictors, without the target's own columns.</summary>
    public int Count { get; }

    /// <summary>The row of V at the origin.</summary>
    public double[] Now { get; }

    /// <summary>The coefficients of Z that amount to these of V, apart from the lags.</summary>
    public double[] OnAligned(double[] coefficients) => [.. coefficients.Zip(_scales, (value, scale) => value * scale)];

    /// <summary><c>Vᵀe/n</c>.</summary>
    public double[] Correlations(double[] e)
    {
        var residual = (double[])e.Clone();
        _basis.Residualize(residual);
        var correlations = _aligned.Z.Dots(residual, 1.0 / Rows);
        Vectors.Multiply(correlations, _scales, correlations);
        return correlations;
    }

    /// <summary><c>result = VᵀV[:, columns]·weights/n</c>.</summary>
    public void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Span<double> result)
    {
        var scaled = Vectors.Gather(_scales, columns);
        Vectors.Multiply(scaled, weights, scaled);
        _aligned.Gram(columns, scaled, result);
        var spread = new double[_scales.Length];
        for (var at = 0; at < columns.Length; at++)
        {
            spread[columns[at]] = scaled[at];
        }

        _coordinates.AddCombination(Indices.Below(_coordinates.Columns), _coordinates.Dots(spread), result, -1.0 / Rows);
        Vectors.Multiply(result, _scales, result);
    }
}
