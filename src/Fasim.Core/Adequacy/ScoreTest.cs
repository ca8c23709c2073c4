using Fasim.Core.Factors;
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
/// <param name="Bootstrap">
/// The draws, in units of <paramref name="Unit"/>, which keeps them within single precision. Null in a copy that need not draw.
/// </param>
/// <param name="Unit">What a draw is multiplied by.</param>
internal sealed record ScoreTest(double Statistic, int BlockLength, MultiplierBootstrap? Bootstrap, double Unit)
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
        var v = factors.Design.V;
        var n = factors.Rows;
        var r = factors.Regress(response.Percentiles).Residual;
        double[] w = new double[n], scratch = new double[n];
        var blocks = dependence.Blocks(n, observe => Array.ForEach(Vectors.Range(0, v.Columns), j => observe(Influence(j))));
        var suggestion = new BlockLengthRule(n);
        var scores = new PackedColumns(blocks.Count, v.Columns);
        var unit = rules.OnScaleOfU && !options.Studentize ? Vectors.MaxMagnitude<double>(factors.Spreads) : 1;
        var residualSpread = Vectors.RootMeanSquare(r);
        var leastSpread = double.PositiveInfinity;
        var largest = 0.0;
        for (var j = 0; j < v.Columns; j++)
        {
            var spread = Vectors.RootMeanSquare(Influence(j));
            if (dependence is IndependentRows)
            {
                suggestion.Observe(w);
            }

            var weight = factors.Spreads[j] == 0 ? 0 : Weight(j, spread);
            leastSpread = Math.Min(leastSpread, spread);
            largest = Math.Max(largest, weight * Math.Abs(Vectors.Dot(v.Column(j), r)));
            scores.Set(j, blocks.SumInPlace(w), weight);
        }

        var bootstrap = new MultiplierBootstrap(scores, rules.Multiplier, options.Seed, Purpose.AdequacyDraw);

        // The covariates shrink the residuals, and so the draws, but not the statistic's variance.
        var shrinkage = (n - factors.FixedCount) / (n - 1.0 - factors.Count);
        return new(largest * unit / Math.Sqrt(n), blocks.Length, bootstrap, unit / Math.Sqrt(n * shrinkage))
        {
            SuggestedBlockLength = suggestion.Length,
            LeastSpread = leastSpread / residualSpread,
            Skewness = MathNet.Numerics.Statistics.Statistics.PopulationSkewness(response.Percentiles),
        };

        double[] Influence(int j)
        {
            response.Influence(v.Column(j), r, w, scratch);
            return w;
        }

        // Column j of U is its spread times column j of V.
        double Weight(int j, double spread) =>
            options.Studentize ? 1 / Math.Max(spread, rules.LeastSpread * residualSpread)
            : rules.OnScaleOfU ? factors.Spreads[j] / unit
            : 1;
    }

    public double[] Draw(int first, int count, CancellationToken cancellation) =>
        Array.ConvertAll(Bootstrap!.Draw(first, count, cancellation), draw => draw * Unit);
}
