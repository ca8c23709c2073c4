using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Adequacy;

/// <summary>
/// FAST: <c>M = max_j |U_jᵀr|/√n</c>, against draws of <c>max_j |ξᵀW_j|/√n</c> with <c>W = diag(r)·U + m(U)</c>. The calibrated
/// procedure has V in place of U.
/// </summary>
/// <param name="Statistic">M.</param>
/// <param name="BlockLength">The rows that share a multiplier.</param>
/// <param name="Bootstrap">Gives draws in units of <paramref name="Unit"/>. Null in a copy that need not draw.</param>
/// <param name="Unit">What a draw is multiplied by. It keeps the draws within single precision.</param>
internal sealed record ScoreTest(
    double Statistic, int BlockLength, Func<int, int, CancellationToken, double[]>? Bootstrap, double Unit)
{
    /// <summary>For rows that are taken as independent, the block length that serial dependence would call for.</summary>
    public int SuggestedBlockLength { get; private init; }

    /// <summary>The least <c>‖W_j‖/‖r‖</c> on the scale of V. It is near 1, unless few rows carry some predictor.</summary>
    public double LeastSpread { get; private init; }

    /// <summary>The skewness of the ranks, which is 0 unless ties make it otherwise.</summary>
    public double Skewness { get; private init; }

    public static ScoreTest Prepare(
        FactorModel factors, IResponse response, IRowDependence dependence, AnalysisOptions options, TestRules rules)
    {
        var v = factors.Design.Source;
        var n = factors.Rows;
        var r = factors.Regress(response.Percentiles).Residual;
        double[] w = new double[n], scratch = new double[n];
        var blocks = dependence.Blocks(n, observe => v.ForEach((_, column) =>
        {
            response.Influence(column, r, w, scratch);
            observe(w);
        }));
        var unit = rules.OnScaleOfU && !options.Studentize ? Vectors.MaxMagnitude<double>(factors.Spreads) : 1;

        // Column j of U is its spread times column j of V.
        var weights = Array.ConvertAll(factors.Spreads, spread => spread == 0 ? 0 : rules.OnScaleOfU ? spread / unit : 1);
        var residualSpread = Vectors.RootMeanSquare(r);
        var scores = new Scores(response, r, blocks, weights, rules.Multiplier, options.Seed)
        {
            LeastStudentizing = options.Studentize ? rules.LeastSpread * residualSpread : null,
            SuggestsBlocks = dependence is IndependentRows,
        };

        // Held columns keep their scores for the draws. Others make them again, a block at a time.
        var kept = v is Matrix ? new PackedColumns(blocks.Count, v.Columns) : null;
        var figures =
            v.Pass((scores, kept), static (test, range) => test.scores.Measure(range, test.kept)).Aggregate(Figures.Join);

        // The covariates shrink the residuals, and so the draws, but not the statistic's variance.
        // Levels within units leave the units' sums as they are.
        var withinUnits = dependence is GroupedRows && factors.Covariates?.Absorbed is { } absorbed
            && absorbed.Levels.AreNestedIn(blocks) ? absorbed.Rank : 0;
        var shrinkage = (n - factors.FixedCount + withinUnits) / (n - 1.0 - factors.Count);

        // Among few units, the constant and the factors take a share of the sums too.
        shrinkage *= dependence is GroupedRows ? Math.Max(1.0, blocks.Count - 1 - factors.Count) / blocks.Count : 1;
        var bootstrap = kept is null ? DrawInPass : (Func<int, int, CancellationToken, double[]>)scores.Bootstrap(kept).Draw;
        return new(figures.Largest * unit / Math.Sqrt(n), blocks.Length, bootstrap, unit / Math.Sqrt(n * shrinkage))
        {
            SuggestedBlockLength = figures.Suggestion.Length,
            LeastSpread = figures.LeastSpread / residualSpread,
            Skewness = MathNet.Numerics.Statistics.Statistics.PopulationSkewness(response.Percentiles),
        };

        double[] DrawInPass(int first, int count, CancellationToken cancellation) => v
            .Pass((scores, first, count), static (draws, range) => draws.scores.Draw(range, draws.first, draws.count))
            .Aggregate(Larger);
    }

    public double[] Draw(int first, int count, CancellationToken cancellation) =>
        Array.ConvertAll(Bootstrap!(first, count, cancellation), draw => draw * Unit);

    private static double[] Larger(double[] a, double[] b) => [.. a.Zip(b, Math.Max)];

    private sealed record Figures(double Largest, double LeastSpread, BlockLengthRule Suggestion)
    {
        public static Figures Join(Figures a, Figures b) =>
            new(Math.Max(a.Largest, b.Largest), Math.Min(a.LeastSpread, b.LeastSpread), a.Suggestion.With(b.Suggestion));
    }

    /// <summary>Makes the columns of W from those of V.</summary>
    private sealed record Scores(
        IResponse Response, double[] R, RowBlocks Blocks, double[] Weights, Multiplier Multiplier, long Seed)
    {
        // A block of scores has about so many cells, and enough columns to be worth its multipliers.
        private const int BlockCells = 1 << 22, LeastBlockColumns = 192;

        /// <summary>The least spread that a score is divided by; null if none is.</summary>
        public double? LeastStudentizing { get; init; }

        public bool SuggestsBlocks { get; init; }

        public MultiplierBootstrap Bootstrap(PackedColumns scores) => new(scores, Multiplier, Seed, Purpose.AdequacyDraw);

        public Figures Measure(ColumnSource v, PackedColumns? scores)
        {
            double[] w = new double[v.Rows], scratch = new double[v.Rows];
            var suggestion = new BlockLengthRule(v.Rows);
            double largest = 0, leastSpread = double.PositiveInfinity;
            v.ForEach((j, column) =>
            {
                Response.Influence(column, R, w, scratch);
                var spread = Vectors.RootMeanSquare(w);
                if (SuggestsBlocks)
                {
                    suggestion.Observe(w);
                }

                var weight = Weights[j] > 0 && LeastStudentizing is { } least ? 1 / Math.Max(spread, least) : Weights[j];
                leastSpread = Math.Min(leastSpread, spread);
                largest = Math.Max(largest, weight * Math.Abs(Vectors.Dot(column, R)));
                scores?.Set(j - v.First, Blocks.SumInPlace(w), weight);
            });
            return new(largest, leastSpread, suggestion);
        }

        public double[] Draw(ColumnSource v, int first, int count)
        {
            var split = new Blocks(v.Columns, Math.Max(LeastBlockColumns, BlockCells / v.Rows));
            var maxima = new double[count];
            PackedColumns? scores = null;
            for (var block = 0; block < split.Count; block++)
            {
                scores = scores?.Count == split[block].Count ? scores : new(Blocks.Count, split[block].Count);
                (this with { SuggestsBlocks = false }).Measure(v.Range(split[block].First, split[block].Count), scores);
                maxima = Larger(maxima, Bootstrap(scores).Draw(first, count, CancellationToken.None));
            }

            return maxima;
        }
    }
}
