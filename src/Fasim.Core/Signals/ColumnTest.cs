using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>Tests one column at a time, given a fit's leads and background. Each thread needs its own.</summary>
/// <remarks>u is the fit's residual times R⁻¹, v is the column without the leads, and <c>ψ = v∘u</c>.</remarks>
internal sealed class ColumnTest
{
    private readonly double[] _u;
    private readonly double[] _v, _psi;
    private readonly double _uu;
    private readonly int _freedom;
    private readonly ICorrelatedNoise? _noise;
    private double[]? _scratch;

    // Null without leads, and only such a test is used on another thread or silo.
    [NonSerialized]
    private readonly LeadFit? _leads;

    /// <param name="fit">The fit whose residual is tested.</param>
    /// <param name="heldFixed">The leads that are taken out of a column; by default, all of the fit's.</param>
    public ColumnTest(LeadFit fit, int[]? heldFixed = null)
    {
        _u = fit.WeightedResidual();
        _uu = Vectors.Dot(_u, _u);
        _v = new double[_u.Length];
        _psi = new double[_u.Length];
        _freedom = fit.Freedom;
        _leads = (heldFixed ?? fit.Leads) is [_, ..] and var leads ? fit.Model.Fit(leads, Backgrounds.None) : null;
        _noise = fit.Model.Dependence.FitNoise(_u, fittedColumns: _u.Length - _freedom);
    }

    /// <summary>The same test of a fit without leads, for another thread.</summary>
    public ColumnTest(ColumnTest other)
    {
        _u = other._u;
        _uu = other._uu;
        _v = new double[_u.Length];
        _psi = new double[_u.Length];
        _freedom = other._freedom;
        _noise = other._noise;
    }

    /// <summary>ψ, or its sums within units.</summary>
    private ReadOnlySpan<double> IndependentTerms => _psi.AsSpan(0, _noise?.Units?.Count ?? _psi.Length);

    /// <summary>The larger of Student's p-value and that of flipping the signs of ψ.</summary>
    public double PValue(ReadOnlySpan<double> column, Partial partial) => Run(column, partial).PValue;

    /// <summary>That p-value, and the standard error of the column's slope.</summary>
    public (double PValue, double StdError) Run(ReadOnlySpan<double> column, Partial partial)
    {
        if (!partial.IsKnown)
        {
            return (1, double.NaN);
        }

        var (designEffect, unevenness) = Terms(column);
        var squaredCorrelation = partial.SquaredCorrelation / designEffect;
        var student = Significance.OfCorrelation(squaredCorrelation, _freedom - 1);
        var signFlips = unevenness > 0
            ? SignFlips.PValue(IndependentTerms, Math.Sqrt(squaredCorrelation * _freedom / unevenness), _psi.Length)
            : 1;
        var variance = partial.EE * designEffect / partial.VV
            * Math.Max((1 - squaredCorrelation) / (_freedom - 1), unevenness / _freedom);
        return (Math.Max(student, signFlips), Math.Sqrt(variance));
    }

    /// <summary>Makes ψ, and says how much dependent rows (D) and unequal variances multiply the score's variance.</summary>
    public (double DesignEffect, double Unevenness) Terms(ReadOnlySpan<double> column)
    {
        if (_leads is not null)
        {
            column.CopyTo(_v);
            _leads.Residualize(_v);
            column = _v;
        }

        Vectors.Multiply(column, _u, _psi);
        var designEffect = _noise?.DesignEffect(column, _psi, _scratch ??= new double[_v.Length]) ?? 1;
        if (_noise?.Units is { } units)
        {
            units.SumInPlace(_psi);
        }

        var unevenness = _v.Length * Vectors.Dot(IndependentTerms, IndependentTerms) / (Vectors.Dot(column, column) * _uu);

        // Sums within units already show what dependence adds.
        return (designEffect, _noise?.Units is null ? unevenness : unevenness / designEffect);
    }
}
