using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Sampling;

/// <summary>Chooses the length of the row blocks that absorb serial dependence, from the scores' lag-1 autocorrelations.</summary>
internal sealed class SerialBlocks(int rows)
{
    private readonly double[] _centred = new double[rows];
    private double _weighted;
    private double _weights;

    /// <summary><c>ℓ = max(1, min(round(1.1447·(a·n)^⅓), ⌊n/8⌋))</c> over the columns seen so far.</summary>
    public int Length => _weights == 0 ? 1 : (int)Math.Max(1, Math.Min(Math.Floor((1.1447 * Math.Cbrt(_weighted / _weights * rows)) + 0.5), rows / 8));

    public static int Count(int rows, int length) => (rows + length - 1) / length;

    /// <summary>Sums consecutive blocks into the front of the column, and gives that front. The last block may be short.</summary>
    [MethodImpl(Hot.Loop)]
    public static Span<double> SumInPlace(Span<double> column, int length)
    {
        var count = Count(column.Length, length);
        for (var block = 0; length > 1 && block < count; block++)
        {
            var sum = 0.0;
            foreach (var value in column.Slice(block * length, Math.Min(length, column.Length - (block * length))))
            {
                sum += value;
            }

            column[block] = sum;
        }

        return column[..count];
    }

    public void Observe(ReadOnlySpan<double> scores)
    {
        Vectors.ShiftAndScale(scores, Vectors.Mean(scores), 1, _centred);
        var squares = Vectors.Dot(_centred, _centred);
        if (squares > 0)
        {
            var rho = Math.Clamp(Vectors.Dot(_centred.AsSpan(1), _centred) / squares, 0, 0.95);
            var (ratio, bias) = ((1 + rho) / (1 - rho), 2 * rho / (1 - (rho * rho)));
            _weights += ratio * ratio;
            _weighted += ratio * ratio * bias * bias;
        }
    }
}
