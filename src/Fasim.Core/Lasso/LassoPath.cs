using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Lasso;

/// <summary>Follows the exact solution of <c>min ½bᵀGb − cᵀb + λ‖b‖₁</c> as λ falls.</summary>
/// <remarks>
/// The path is linear between the points where a variable enters or leaves, and satisfies the optimality conditions
/// all along. Unlike coordinate descent it does not slow down on nearly collinear columns.
/// </remarks>
internal sealed class LassoPath
{
    private const double LeastRate = 1e-10;

    private readonly ColumnCache _gram;
    private readonly GrowingCholesky _factor = new();
    private readonly List<int> _dependent = [];

    // For every variable: c − Gb, its change as λ falls, and whether the variable may not enter.
    private readonly double[] _gradient, _rates;
    private readonly bool[] _held;

    // For the active variables, in order of entry.
    private readonly int[] _active, _slots;
    private readonly double[] _signs, _values, _halfSolved, _direction;
    private double _lambda;
    private int _stepsLeft;

    /// <summary>Starts at b = 0. <paramref name="correlations"/> is c, and is taken over.</summary>
    public LassoPath(ColumnCache gram, double[] correlations, int rows, int excluded)
    {
        var (p, most) = (correlations.Length, Math.Min(correlations.Length, rows) + 1);
        (_gram, _gradient, _rates, _held) = (gram, correlations, new double[p], new bool[p]);
        (_active, _slots) = (new int[most], new int[most]);
        (_signs, _values, _halfSolved, _direction) = (new double[most], new double[most], new double[most], new double[most]);
        if (excluded >= 0)
        {
            (_held[excluded], _gradient[excluded]) = (true, 0);
        }

        (_lambda, _stepsLeft) = (Vectors.MaxMagnitude<double>(_gradient), 1000 + (50 * most));
    }

    public ReadOnlySpan<int> Active => _active.AsSpan(0, _factor.Size);

    public ReadOnlySpan<double> Values => _values.AsSpan(0, _factor.Size);

    public SparseVector Solution => SparseVector.Of(Active, Values, 1e-12 * _lambda);

    /// <summary>Moves down to <paramref name="lambda"/>. False means that ties made the path cycle, and it stopped short.</summary>
    [MethodImpl(Hot.Loop)]
    public bool MoveTo(double lambda, CancellationToken cancellation)
    {
        while (_lambda > lambda && _stepsLeft-- > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            var step = _lambda - lambda;
            var values = _values.AsSpan(0, _factor.Size);
            var leaving = RatioTest.FirstToZero(values, _direction, _signs, 0, ref step);
            var entering = RatioTest.FirstToBound(_gradient, _rates, _held, _lambda, 1, LeastRate, ref step);
            Vectors.AddScaled(values, step, _direction);
            Vectors.AddScaled(_gradient, step, _rates);
            _lambda = entering < 0 && leaving < 0 ? lambda : _lambda - step;
            if (entering >= 0)
            {
                Enter(entering);
            }
            else if (leaving >= 0)
            {
                Leave(leaving);
            }
        }

        return _lambda <= lambda;
    }

    /// <summary><c>c_AᵀG_AA⁻¹c_A</c>: the mean square that least squares on the active variables explains.</summary>
    public double ExplainedByLeastSquares(double[] correlations)
    {
        var solved = Vectors.Gather(correlations, Active);
        _factor.SolveLower(solved, 0);
        return Vectors.Dot(solved, solved);
    }

    [MethodImpl(Hot.Loop)]
    private void Enter(int variable)
    {
        var (k, slot) = (_factor.Size, _gram.Slot(variable));
        var column = _gram.Store.Column(slot);
        _held[variable] = true;
        Vectors.Gather(column, Active, _direction);
        if (k + 1 < _active.Length && _factor.TryAppend(_direction.AsSpan(0, k), column[variable]))
        {
            (_active[k], _slots[k], _values[k]) = (variable, slot, 0);
            _halfSolved[k] = _signs[k] = double.CopySign(1, _gradient[variable]);
        }
        else
        {
            _dependent.Add(variable);
        }

        Redirect(k);
    }

    private void Leave(int position)
    {
        _held[_active[position]] = false;
        _dependent.ForEach(variable => _held[variable] = false);
        _dependent.Clear();
        _factor.RemoveAt(position);
        var after = _factor.Size - position;
        Array.Copy(_active, position + 1, _active, position, after);
        Array.Copy(_slots, position + 1, _slots, position, after);
        Array.Copy(_values, position + 1, _values, position, after);
        Array.Copy(_signs, position + 1, _signs, position, after);
        Array.Copy(_signs, position, _halfSolved, position, after);
        Redirect(position);
    }

    /// <summary>Solves <c>G_AA·d = signs</c>, whose first half is unchanged before <paramref name="changed"/>.</summary>
    [MethodImpl(Hot.Loop)]
    private void Redirect(int changed)
    {
        var k = _factor.Size;
        _factor.SolveLower(_halfSolved.AsSpan(0, k), changed);
        _halfSolved.AsSpan(0, k).CopyTo(_direction);
        _factor.SolveUpper(_direction.AsSpan(0, k));
        _gram.Store.Combine(_slots.AsSpan(0, k), _direction, _rates, -1);
    }
}
