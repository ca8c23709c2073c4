using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Calibrated;

/// <summary>What is held fixed while one predictor is tested: the constant, factors, covariates and selected columns.</summary>
internal sealed class Controls
{
    // Bounds the weight of a row that the controls fit almost exactly.
    private const double LeastFreedom = 0.05;

    private readonly OrthonormalBasis _basis;
    private readonly int[] _selected;
    private readonly int _firstSelected;
    private readonly double[] _leverages;
    private readonly double[] _r;

    // The direction of the basis that belongs to the tested column alone, and so is not projected out.
    private readonly double[]? _freed;

    private Controls(OrthonormalBasis basis, int[] selected, int firstSelected, double[] leverages, double[]? freed, double[] r)
    {
        _basis = basis;
        _selected = selected;
        _firstSelected = firstSelected;
        _leverages = leverages;
        _freed = freed;
        _r = r;
        Weights = Array.ConvertAll(leverages, leverage => 1 / Math.Sqrt(Math.Max(1 - leverage, LeastFreedom)));
        Residual = (double[])r.Clone();
        Residualize(Residual);
    }

    /// <summary>The columns of Q, the orthonormal basis.</summary>
    public int Count => _basis.Rank - (_freed is null ? 0 : 1);

    /// <summary><c>w_i = 1/√(1 − ‖Q_i‖²)</c>, which restores what fitting takes from a row's residual.</summary>
    public double[] Weights { get; }

    /// <summary>e: the ranks with the controls projected out.</summary>
    public double[] Residual { get; }

    /// <summary>The controls for the ranks r, with the given columns of V, ascending.</summary>
    public static Controls Of(FactorModel factors, int[] selected, double[] r)
    {
        var firstSelected = factors.FixedCount;
        var columns = Matrix.Uninitialized(factors.Rows, firstSelected + selected.Length);
        columns.Column(0).Fill(1);
        for (var k = 0; k < factors.Count; k++)
        {
            factors.Components.Values.Column(k).CopyTo(columns.Column(1 + k));
        }

        for (var k = 0; k < factors.Covariates?.Rank; k++)
        {
            factors.Covariates.Direction(k).CopyTo(columns.Column(1 + factors.Count + k));
        }

        factors.Design.Source.Gather(selected, columns.Entries[(firstSelected * factors.Rows)..]);
        var basis = new OrthonormalBasis(columns);
        var leverages = new double[factors.Rows];
        for (var k = 0; k < basis.Rank; k++)
        {
            AddSquares(leverages, 1, basis.Vector(k));
        }

        return new(basis, selected, firstSelected, leverages, freed: null, r);
    }

    /// <summary>The controls for testing a column, which is never among its own.</summary>
    public Controls For(int column)
    {
        var position = Array.BinarySearch(_selected, column);
        var own = position < 0 ? [] : _basis.UniqueDirection(_firstSelected + position);
        if (Vectors.Norm(own) == 0)
        {
            return this;
        }

        var leverages = (double[])_leverages.Clone();
        AddSquares(leverages, -1, own);
        return new(_basis, _selected, _firstSelected, leverages, own, _r);
    }

    public void Residualize(Span<double> x)
    {
        var freedShare = _freed is null ? 0 : Vectors.Dot(x, _freed);
        _basis.Residualize(x);
        if (_freed is not null)
        {
            Vectors.AddScaled(x, freedShare, _freed);
        }
    }

    private static void AddSquares(double[] sums, double sign, ReadOnlySpan<double> values)
    {
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] += sign * values[i] * values[i];
        }
    }
}
