using Fasim.Core.Calibrated;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Shape;

/// <summary>Each column's score, and draws of their largest size.</summary>
internal sealed record SquareScores(double[] Scores, double[] Draws)
{
    public double PAdjusted(int column) => (1.0 + Draws.Count(draw => draw >= Math.Abs(Scores[column]))) / (Draws.Length + 1);

    public IEnumerable<int> StrongestFirst() => Enumerable.Range(0, Scores.Length).OrderByDescending(j => Math.Abs(Scores[j]));
}

/// <summary>Tests even effects: <c>max_j |H_jᵀe|</c>, where H_j is what is new in the square of V_j.</summary>
/// <remarks>
/// The controls are joined by the squared factors, each row's mean V², and the square and the cube of the fitted percentile.
/// H_j is also free of V_j itself, or a skewed predictor's straight effect would pass as a curve.
/// </remarks>
internal sealed class Symmetry
{
    private const double LargestSquare = 9;

    // A square with less than this share of its spread left is a line in its predictor, as that of a 0/1 column is.
    private const double LeastShare = 0.3;

    private const int BlockCells = 1 << 22, LeastBlockColumns = 192, MostSampled = 200;

    private readonly Controls _controls;
    private readonly OrthonormalBasis _more;
    private readonly double[] _e, _weighted;
    private readonly RowBlocks _blocks;
    private readonly Multiplier _multiplier;
    private readonly long _seed;
    private readonly int _draws;

    // Among few units, the constant and the factors take a share of the units' sums.
    private readonly double _inflation;

    private Symmetry(Selection selection, IRowDependence dependence, AnalysisOptions options)
    {
        var (factors, n) = (selection.Factors, selection.R.Length);
        _controls = selection.Controls;
        var fitted = selection.Response.Percentiles.Zip(_controls.Residual, (own, residual) => own - residual - 0.5).ToList();
        IEnumerable<double>[] added =
        [
            .. factors.Components.Values.Select((_, factor) => factor.ToArray().Select(value => value * value)),
            NoiseVariances.RowSizes(factors.Design),
            fitted.Select(value => value * value),
            fitted.Select(value => value * value * value),
        ];
        _more = new(new(n, added.Length, [.. added.SelectMany(column => New([.. column]))]));
        _e = Beyond(selection.R);
        var leverages =
            Array.ConvertAll(Vectors.Range(0, n), i => Enumerable.Range(0, _more.Rank).Sum(k => Math.Pow(_more.Q[i, k], 2)));
        _weighted = [.. _e.Select((value, i) => value * _controls.WeightWith(i, leverages[i]))];
        var v = factors.Design.Source;
        _blocks = dependence.Blocks(n, observe =>
            v.SelectColumns(Indices.Spread(v.Columns, MostSampled)).ForEach((_, column) => observe(Terms(Square(column)))));
        var taken = dependence is GroupedRows ? 1 + factors.Count : 0;
        _inflation = Math.Sqrt(_blocks.Count / Math.Max(1.0, _blocks.Count - taken));
        _multiplier = dependence.InTimeOrder ? Multiplier.Gaussian : Multiplier.Rademacher;
        (_seed, _draws) = (options.Seed, options.Bootstrap);

        // What is only rounding error must not become a direction.
        double[] New(double[] column) => _controls.Beyond(column) is var rest
            && Vectors.Norm(rest) > 1e-8 * Math.Max(Vectors.Norm(column), 1) ? rest : new double[n];
    }

    public static SquareScores Score(Selection selection, IRowDependence dependence, AnalysisOptions options) => selection.Factors
        .Design.Source.Pass(new Symmetry(selection, dependence, options), static (test, range) => test.Score(range))
        .Aggregate((a, b) => new([.. a.Scores, .. b.Scores], [.. a.Draws.Zip(b.Draws, Math.Max)]));

    private SquareScores Score(ColumnSource v)
    {
        double[] scores = new double[v.Columns], maxima = new double[_draws];
        var split = new Blocks(v.Columns, Math.Max(LeastBlockColumns, BlockCells / v.Rows));
        var scale = 1 / Math.Sqrt(v.Rows);
        for (var block = 0; block < split.Count; block++)
        {
            var (first, count) = split[block];
            var (terms, at) = (new PackedColumns(_blocks.Count, count), 0);
            v.Range(first, count).ForEach((_, column) =>
            {
                var h = Square(column);
                scores[first + at] = scale * Vectors.Dot(h, _e);
                terms.Set(at++, _blocks.SumInPlace(Terms(h)), scale * _inflation);
            });
            var draws =
                new MultiplierBootstrap(terms, _multiplier, _seed, Purpose.ShapeDraw).Draw(0, _draws, CancellationToken.None);
            maxima = [.. maxima.Zip(draws, Math.Max)];
        }

        return new(scores, maxima);
    }

    private double[] Beyond(ReadOnlySpan<double> x)
    {
        var rest = _controls.Beyond(x);
        _more.Residualize(rest);
        return rest;
    }

    /// <summary>H_j, at unit spread; zero for a column whose square adds too little.</summary>
    [MethodImpl(Hot.Loop)]
    private double[] Square(ReadOnlySpan<double> column)
    {
        var h = new double[column.Length];
        for (var i = 0; i < h.Length; i++)
        {
            h[i] = double.MinNative(column[i] * column[i], LargestSquare);
        }

        Vectors.ShiftAndScale(h, Vectors.Mean(h), 1, h);
        var (spread, own) = (Vectors.RootMeanSquare(h), Beyond(column));
        h = Beyond(h);
        if (Vectors.Dot(own, own) is > 1e-12 and var squares)
        {
            Vectors.AddScaled(h, -Vectors.Dot(h, own) / squares, own);
        }

        var left = Vectors.RootMeanSquare(h);
        Vectors.Scale(h, left > LeastShare * spread && left > 1e-8 ? 1 / left : 0);
        return h;
    }

    private double[] Terms(double[] h)
    {
        Vectors.Multiply(h, _weighted, h);
        return h;
    }
}
