using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>The ten-fold cross-validated error of the lasso along a grid of λ, as far as it was followed.</summary>
internal sealed class CrossValidation
{
    public const int Folds = 10;
    public const int GridSize = 100;

    /// <summary>The search stops this many points past the best error so far.</summary>
    public const int PointsPastBest = 10;

    // A working set is confirmed for this many points of the grid at a time.
    private const int PointsPerCheck = 12;

    // How many columns join the working set at a time.
    private const int WorkingSetGrowth = 128;

    // The last λ of the grid, as a share of the first.
    private const double SmallestLambdaShare = 0.01;

    private readonly double _largest;
    private readonly List<(double Mean, double StandardError)> _errors = [];
    private int _best;

    private CrossValidation(double largest) => _largest = largest;

    public bool Converged { get; private set; } = true;

    public IReadOnlyList<(double Mean, double StandardError)> Errors => _errors;

    /// <summary>The λ with the least error.</summary>
    public double Best => Lambda(_best);

    /// <summary>The largest λ whose error is within one standard error of the least.</summary>
    public double WithinOneStandardError
    {
        get
        {
            var limit = _errors[_best].Mean + _errors[_best].StandardError;
            return Lambda(_errors.FindIndex(error => error.Mean <= limit));
        }
    }

    public static CrossValidation Run(
        LassoProblem problem,
        IRowDependence dependence,
        CancellationToken cancellation,
        int pointsPastBest = PointsPastBest)
    {
        var curve = new CrossValidation(problem.LargestLambda);
        ScreenAndGrow.Run([curve.Rounds(problem, dependence, pointsPastBest, cancellation)], problem.Design.Rough, cancellation);
        return curve;
    }

    /// <summary>The grid has 100 geometric steps from the largest λ down to 1% of it.</summary>
    public static double GridPoint(double largest, int point)
    {
        var position = point / (GridSize - 1.0);
        return largest * Math.Pow(SmallestLambdaShare, position);
    }

    private double Lambda(int point) => GridPoint(_largest, point);

    /// <summary>Follows the curve for a stretch on the working set, and takes the stretch back unless it is confirmed.</summary>
    private IEnumerable<Probe[]> Rounds(
        LassoProblem problem, IRowDependence dependence, int pointsPastBest, CancellationToken cancellation)
    {
        var set = new WorkingSet(problem, WorkingSetGrowth);
        var starts = new PathPoint?[Folds];
        var folds = Array.ConvertAll(starts, _ => new Fold(problem.Response));
        while (!IsFinished(pointsPastBest))
        {
            // The set has grown, so the folds join their paths again at the last point that is confirmed.
            var correlations = set.Restrict(problem.Correlations);
            foreach (var (fold, held, start) in folds.Zip(HeldRows.Of(set.Design, dependence, cancellation), starts))
            {
                fold.Start(held, correlations, set.Excluded, set.Restrict(start), cancellation);
            }

            var confirmed = (Points: _errors.Count, Best: _best, Converged);
            var residuals = new List<double[]>();
            while (!IsFinished(pointsPastBest) && (set.IsWhole || _errors.Count < confirmed.Points + PointsPerCheck))
            {
                var lambda = Extend(folds, cancellation);
                if (!set.IsWhole && lambda > 0)
                {
                    residuals.AddRange(folds.Select(fold => fold.ScaledResidual(set.Design, lambda)));
                }
            }

            var ends = Array.ConvertAll(folds, fold => set.IsWhole ? null : set.Expand(fold.Point));
            if (residuals.Count > 0)
            {
                yield return set.Probes(residuals);
                if (!set.Confirms(lookAhead: !IsFinished(pointsPastBest)))
                {
                    _errors.RemoveRange(confirmed.Points, _errors.Count - confirmed.Points);
                    (_best, Converged) = (confirmed.Best, confirmed.Converged);
                    continue;
                }
            }

            starts = ends;
        }
    }

    private bool IsFinished(int pointsPastBest) => _errors.Count == GridSize || _errors.Count - 1 - _best >= pointsPastBest;

    private double Extend(Fold[] folds, CancellationToken cancellation)
    {
        var lambda = Lambda(_errors.Count);
        Span<double> errors = stackalloc double[Folds];
        for (var fold = 0; fold < Folds; fold++)
        {
            errors[fold] = folds[fold].ErrorAt(lambda, cancellation);
            Converged &= folds[fold].Converged;
        }

        var mean = Vectors.Mean(errors);
        Vectors.ShiftAndScale(errors, mean, 1, errors);
        var standardError = Vectors.Norm(errors) / Math.Sqrt(Folds * (Folds - 1));
        _errors.Add((mean, standardError));
        _best = mean < _errors[_best].Mean ? _errors.Count - 1 : _best;
        return lambda;
    }
}
