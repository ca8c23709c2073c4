using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Paper;

/// <summary>How a stretch of the path ended.</summary>
internal enum Stop
{
    /// <summary>The basis is optimal at the target δ.</summary>
    Reached,

    /// <summary>The stretch ended early; the basis is optimal at its own δ.</summary>
    Paused,

    /// <summary>The dual, with its spare entry, proves that the target δ is infeasible or over the cap on ‖θ‖₁.</summary>
    Blocked,

    /// <summary>Rounding has made the basis singular or infeasible.</summary>
    Unstable,
}

/// <summary>Walks δ down in <c>min ‖θ‖₁ subject to ‖Sθ − e_j‖∞ ≤ δ</c>, on working sets of constraints and variables.</summary>
/// <remarks>
/// The dual is <c>max w_j − δ‖w‖₁ subject to ‖Sw‖∞ ≤ 1</c>. A primal step lowers δ until a constraint binds or a
/// variable reaches zero; a dual step then moves w until a variable may enter or a constraint is released.
/// </remarks>
internal sealed class ParametricSimplex(CovarianceSource covariance)
{
    /// <summary>The largest ‖θ‖₁ that is accepted.</summary>
    public const double NormCap = 1000;

    // A rate below this share of its direction's norm is rounding error, and no pivot.
    private const double RoundingShare = 1e-12;

    // The relative error that the updates may leave in the equations of the basis.
    private const double DriftTolerance = 1e-13;

    // Above this drift the basis is inverted afresh at once; below it, one refinement is tried first.
    private const double LargeDrift = 100 * DriftTolerance;
    private const int RefinementAttempts = 4;

    private const double FeasibilityTolerance = 1e-8;

    // A δ this close to the target has reached it.
    private const double TargetTolerance = 1e-14;

    // Keeps the dual step finite where the objective does not rise.
    private const double LeastSlope = 1e-20;

    private readonly double[] _direction = Scratch(covariance);
    private readonly double[] _row = Scratch(covariance);
    private readonly double[] _column = Scratch(covariance);
    private readonly double[] _solvedRow = Scratch(covariance);
    private readonly double[] _solvedColumn = Scratch(covariance);

    /// <summary>The values are <c>e_j − Sθ</c>.</summary>
    public WorkingRows Primal { get; } = new(covariance);

    /// <summary>The values are <c>Sw</c>.</summary>
    public WorkingRows Dual { get; } = new(covariance);

    /// <summary>Takes at most <paramref name="budget"/> pivots towards the target δ.</summary>
    [MethodImpl(Hot.Loop)]
    public Stop Walk(int column, ActiveBasis basis, double target, int budget, bool refactorEachPivot)
    {
        if (!RefineAndCheck(column, basis))
        {
            return Stop.Unstable;
        }

        for (; budget > 0; budget--)
        {
            var (binding, vanishing) = PrimalStep(basis, target);
            if (basis.Delta == target)
            {
                return RefineAndCheck(column, basis) ? Stop.Reached : Stop.Unstable;
            }

            if (binding >= 0 && !AdmitVariable(basis, Primal.Members[binding]))
            {
                return Stop.Paused;
            }

            if (DualStep(basis, binding, vanishing, target) is { } stop)
            {
                return stop;
            }

            if (refactorEachPivot && !(basis.Refactor(covariance) && RefineAndCheck(column, basis)))
            {
                return Stop.Unstable;
            }
        }

        return Stop.Paused;
    }

    private static double[] Scratch(CovarianceSource covariance)
    {
        var largestRank = Math.Min(covariance.Design.Rows, covariance.Design.Columns);
        return new double[largestRank + 2];
    }

