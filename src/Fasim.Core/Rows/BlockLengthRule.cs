using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Rows;

/// <summary>
/// Chooses the length of the row blocks that absorb serial dependence, from the scores' lag-1 autocorrelations.
/// </summary>
internal sealed class BlockLengthRule(int rows)
{
    // The constant in Andrews's bandwidth rule for the Bartlett kernel.
    private const double BartlettConstant = 1.1447;

    private const int FewestBlocks = 8;

    // Keeps 1 − ρ away from zero.
    private const double MostAutocorrelation = 0.95;

    private readonly double[] _centred = new double[rows];
    private double _weightedSum;
    private double _totalWeight;

    /// <summary><c>ℓ = max(1, min(round(1.1447·(a·n)^⅓), ⌊n/8⌋))</c> over the columns seen so far.</summary>
    public int Length
    {
        get
        {
            if (_totalWeight == 0)
            {
                return 1;
            }

            var a = _weightedSum / _totalWeight;
            var rounded = Math.Floor((BartlettConstant * Math.Cbrt(a * rows)) + 0.5);
            return (int)Math.Max(1, Math.Min(rounded, rows / FewestBlocks));
        }
    }

    /// <summary>Takes in the columns that another rule has seen.</summary>
    public BlockLengthRule With(BlockLengthRule other)
    {
        _weightedSum += other._weightedSum;
        _totalWeight += other._totalWeight;
        return this;
    }

    public void Observe(ReadOnlySpan<double> scores)
    {
        Vectors.ShiftAndScale(scores, Vectors.Mean(scores), 1, _centred);
        var squares = Vectors.Dot(_centred, _centred);
        if (squares > 0)
        {
            var rho = Math.Clamp(Vectors.Dot(_centred.AsSpan(1), _centred) / squares, 0, MostAutocorrelation);
            var ratio = (1 + rho) / (1 - rho);
            var bias = 2 * rho / (1 - (rho * rho));
            _totalWeight += ratio * ratio;
            _weightedSum += ratio * ratio * bias * bias;
        }
    }
}
