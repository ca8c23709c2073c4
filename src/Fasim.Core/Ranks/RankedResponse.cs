using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Ranks;

/// <summary>A response that is fully observed. F is its empirical distribution function.</summary>
internal sealed class RankedResponse : IResponse
{
    private readonly int[] _order;

    // For each row, two positions in sorted order. A row counts half in that row's m(z) for each of them that it reaches.
    private readonly int[] _firstHalf;
    private readonly int[] _secondHalf;

    private RankedResponse(ReadOnlySpan<double> y, TiedRank ties)
    {
        var n = y.Length;
        var sorted = y.ToArray();
        _order = Vectors.Range(0, n);
        Array.Sort(sorted, _order);
        _firstHalf = new int[n];
        _secondHalf = new int[n];
        Values = y.ToArray();
        Percentiles = new double[n];
        var start = 0;
        foreach (var end in Ties.GroupEnds(sorted))
        {
            // Ties stay in row order, so that sums are rounded alike under any increasing transform of y.
            Array.Sort(_order, start, end - start);
            foreach (var row in _order.AsSpan(start..end))
            {
                _firstHalf[row] = start;
                _secondHalf[row] = ties == TiedRank.Middle ? end : start;
                Percentiles[row] = (ties == TiedRank.Middle ? (start + end) / 2.0 : end) / n;
            }

            start = end;
        }
    }

    public double[] Values { get; }

    public double[] Percentiles { get; }

    public static RankedResponse Of(ReadOnlySpan<double> y, TiedRank ties = TiedRank.Highest) => new(y, ties);

    /// <summary>
    /// Here <c>m(z)[k] = (1/n) Σ_i z_i·(1{y_i ≥ y_k} − F(y_i))</c>. Under middle ranks a tie counts half in that indicator.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Influence(ReadOnlySpan<double> z, ReadOnlySpan<double> e, Span<double> result, Span<double> scratch)
    {
        var suffixSums = scratch;
        var order = _order;
        var emptySum = -Vectors.Dot(z, Percentiles);
        var sum = emptySum;
        for (var position = order.Length - 1; position >= 0; position--)
        {
            sum += z[order[position]];
            suffixSums[position] = sum;
        }

        var halfShare = 0.5 / order.Length;
        for (var row = 0; row < order.Length; row++)
        {
            var second = _secondHalf[row] < order.Length ? suffixSums[_secondHalf[row]] : emptySum;
            result[row] = (z[row] * e[row]) + (halfShare * (suffixSums[_firstHalf[row]] + second));
        }
    }
}