    /// <summary>Gives the position of the constraint that now binds, or else of the variable that is now zero.</summary>
    [MethodImpl(Hot.Loop)]
    private (int Binding, int Vanishing) PrimalStep(ActiveBasis basis, double target)
    {
        var theta = basis.Theta.AsSpan(0, basis.Size);
        var direction = _direction.AsSpan(0, basis.Size);
        basis.Solve(basis.ConstraintSigns, direction);
        Primal.Multiply(basis.Variables.AsSpan(0, basis.Size), direction, -1, Primal.Rates);
        var step = basis.Delta - target;
        var least = RoundingShare * Vectors.SumOfMagnitudes(direction);
        var vanishing = RatioTest.FirstToZero(theta, direction, basis.VariableSigns, least, ref step);
        var binding = RatioTest.FirstToBound(Primal.Values, Primal.Rates, Primal.Held, basis.Delta, shrink: 1, least, ref step);
        Vectors.AddScaled(theta, step, direction);
        Vectors.AddScaled(Primal.Values, step, Primal.Rates);
        basis.Delta = basis.Delta - step - target < TargetTolerance ? target : basis.Delta - step;
        return (binding, binding < 0 ? vanishing : -1);
    }

    /// <summary>
    /// Adds a binding constraint's own variable, the likeliest to enter, to the working set. False if it is already past
    /// its bound, so that the stretch cannot hold.
    /// </summary>
    private bool AdmitVariable(ActiveBasis basis, int variable)
    {
        if (Dual.Contains(variable))
        {
            return true;
        }

        covariance.Entries(variable, basis.Constraints.AsSpan(0, basis.Size), _column);
        var value = Vectors.Dot(_column.AsSpan(0, basis.Size), basis.Dual);
        var withinBound = Math.Abs(value) <= 1;
        if (withinBound)
        {
            Dual.Append(variable, value);
        }

        return withinBound;
    }

    /// <summary>Moves the dual and changes the basis, or says why it cannot.</summary>
    [MethodImpl(Hot.Loop)]
    private Stop? DualStep(ActiveBasis basis, int binding, int vanishing, double target)
    {
        var k = basis.Size;
        var direction = _direction.AsSpan(0, k + 1);
        DualDirection(basis, binding, vanishing, direction);
        var moving = binding >= 0 ? k + 1 : k;
        Dual.Multiply(basis.Constraints.AsSpan(0, moving), direction, 1, Dual.Rates);

        // At the target δ the dual objective rises along the step; there is no need to go past the cap.
        var dual = basis.Dual.AsSpan(0, k + 1);
        var gap = basis.Delta - target;
        var objective = Vectors.SumOfMagnitudes(basis.Theta.AsSpan(0, k)) + (gap * Vectors.SumOfMagnitudes(dual));
        var slope = gap * Vectors.Dot(direction[..moving], basis.ConstraintSigns);
        var step = Math.Max(0, NormCap - objective) / Math.Max(LeastSlope, slope);
        var least = RoundingShare * Vectors.SumOfMagnitudes(direction);
        var released = RatioTest.FirstToZero(dual[..k], direction, basis.ConstraintSigns, least, ref step);
        var entering = RatioTest.FirstToBound(Dual.Values, Dual.Rates, Dual.Held, bound: 1, shrink: 0, least, ref step);
        Vectors.AddScaled(dual, step, direction);
        Vectors.AddScaled(Dual.Values, step, Dual.Rates);
        if (entering >= 0)
        {
            return Enter(basis, entering, binding, vanishing) ? null : Stop.Unstable;
        }

        if (released < 0)
        {
            return Stop.Blocked;
        }

        Primal.Held[Primal.PositionOf(basis.Constraints[released])] = false;
        if (binding >= 0)
        {
            basis.ReplaceConstraint(released, _solvedRow);
        }
        else
        {
            basis.Shrink(vanishing, released);
        }

        return basis.Size > 0 ? null : Stop.Unstable;
    }

    /// <summary>
    /// The direction that keeps Sw at its bound on the other variables. A binding constraint goes in the spare entry.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private void DualDirection(ActiveBasis basis, int binding, int vanishing, Span<double> direction)
    {
        var k = basis.Size;
        basis.Constraints[k] = basis.Constraints[0];
        basis.Dual[k] = 0;
        direction[k] = 0;
        if (binding < 0)
        {
            basis.CopyInverseRow(vanishing, direction);
            Vectors.Scale(direction, -basis.VariableSigns[vanishing]);
            Dual.Held[Dual.PositionOf(basis.Variables[vanishing])] = false;
            return;
        }

        var constraint = Primal.Members[binding];
        var sign = double.CopySign(1, Primal.Values[binding]);
        basis.Constraints[k] = constraint;
        basis.ConstraintSigns[k] = sign;
        direction[k] = sign;
        Primal.Held[binding] = true;
        covariance.Entries(constraint, basis.Variables.AsSpan(0, k), _row);
        basis.SolveTransposed(_row, _solvedRow);
        Vectors.ShiftAndScale(_solvedRow.AsSpan(0, k), 0, -sign, direction);
    }

