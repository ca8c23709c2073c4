using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Paper;

/// <summary>One CLIME column on its way down the ladder of δ, a stretch of pivots at a time.</summary>
/// <remarks>
/// A stretch is walked on working sets and then screened against all rows of S. If it holds, its end is the new
/// checkpoint; if not, the offending rows join the sets and it is walked again. Only the end must be optimal.
/// The ladder is the ascending list of the values of δ that may be tried, and a rung is one of them.
/// </remarks>
internal sealed class ColumnWalk(int column, CovarianceSource covariance, ParametricSimplex simplex, double[] ladder)
{
    // In pivots. A stretch lengthens while it holds, and shortens when it fails.
    private const int FirstStretch = 20;
    private const int ShortestStretch = 4;
    private const int LongestStretch = 64;

    // How many of the column's most correlated variables start in the working set.
    private const int FirstVariables = 8;

    // The breadth is p over a divisor, within limits. It is smaller for the first, short stretch, where most columns end.
    private const int FirstBreadthDivisor = 400;
    private const int LeastFirstBreadth = 32;
    private const int BreadthDivisor = 64;
    private const int LeastBreadth = 48;
    private const int MostBreadth = 512;

    // While a stretch keeps failing, the breadth of its screening doubles.
    private const int FailuresPerDoubling = 3;
    private const int MostDoublings = 16;

    // A walk that takes more pivots than these allow counts as unstable. The dimension is min(n, p).
    private const int BasePivots = 10_000;
    private const int PivotsPerDimension = 500;

    private readonly List<int> _constraints = [];
    private readonly List<int> _variables = [];
    private readonly Shortlist _primalList = new();
    private readonly Shortlist _dualList = new();

    // For each rung passed, the last checkpoint above it, to return to if the rungs below prove infeasible.
    private readonly ActiveBasis?[] _fallbacks = new ActiveBasis?[ladder.Length];

    private ActiveBasis _checkpoint = new();
    private ActiveBasis _basis = new();
    private Stop _stop;
    private int _rung;
    private int _budget;
    private int _failures;
    private int _pivotsLeft;
    private bool _converged = true;

    // Whether the basis is inverted afresh after each pivot.
    private bool _refactorEachPivot;

    /// <summary>At the end of the walk, the primal optimum.</summary>
    public ClimeColumn Result =>
        new(SparseVector.Of(_basis.Variables.AsSpan(0, _basis.Size), _basis.Theta), _basis.Delta, _converged);

    /// <summary>At the end of the walk, the dual optimum, which proves the result.</summary>
    public SparseVector Dual => SparseVector.Of(_basis.Constraints.AsSpan(0, _basis.Size), _basis.Dual);

    /// <summary>Working sets of this size balance the pivots of a stretch against its screening.</summary>
    private int Breadth => _checkpoint.Size == 1
        ? Math.Clamp(covariance.Design.Columns / FirstBreadthDivisor, LeastFirstBreadth, MostBreadth)
        : Math.Clamp(covariance.Design.Columns / BreadthDivisor, LeastBreadth, MostBreadth);

    private bool ScreensDual => covariance.Form != CovarianceForm.Whole;

    /// <summary>A blocked stretch is proved by its dual alone.</summary>
    private bool ScreensPrimal => ScreensDual && _stop != Stop.Blocked;

    /// <summary>The stretches of the walk, for <see cref="ScreenAndGrow"/>. Only where S is implied does any need it.</summary>
    public IEnumerable<Probe[]> Rounds(Action<ColumnWalk> solved, CancellationToken cancellation)
    {
        Restart();
        if (ScreensDual)
        {
            if (covariance.Screen([column], [1], bound: 1, Breadth, _primalList) is [_] first)
            {
                yield return first;
            }

            Extend(_constraints, _primalList);
            Extend(_variables, _primalList, most: FirstVariables);
        }

        do
        {
            cancellation.ThrowIfCancellationRequested();
            Walk();
            if (Screen() is [_, ..] probes)
            {
                yield return probes;
            }
        }
        while (Fails() || Accept());
        solved(this);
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
        rows.Select(CollectionsMarshal.AsSpan(set), spare: 0);
        list.Trim();
        for (var at = 0; at < list.Count; at++)
        {
            if (list.IsSuspect(at) && !rows.Contains(list[at]))
            {
                return false;
            }
        }

        return !list.Overflowed;
    }

