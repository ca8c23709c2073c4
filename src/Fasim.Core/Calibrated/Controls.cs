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
    private readonly Categories? _absorbed;
    private readonly double[] _leverages;
    private readonly double[] _r;

    // The direction of the basis that belongs to the tested column alone, and so is not projected out.
    private readonly double[]? _freed;

    private Controls(
        OrthonormalBasis basis,
        Categories? absorbed,
        int[] selected,
        int firstSelected,
        double[] leverages,
        double[]? freed,
        double[] r)
    {
        _absorbed = absorbed;
        _basis = basis;
        _selected = selected;
        _firstSelected = firstSelected;
        _leverages = leverages;
        _freed = freed;
        _r = r;
        Weights = [.. leverages.Select((_, row) => WeightWith(row, 0))];
        Residual = (double[])r.Clone();
        Residualize(Residual);
    }

    /// <summary>The columns of Q, the orthonormal basis.</summary>
    public int Count => _basis.Rank + (_absorbed?.Rank ?? 0) - (_freed is null ? 0 : 1);

    /// <summary><c>w_i = 1/√(1 − ‖Q_i‖²)</c>, which restores what fitting takes from a row's residual.</summary>
    public double[] Weights { get; }

    /// <summary>e: the ranks with the controls projected out.</summary>
    public double[] Residual { get; }

    /// <summary>The controls for the ranks r, with the given columns of V, ascending.</summary>
    /// <remarks>Levels that lie within <paramref name="units"/> take nothing from a unit's sum, and so add no leverage.</remarks>
    public static Controls Of(FactorModel factors, int[] selected, double[] r, RowBlocks? units = null)
    {
        var absorbed = factors.Covariates?.Absorbed;
        var firstSelected = factors.FixedCount - (absorbed?.Rank ?? 0);
        var columns = Matrix.Uninitialized(factors.Rows, firstSelected + selected.Length);
        columns.Column(0).Fill(1);
        for (var k = 0; k < factors.Count; k++)
        {
            factors.Components.Values.Column(k).CopyTo(columns.Column(1 + k));
        }

        for (var k = 0; k < factors.Covariates?.Directions.Columns; k++)
        {
            factors.Covariates.Direction(k).CopyTo(columns.Column(1 + factors.Count + k));
        }

        factors.Design.Source.Gather(selected, columns.Entries[(firstSelected * factors.Rows)..]);
        var basis = new OrthonormalBasis(columns);
        var isWithinUnits = units is not null && absorbed?.Levels.AreNestedIn(units) == true;
        var leverages = absorbed is null || isWithinUnits ? new double[factors.Rows] : absorbed.Leverages();
        for (var k = 0; k < basis.Rank; k++)
        {
            AddSquares(leverages, 1, basis.Vector(k));
        }

        return new(basis, absorbed, selected, firstSelected, leverages, freed: null, r);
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
        return new(_basis, _absorbed, _selected, _firstSelected, leverages, own, _r);
    }

    /// <summary>A row's weight, were further controls to add so much to its leverage.</summary>
    public double WeightWith(int row, double more) => 1 / Math.Sqrt(Math.Max(1 - _leverages[row] - more, LeastFreedom));

    /// <summary>What the controls leave of any vector.</summary>
    public double[] Beyond(ReadOnlySpan<double> x)
    {
        var rest = x.ToArray();
        _absorbed?.Demean(rest);
        Residualize(rest);
        return rest;
    }

    /// <summary>Projects the controls out of a vector that is already free of any absorbed category.</summary>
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
