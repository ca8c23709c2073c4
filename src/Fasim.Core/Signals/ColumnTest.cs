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
    private readonly OrthonormalBasis _leads;
    private readonly ICorrelatedNoise? _noise;
    private double[]? _scratch;

    /// <param name="fit">The fit whose residual is tested.</param>
    /// <param name="heldFixed">The leads that are taken out of a column; by default, all of the fit's.</param>
    public ColumnTest(LeadFit fit, int[]? heldFixed = null)
    {
        _u = fit.WeightedResidual();
        _uu = Vectors.Dot(_u, _u);
        _v = new double[_u.Length];
        _psi = new double[_u.Length];
        _freedom = fit.Freedom;
        _leads = new(fit.Model.Source.Gather(heldFixed ?? fit.Leads));
        _noise = fit.Model.Dependence.FitNoise(_u, fittedColumns: _u.Length - _freedom);
    }

    /// <summary>The same test, for another thread.</summary>
    public ColumnTest(ColumnTest other)
    {
        _u = other._u;
        _uu = other._uu;
        _v = new double[_u.Length];
        _psi = new double[_u.Length];
        _freedom = other._freedom;
        _leads = other._leads;
        _noise = other._noise;
    }

    /// <summary>The larger of Student's p-value and that of flipping the signs of ψ.</summary>
    public double PValue(ReadOnlySpan<double> column, Partial partial)
    {
        if (!partial.IsKnown)
        {
            return 1;
        }

        var (designEffect, unevenness) = Terms(column);
        var squaredCorrelation = partial.SquaredCorrelation / designEffect;
        var student = Significance.OfCorrelation(squaredCorrelation, _freedom - 1);
        var signFlips = unevenness > 0 ? SignFlips.PValue(_psi, Math.Sqrt(squaredCorrelation * _freedom / unevenness)) : 1;
        return Math.Max(student, signFlips);
    }

    /// <summary>Makes ψ, and says how much dependent rows (D) and unequal variances multiply the score's variance.</summary>
    public (double DesignEffect, double Unevenness) Terms(ReadOnlySpan<double> column)
    {
        column.CopyTo(_v);
        _leads.Residualize(_v);
        Vectors.Multiply(_v, _u, _psi);
        var designEffect = _noise?.DesignEffect(_v, _psi, _scratch ??= new double[_v.Length]) ?? 1;
        return (designEffect, _v.Length * Vectors.Dot(_psi, _psi) / (Vectors.Dot(_v, _v) * _uu));
    }
}
