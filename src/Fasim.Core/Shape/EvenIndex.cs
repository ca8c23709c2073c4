using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Sampling;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Fasim.Core.LinearAlgebra.Matrix;

namespace Fasim.Core.Shape;

/// <summary>The index of a link that need not be monotone, up to its sign: <c>percentile ≈ g(Fγ + covariates + Vb)</c>.</summary>
/// <remarks>
/// It starts from the leading eigenvector of <c>Σ r_i·a_i·a_iᵀ</c> over the factors and the columns whose squares score highest.
/// Gauss–Newton steps then fit the index and a spline g together, while columns join and leave by the extended BIC.
/// </remarks>
/// <param name="Gamma">The factors' weights.</param>
/// <param name="Coefficients">b, on the scale of V.</param>
/// <param name="OfCovariates">The covariates' part of each row's index.</param>
internal sealed record EvenIndex(double[] Gamma, SparseVector Coefficients, double[] OfCovariates)
{
    private const int Considered = 20, Started = 6, MostMoves = 40, MostSteps = 15, MostHalvings = 6;
    private const double Settled = 1e-5, Nudge = 1e-5;

    public static EvenIndex Fit(FactorModel factors, double[] percentiles, SquareScores squares, CancellationToken cancellation)
    {
        var search = new Search(factors, percentiles);
        var ranked = squares.StrongestFirst().Take(Math.Min(Considered, search.MostColumns)).ToArray();

        // The eigenvector of many columns finds several weak ones, and that of the first alone a single strong one.
        var best = new[] { ranked, ranked[..1] }.Select(search.Start).Select(Improve).MinBy(trial => trial.Criterion)!;
        var (k, fixedCount) = (factors.Count, search.Fixed.Columns);
        var ofCovariates = new double[factors.Rows];
        search.Fixed.Combine(Indices.Below(fixedCount)[k..], best.Weights.AsSpan(k..fixedCount), ofCovariates);
        var own = best.Columns.Zip(best.Weights[fixedCount..]).OrderBy(column => column.First).ToList();
        return new(best.Weights[..k], new([.. own.Select(one => one.First)], [.. own.Select(one => one.Second)]), ofCovariates);

        Trial Improve(Trial trial)
        {
            for (var move = 0; move < MostMoves; move++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (search.Neighbours(trial).FirstOrDefault(other => other.Criterion < trial.Criterion) is not { } better)
                {
                    break;
                }

                trial = better;
            }

            return trial;
        }
    }

    /// <param name="Columns">The columns of V in the index.</param>
    /// <param name="Weights">The weights of the factors, the covariates' directions and those columns.</param>
    /// <param name="Basis">The spline's basis at the index.</param>
    /// <param name="Slopes">g′ at each row.</param>
    /// <param name="Residual">What g leaves of the percentiles.</param>
    /// <param name="Criterion">The extended BIC.</param>
    private sealed record Trial(
        int[] Columns, double[] Weights, Matrix Basis, double[] Slopes, double[] Residual, double Criterion);

    private sealed class Search(FactorModel factors, double[] percentiles)
    {
        private readonly int _n = factors.Rows;

        /// <summary>The factors and the covariates' directions, at unit spread.</summary>
        public Matrix Fixed { get; } = FixedOf(factors);

        public int MostColumns => Math.Max(1, (_n - factors.FixedCount) / 5);

        public Trial Start(int[] columns)
        {
            var a = Terms(columns);
            var mean = Vectors.Mean(percentiles);
            var weighted = a.Copy();
            weighted.ForEach((_, column) => Vectors.Multiply(column, [.. percentiles.Select(own => own - mean)], column));
            var moments = CreateMatrix.Dense(a.Columns, a.Columns, MatrixProduct.Multiply(a.View.Transposed, weighted.View).Data);
            var evd = ((moments + moments.Transpose()) / 2).Evd(Symmetricity.Symmetric);
            var leading = evd.EigenVectors.Column(evd.D.Diagonal().AbsoluteMaximumIndex()).ToArray();
            var kept =
                columns.Zip(leading[Fixed.Columns..]).OrderByDescending(one => Math.Abs(one.Second)).Take(Started).ToList();
            return Refine([.. kept.Select(one => one.First)], [.. leading[..Fixed.Columns], .. kept.Select(one => one.Second)]);
        }

