using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Lasso;

/// <summary>Solves a square-root lasso exactly on a set of columns. It is scratch space for one thread.</summary>
internal sealed class SetSolver
{
    // After a jump past the root or too near a full support, the next is this much higher.
    private const double Retreat = 1.04;
    private const int MostJumps = 12;

    // The path is joined this many columns before a full support, so that it stops at the first such knot.
    private const int Margin = 10;

    // A point whose λ is within this factor of the end's needs no screening of its own.
    private const double SameLambda = 1.02;

    private readonly RootLasso _lasso;
    private readonly GrowingCholesky _factor = new();
    private readonly ColumnCache _gram;
    private int[] _set = [], _places = [];
    private double[] _room = [];
    private Matrix _v = new(0, 0);

    public SetSolver(RootLasso lasso)
    {
        _lasso = lasso;
        _gram = new(1, (at, column) => _v.Dots(_places, _v.Column(_places[at]), column, 1.0 / _v.Rows));
    }

    /// <summary>The largest support at which the path is joined.</summary>
    public int MostAtJump => _lasso.MostSelected - Margin;

    /// <summary>Follows the path, from a guess if there is one. The guess's columns come first in the set.</summary>
    /// <returns>
    /// The end of the path. If the support was nearly full well before it, that point too: a column outside the set
    /// could have ended the path there.
    /// </returns>
    public (PathPoint[] Points, PathEnd End) Solve(
        int[] set, ReadOnlySpan<double> target, PathPoint? start, CancellationToken cancellation)
    {
        if (set.Length == 0)
        {
            return ([new([], [], 0)], PathEnd.Optimum);
        }

        _set = set;
        (_v, _places) = _lasso.Design.Reach(set, ref _room);
        _gram.Reset(set.Length);
        var meanSquare = Vectors.Dot(target, target) / _v.Rows;
        var correlations = new double[set.Length];
        _v.Dots(_places, target, correlations, 1.0 / _v.Rows);
        var path = start is null ? null : Join(start, (double[])correlations.Clone(), meanSquare, cancellation);
        path ??= new LassoPath(_gram, correlations, _v.Rows, [], _factor);
        var end = path.MoveToRoot(_lasso.Penalty, meanSquare, Math.Max(0, _lasso.MostSelected - 1), cancellation);
        var nearlyFull = PointOf(path);
        if (end != PathEnd.Full)
        {
            return ([nearlyFull], end);
        }

        end = path.MoveToRoot(_lasso.Penalty, meanSquare, _lasso.MostSelected, cancellation);
        return (nearlyFull.Lambda > SameLambda * path.Lambda ? [PointOf(path), nearlyFull] : [PointOf(path)], end);
    }

    private PathPoint PointOf(LassoPath path)
    {
        var onSet = path.Solution;
        return new(Array.ConvertAll(onSet.Indices, at => _set[at]), onSet.Values, path.Lambda);
    }

    /// <summary>The path at a point before its end; null if it must be followed from zero.</summary>
    private LassoPath? Join(PathPoint start, double[] correlations, double meanSquare, CancellationToken cancellation)
    {
        var count = start.Columns.Length;

        // The columns that left the guess as it stepped back from a full support come next, and most will enter again.
        var needed = count + Margin > MostAtJump ? Math.Min(count + Margin, _set.Length) : count;
        _gram.Reserve(needed);
        CrossProducts.FirstColumns(_v, _places, needed, 1.0 / _v.Rows, _gram.Store);
        var path = new LassoPath(_gram, correlations, _v.Rows, [], _factor);
        path.Guess(Indices.Below(count), start.Values);
        var lambda = start.Lambda;
        for (var jump = 0; jump < MostJumps && path.JumpTo(lambda * Retreat, cancellation); jump++)
        {
            var root = _lasso.Penalty * Math.Sqrt(meanSquare - path.Explained);
            if (path.Lambda > root && path.Active.Length <= MostAtJump)
            {
                return path.Active.Length > 0 ? path : null;
            }

            lambda = Math.Max(path.Lambda, root);
        }

        return null;
    }
}