    private Probe[] Screen()
    {
        var k = _basis.Size;
        var primal = _basis.Variables.AsSpan(0, k);
        var dual = _basis.Constraints.AsSpan(0, _stop == Stop.Blocked ? k + 1 : k);
        return
        [
            .. ScreensPrimal ? covariance.Screen(primal, _basis.Theta, _basis.Delta, Wanted(), _primalList) : [],
            .. ScreensDual ? covariance.Screen(dual, _basis.Dual, bound: 1, Wanted(), _dualList) : [],
        ];
    }

    /// <summary>Whether screening refutes the stretch. The rows that it lists then join the sets.</summary>
    private bool Fails()
    {
        var primalHolds = !ScreensPrimal || Holds(simplex.Primal, _constraints, _primalList);
        if (primalHolds && (!ScreensDual || Holds(simplex.Dual, _variables, _dualList)))
        {
            return false;
        }

        _failures++;
        _budget = Math.Max(ShortestStretch, _budget * 3 / 4);
        Extend(_constraints, ScreensPrimal ? _primalList : null);
        Extend(_variables, _dualList);
        return true;
    }

    /// <summary>How many rows a screening should list.</summary>
    private int Wanted()
    {
        var doublings = Math.Min(_failures / FailuresPerDoubling, MostDoublings);
        return Math.Min(covariance.Design.Columns, _basis.Size + 1 + (Breadth << doublings));
    }

    /// <summary>Takes a stretch that holds on all rows. False when the column is finished.</summary>
    private bool Accept()
    {
        _failures = 0;
        if (_stop == Stop.Reached)
        {
            return false;
        }

        if (_stop == Stop.Blocked)
        {
            _rung++;
            if (ladder[_rung] > _checkpoint.Delta)
            {
                _checkpoint.CopyFrom(_fallbacks[_rung]!);
            }

            return true;
        }

        var checkpointIsKept = false;
        for (var rung = _rung + 1; rung < ladder.Length; rung++)
        {
            if (_basis.Delta < ladder[rung] && ladder[rung] <= _checkpoint.Delta)
            {
                _fallbacks[rung] = _checkpoint;
                checkpointIsKept = true;
            }
        }

        var spare = checkpointIsKept ? new ActiveBasis() : _checkpoint;
        _checkpoint = _basis;
        _basis = spare;
        _budget = Math.Min(LongestStretch, _budget + (_budget / 8) + 1);
        _constraints.Clear();
        _variables.Clear();
        Extend(_constraints, _primalList);
        Extend(_variables, _dualList);
        return true;
    }

    private void Restart()
    {
        _checkpoint.Start(column, ladder[^1]);
        _constraints.Clear();
        _variables.Clear();
        _budget = FirstStretch;
        _failures = 0;
        _pivotsLeft = BasePivots + (PivotsPerDimension * Math.Min(covariance.Design.Rows, covariance.Design.Columns));
    }

    private void Walk()
    {
        while (true)
        {
            _basis.CopyFrom(_checkpoint);
            Select(simplex.Primal, _constraints, _basis.Constraints);
            Select(simplex.Dual, _variables, _basis.Variables);
            var members = simplex.Dual.Count;
            _pivotsLeft -= _budget;
            _stop = _pivotsLeft < 0 ? Stop.Unstable : simplex.Walk(column, _basis, ladder[_rung], _budget, _refactorEachPivot);
            _variables.AddRange(simplex.Dual.Members[members..]);
            if (_stop != Stop.Unstable)
            {
                break;
            }

            // Retry the same rung, inverting after each pivot; then try the rung above. The top rung needs no pivot.
            if (_refactorEachPivot)
            {
                _rung++;
                _converged = false;
            }

            _refactorEachPivot = true;
            Restart();
        }
    }

    /// <summary>Hands a set to the simplex, with the basis and the column itself in it and without repeats.</summary>
    private void Select(WorkingRows rows, List<int> set, int[] basic)
    {
        if (covariance.Form != CovarianceForm.Whole)
        {
            set.Add(column);
            set.AddRange(basic.AsSpan(0, _basis.Size));
            rows.Select(CollectionsMarshal.AsSpan(set), _budget);
            set.Clear();
            set.AddRange(rows.Members);
        }
    }
}