    [MethodImpl(Hot.Loop)]
    private bool Enter(ActiveBasis basis, int entering, int binding, int vanishing)
    {
        var k = basis.Size;
        var variable = Dual.Members[entering];
        basis.Variables[k] = variable;
        basis.VariableSigns[k] = double.CopySign(1, Dual.Values[entering]);
        basis.Theta[k] = 0;
        Dual.Held[entering] = true;
        covariance.Entries(variable, basis.Constraints.AsSpan(0, k + 1), _column);
        basis.Solve(_column, _solvedColumn);
        if (binding < 0)
        {
            basis.ReplaceVariable(vanishing, _solvedColumn);
            return true;
        }

        var schur = _column[k] - Vectors.Dot(_row.AsSpan(0, k), _solvedColumn);
        basis.Grow(_solvedColumn, _solvedRow, schur);
        return basis.Size < _direction.Length - 1;
    }

    /// <summary>
    /// Recomputes both sides from S, corrects the drift of the updates, and checks primal and dual feasibility. With
    /// the signs, that makes the two objectives equal, which proves both optimal on the working sets.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private bool RefineAndCheck(int column, ActiveBasis basis)
    {
        var k = basis.Size;
        var theta = basis.Theta.AsSpan(0, k);
        var dual = basis.Dual.AsSpan(0, k);
        Primal.Hold(basis.Constraints.AsSpan(0, k));
        Dual.Hold(basis.Variables.AsSpan(0, k));
        for (var attempt = 0; attempt < RefinementAttempts; attempt++)
        {
            Primal.Multiply(basis.Variables.AsSpan(0, k), theta, -1, Primal.Values);
            Primal.Values[Primal.PositionOf(column)] += 1;
            Dual.Multiply(basis.Constraints.AsSpan(0, k), dual, 1, Dual.Values);
            var wrongSign = 0.0;
            var thetaScale = 1 + Vectors.SumOfMagnitudes(theta);
            var dualScale = 1 + Vectors.SumOfMagnitudes(dual);
            for (var i = 0; i < k; i++)
            {
                _column[i] = Primal.Values[Primal.PositionOf(basis.Constraints[i])] - (basis.Delta * basis.ConstraintSigns[i]);
                _row[i] = basis.VariableSigns[i] - Dual.Values[Dual.PositionOf(basis.Variables[i])];
                var signedTheta = theta[i] * basis.VariableSigns[i] / thetaScale;
                var signedDual = dual[i] * basis.ConstraintSigns[i] / dualScale;
                wrongSign = Math.Max(wrongSign, -Math.Min(signedTheta, signedDual));
            }

            var primalDrift = Vectors.MaxMagnitude<double>(_column.AsSpan(0, k)) / thetaScale;
            var dualDrift = Vectors.MaxMagnitude<double>(_row.AsSpan(0, k)) / dualScale;
            var drift = Math.Max(primalDrift, dualDrift);
            if (drift <= DriftTolerance)
            {
                return wrongSign <= FeasibilityTolerance
                    && Vectors.MaxMagnitude<double>(Primal.Values) <= basis.Delta + FeasibilityTolerance
                    && Vectors.MaxMagnitude<double>(Dual.Values) <= 1 + FeasibilityTolerance + (RoundingShare * dualScale);
            }

            var refactorAttempt = drift > LargeDrift ? 0 : 1;
            if (attempt == refactorAttempt && !basis.Refactor(covariance))
            {
                return false;
            }

            basis.Solve(_column, _solvedColumn);
            basis.SolveTransposed(_row, _solvedRow);
            Vectors.AddScaled(theta, 1, _solvedColumn);
            Vectors.AddScaled(dual, 1, _solvedRow);
        }

        return false;
    }
}
