using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Precision;

/// <summary>One CLIME column on its way down the ladder of δ, a stretch of pivots at a time.</summary>
/// <remarks>
/// A stretch is walked on working sets and then screened against all rows of S. If it holds, its end is the new
/// checkpoint; if not, the offending rows join the sets and it is walked again. Only the end must be optimal.
/// </remarks>
internal sealed class ColumnWalk(CovarianceSource covariance, ParametricSimplex simplex, double[] ladder)
{
    // In pivots. A stretch lengthens while it holds, and shortens when it fails.
    private const int FirstStretch = 20, LongestStretch = 64;
    private const int FirstVariables = 8;

    private readonly List<int> _constraints = [], _variables = [];
    private readonly Shortlist _primalList = new(), _dualList = new();

    // For each rung passed, the last checkpoint above it, to return to if the rungs below prove infeasible.
    private readonly ActiveBasis?[] _anchors = new ActiveBasis?[ladder.Length];

    private ActiveBasis _checkpoint = new(), _basis = new();
    private Stop _stop;
    private int _rung, _budget, _failures, _pivotsLeft;
    private bool _scouting, _careful, _converged;

    public int Column { get; private set; }

    public ClimeColumn? Result { get; private set; }

    /// <summary>Working sets of this size balance the pivots of a stretch against its screening. Most columns end in their first, short stretch.</summary>
    private int Breadth => _checkpoint.Size == 1 ? Math.Clamp(covariance.Design.Columns / 400, 32, 512) : Math.Clamp(covariance.Design.Columns / 64, 48, 512);

    private bool ScreensDual => !_scouting && covariance.Form != CovarianceForm.Whole;

    /// <summary>A blocked stretch is proved by its dual alone.</summary>
    private bool ScreensPrimal => ScreensDual && _stop != Stop.Blocked;

    public void Start(int column)
    {
        (Column, Result, _rung, _careful, _converged) = (column, null, 0, false, true);
        _scouting = covariance.Form != CovarianceForm.Whole;
        Restart();
        if (!_scouting)
        {
            Walk();
        }
    }

    /// <summary>Asks for the screening that the next <see cref="Advance"/> needs.</summary>
    public void Ask(Screen screen)
    {
        var k = _basis.Size;
        if (_scouting)
        {
            screen.Ask([Column], [1], 1, Breadth, _primalList);
        }

        if (ScreensPrimal)
        {
            screen.Ask(_basis.Variables.AsSpan(0, k), _basis.Theta, _basis.Delta, Wanted(), _primalList);
        }

        if (ScreensDual)
        {
            screen.Ask(_basis.Constraints.AsSpan(0, _stop == Stop.Blocked ? k + 1 : k), _basis.Dual, 1, Wanted(), _dualList);
        }
    }

    /// <summary>Judges the last stretch and walks the next, or sets <see cref="Result"/>.</summary>
    public void Advance()
    {
        if (_scouting)
        {
            _scouting = false;
            Extend(_constraints, _primalList);
            Extend(_variables, _primalList, most: FirstVariables);
        }
        else if ((ScreensPrimal && !Holds(simplex.Primal, _constraints, _primalList)) || (ScreensDual && !Holds(simplex.Dual, _variables, _dualList)))
        {
            _failures++;
            _budget = Math.Max(4, _budget * 3 / 4);
            Extend(_constraints, ScreensPrimal ? _primalList : null);
            Extend(_variables, _dualList);
        }
        else if (!Accept())
        {
            return;
        }

        Walk();
    }

    private static void Extend(List<int> set, Shortlist? list, int most = int.MaxValue)
    {
        list?.Trim(most);
        for (var at = 0; at < list?.Count; at++)
        {
            set.Add(list[at]);
        }
    }

    private static bool Holds(WorkingRows rows, List<int> set, Shortlist list)
    {
        rows.Select(CollectionsMarshal.AsSpan(set), 0);
        for (var at = 0; at < list.Count; at++)
        {
            if (list.IsSuspect(at) && !rows.Contains(list[at]))
            {
                return false;
            }
        }

        return !list.Overflowed;
    }

    private int Wanted() => Math.Min(covariance.Design.Columns, _basis.Size + 1 + (Breadth << Math.Min(_failures / 3, 16)));

    /// <summary>Takes a stretch that holds on all rows. False when the column is finished.</summary>
    private bool Accept()
    {
        _failures = 0;
        if (_stop == Stop.Reached)
        {
            var theta = SparseVector.Of(_basis.Variables.AsSpan(0, _basis.Size), _basis.Theta);
            Result = new(theta, SparseVector.Of(_basis.Constraints.AsSpan(0, _basis.Size), _basis.Dual), _basis.Delta, _converged);
            return false;
        }

        if (_stop == Stop.Blocked)
        {
            if (ladder[++_rung] > _checkpoint.Delta)
            {
                _checkpoint.CopyFrom(_anchors[_rung]!);
            }

            return true;
        }

        ActiveBasis? anchor = null;
        for (var rung = _rung + 1; rung < ladder.Length; rung++)
        {
            if (_basis.Delta < ladder[rung] && ladder[rung] <= _checkpoint.Delta)
            {
                _anchors[rung] = anchor ??= _checkpoint;
            }
        }

        (_checkpoint, _basis) = (_basis, anchor is null ? _checkpoint : new());
        _budget = Math.Min(LongestStretch, _budget + (_budget / 8) + 1);
        _constraints.Clear();
        _variables.Clear();
        Extend(_constraints, _primalList);
        Extend(_variables, _dualList);
        return true;
    }

    private void Restart()
    {
        _checkpoint.Start(Column, ladder[^1]);
        _constraints.Clear();
        _variables.Clear();
        (_budget, _failures) = (FirstStretch, 0);
        _pivotsLeft = 10_000 + (500 * Math.Min(covariance.Design.Rows, covariance.Design.Columns));
    }

    private void Walk()
    {
        while (true)
        {
            _basis.CopyFrom(_checkpoint);
            Select(simplex.Primal, _constraints, _basis.Constraints);
            Select(simplex.Dual, _variables, _basis.Variables);
            var members = simplex.Dual.Count;
            _stop = (_pivotsLeft -= _budget) < 0 ? Stop.Unstable : simplex.Walk(Column, _basis, ladder[_rung], _budget, _careful);
            _variables.AddRange(simplex.Dual.Members[members..]);
            if (_stop != Stop.Unstable)
            {
                break;
            }

            // First the same rung again with every precaution; then the rung above. The top rung needs no pivot.
            if (_careful)
            {
                (_rung, _converged) = (_rung + 1, false);
            }

            _careful = true;
            Restart();
        }
    }

    /// <summary>Hands a set to the simplex, with the basis and the column itself in it and without repeats.</summary>
    private void Select(WorkingRows rows, List<int> set, int[] basic)
    {
        if (covariance.Form != CovarianceForm.Whole)
        {
            set.Add(Column);
            set.AddRange(basic.AsSpan(0, _basis.Size));
            rows.Select(CollectionsMarshal.AsSpan(set), _budget);
            set.Clear();
            set.AddRange(rows.Members);
        }
    }
}
