using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Ranks;

/// <summary>The empirical distribution function of the response at each row, <c>F_n(y_i) = #{k: y_k ≤ y_i}/n</c>.</summary>
internal sealed class RankTransform
{
    /// <summary>Sorted neighbours this close, relatively, are tied: differencing splits real ties in their last bits.</summary>
    public const double TieTolerance = 1e-10;

    private readonly int[] _order;

    // For each row, the position in sorted order at which its group of ties begins.
    private readonly int[] _groupStart;

    private RankTransform(ReadOnlySpan<double> y)
    {
        var n = y.Length;
        var sorted = y.ToArray();
        _order = Vectors.Range(0, n);
        Array.Sort(sorted, _order);
        (_groupStart, Values) = (new int[n], new double[n]);
        for (int start = 0, end = 1; end <= n; end++)
        {
            if (end == n || !Tied(sorted[end - 1], sorted[end]))
            {
                // Ties stay in row order, so that sums are rounded alike under any increasing transform of y.
                Array.Sort(_order, start, end - start);
                foreach (var row in _order.AsSpan(start..end))
                {
                    (_groupStart[row], Values[row]) = (start, (double)end / n);
                }

                start = end;
            }
        }
    }

    public double[] Values { get; }

    public static RankTransform Of(ReadOnlySpan<double> y) => new(y);

    /// <summary>
    /// <c>result = z∘e + m(z)</c>, where <c>m(z)[k] = (1/n) Σ_i z_i·(1{y_i ≥ y_k} − F_n(y_i))</c> is the cost of
    /// estimating F_n. <paramref name="suffixSums"/> is scratch space of length n.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Influence(ReadOnlySpan<double> z, ReadOnlySpan<double> e, Span<double> result, Span<double> suffixSums)
    {
        var (order, groupStart) = (_order, _groupStart);
        var sum = -Vectors.Dot(z, Values);
        for (var position = order.Length - 1; position >= 0; position--)
        {
            suffixSums[position] = sum += z[order[position]];
        }

        var share = 1.0 / order.Length;
        for (var row = 0; row < groupStart.Length; row++)
        {
            result[row] = (z[row] * e[row]) + (share * suffixSums[groupStart[row]]);
        }
    }

    private static bool Tied(double lower, double upper) =>
        lower == upper || (double.IsFinite(upper - lower) && upper - lower <= TieTolerance * Math.Max(Math.Abs(lower), Math.Abs(upper)));
}
