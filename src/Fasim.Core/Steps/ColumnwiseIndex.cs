using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Steps;

/// <summary>Gives <see cref="FittedModel.IndexAt"/> of all rows of a table whose predictors come one at a time.</summary>
/// <remarks>
/// The index is <c>βᵀz + fᵀ(γ − Bᵀβ)</c> with <c>f = (BᵀB)⁻¹Bᵀz</c>, each over the predictors that the row has. So it needs a
/// few sums for each row, and for a row with gaps what they take from BᵀB and Bᵀβ.
/// </remarks>
internal sealed class ColumnwiseIndex
{
    private readonly FittedModel _model;
    private readonly int _factors;

    // The centred terms of each row's covariates, and their own part of its index.
    private readonly Matrix _terms;
    private readonly double[] _ofCovariates;

    // The columns of Zᵀ[B β], and for each row the sum of b·[bᵀ β] over its gaps.
    private readonly Matrix _sums, _lost;
    private readonly double[] _whole, _z;

    public ColumnwiseIndex(FittedModel model, IReadOnlyList<IReadOnlyList<object?>> covariates)
    {
        var rows = covariates.Count;
        (_model, _factors) = (model, model.Index.Gamma.Length);
        (_terms, _ofCovariates) = (new(rows, model.Covariates?.Means.Length ?? 0), new double[rows]);
        (_sums, _whole, _z) = (new(rows, _factors + 1), new double[_factors * (_factors + 1)], new double[rows]);
        (_lost, Missing) = (new(_whole.Length, rows), new int[rows]);
        for (var i = 0; model.Covariates is { } part && i < rows; i++)
        {
            var terms = part.Coding.Encode(covariates[i]);
            for (var k = 0; k < terms?.Length; k++)
            {
                _terms[i, k] = terms[k] - part.Means[k];
            }

            _ofCovariates[i] = terms is null ? double.NaN : Vectors.Dot(_terms.Row(i), part.Effects);
        }
    }

    /// <summary>How many predictors each row lacks.</summary>
    public int[] Missing { get; }

    [MethodImpl(Hot.Loop)]
    public void Add(int predictor, ReadOnlySpan<double> values)
    {
        var index = _model.Index;
        double[] weights = [.. index.Loadings.Row(predictor), index.Beta[predictor]];
        var products = new double[_whole.Length];
        for (var at = 0; at < products.Length; at++)
        {
            products[at] = weights[at % _factors] * weights[at / _factors];
        }

        var z = _z;
        Vectors.ShiftAndScale(values, index.Means[predictor], 1 / index.Scales[predictor], z);
        if (_model.Covariates is { Slopes: var slopes })
        {
            _terms.AddCombination(Indices.Below(_terms.Columns), slopes.Column(predictor), z, -1 / index.Scales[predictor]);
        }

        for (var i = 0; i < z.Length; i++)
        {
            if (double.IsNaN(z[i]))
            {
                z[i] = 0;
                Missing[i]++;
                Vectors.AddScaled(_lost.Column(i), 1, products);
            }
        }

        Vectors.AddScaled(_whole, 1, products);
        for (var k = 0; k < weights.Length; k++)
        {
            Vectors.AddScaled(_sums.Column(k), weights[k], z);
        }
    }

    public double At(int row)
    {
        double[] sums = _sums.Row(row), observed = [.. _whole];
        Vectors.AddScaled(observed, -1, _lost.Column(row));
        var f = new OrthonormalBasis(new Matrix(_factors, _factors, observed)).Solve(sums.AsSpan(0, _factors));
        var ofFactors = Vectors.Dot(f, _model.Index.Gamma) - Vectors.Dot(f, observed.AsSpan(_factors * _factors));
        return _ofCovariates[row] + sums[^1] + ofFactors;
    }
}
