using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Adequacy;

/// <summary>FAST: <c>M = max_j |U_jᵀr|/√n</c>, against draws of <c>max_j |ξᵀW_j|/√n</c> with <c>W = diag(r)·U + m(U)</c>.</summary>
internal static class ScoreTest
{
    public static MaxStatistic Prepare(FactorModel factors, RankTransform ranks, AnalysisOptions options)
    {
        var (v, n) = (factors.Design.V, factors.Rows);
        var r = factors.Regress(ranks.Values).Residual;
        double[] w = new double[n], scratch = new double[n];
        var blocks = new SerialBlocks(n);
        for (var j = 0; options.Serial && j < v.Columns; j++)
        {
            ranks.Influence(v.Column(j), r, w, scratch);
            blocks.Observe(w);
        }

        var length = blocks.Length;
        var scores = new PackedColumns(SerialBlocks.Count(n, length), v.Columns);
        var unit = options.Studentize ? 1 : Vectors.MaxMagnitude<double>(factors.Spreads);
        var largest = 0.0;
        for (var j = 0; j < v.Columns; j++)
        {
            ranks.Influence(v.Column(j), r, w, scratch);
            if (!options.Serial)
            {
                blocks.Observe(w);
            }

            // Column j of U is its spread times column j of V.
            var weight = factors.Spreads[j] == 0 ? 0 : options.Studentize ? 1 / Vectors.RootMeanSquare(w) : factors.Spreads[j] / unit;
            largest = Math.Max(largest, weight * Math.Abs(Vectors.Dot(v.Column(j), r)));
            scores.Set(j, SerialBlocks.SumInPlace(w, length), weight);
        }

        var bootstrap = new MultiplierBootstrap(scores, options.Multiplier, options.Seed, Purpose.AdequacyDraw);
        return new(largest * unit / Math.Sqrt(n), length, bootstrap, unit / Math.Sqrt(n)) { SuggestedBlockLength = blocks.Length };
    }
}