        /// <summary>The fit without its weakest column, and then with the column that goes best with its residual.</summary>
        public IEnumerable<Trial> Neighbours(Trial trial)
        {
            var (columns, weights) = (trial.Columns, trial.Weights);
            if (columns.Length > 1)
            {
                var weakest = Enumerable.Range(0, columns.Length).MinBy(at => Math.Abs(weights[Fixed.Columns + at]));
                yield return Refine(
                    [.. columns.Where((_, at) => at != weakest)], [.. weights.Where((_, at) => at != Fixed.Columns + weakest)]);
            }

            if (columns.Length < Math.Min(MostColumns, factors.Columns))
            {
                var scores = factors.Design.Source.Dots([.. trial.Slopes.Zip(trial.Residual, (slope, e) => slope * e)]);
                var next = Enumerable.Range(0, scores.Length).Except(columns).MaxBy(j => Math.Abs(scores[j]));
                yield return Refine([.. columns, next], [.. weights, 0]);
            }
        }

        private static Matrix FixedOf(FactorModel factors)
        {
            var directions = factors.Covariates?.Directions.ToMatrix() ?? new(factors.Rows, 0);
            Vectors.Scale(directions.Entries, Math.Sqrt(factors.Rows));
            var values = factors.Components.Values;
            return new(factors.Rows, values.Columns + directions.Columns, [.. values.Entries, .. directions.Entries]);
        }

        private Matrix Terms(int[] columns) =>
            new(_n, Fixed.Columns + columns.Length, [.. Fixed.Entries, .. factors.Design.Source.SelectColumns(columns).Entries]);

        private Trial Refine(int[] columns, double[] weights)
        {
            var a = Terms(columns);
            var trial = At(a, columns, weights);
            for (var step = 0; step < MostSteps; step++)
            {
                var (now, changes) = (trial, a.Copy());
                changes.ForEach((_, column) => Vectors.Multiply(column, now.Slopes, column));

                // The index's length is the spline's business, so the largest weight stays as it is.
                changes.Column(Enumerable.Range(0, a.Columns).MaxBy(at => Math.Abs(now.Weights[at]))).Clear();
                var all = new Matrix(_n, now.Basis.Columns + a.Columns, [.. now.Basis.Entries, .. changes.Entries]);
                var move = new OrthonormalBasis(all).Solve(now.Residual)[now.Basis.Columns..];
                trial = Enumerable.Range(0, MostHalvings)
                    .Select(halvings => At(a, columns, [.. now.Weights.Zip(move, (own, by) => own + Math.ScaleB(by, -halvings))]))
                    .FirstOrDefault(other => other.Criterion < now.Criterion, now);
                if (now.Criterion - trial.Criterion < Settled * _n)
                {
                    break;
                }
            }

            return trial;
        }

        private Trial At(Matrix a, int[] columns, double[] weights)
        {
            var index = new double[_n];
            a.Combine(Indices.Below(a.Columns), weights, index);
            var scale = Math.CopySign(1 / Math.Max(Vectors.RootMeanSquare(index), Nudge), weights.MaxBy(Math.Abs));
            Vectors.Scale(index, scale);
            var knots = NaturalSpline.Knots(index);
            var basis = NaturalSpline.Basis(knots, index);
            var g = new SplineLink(knots, new OrthonormalBasis(basis).Solve(percentiles));
            double[] residual = [.. percentiles.Zip(index, (own, t) => own - g.At(t))];
            var penalty = columns.Length * (Math.Log(_n) + (2 * Math.Log(factors.Columns)));
            return new(
                columns,
                Array.ConvertAll(weights, weight => weight * scale),
                basis,
                Array.ConvertAll(index, t => (g.At(t + Nudge) - g.At(t - Nudge)) / (2 * Nudge)),
                residual,
                (_n * Math.Log(Vectors.Dot(residual, residual))) + penalty);
        }
    }
}
